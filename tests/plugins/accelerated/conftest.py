import numpy as np
import pytest

import optbench
from optbench import Problem


@pytest.fixture
def judged():
    """Run the host for a number of iterations, and return the summary's only row."""

    def run(problem, method, iterations):
        (row,) = optbench.compare(
            [problem], [method], tol=0, iterations=iterations, jobs=1
        ).summary.itertuples()
        return row

    return run


@pytest.fixture
def diagonal():
    """Build ½Σλᵢxᵢ² with L = 1, from a start of all ones."""

    def build(curvatures, mu=0.0):
        curvatures = np.array(curvatures, dtype=float)
        return Problem(
            start=np.ones_like(curvatures),
            oracles={"value": lambda x: np.vdot(x, curvatures * x) / 2, "gradient": lambda x: curvatures * x},
            constants={"L": 1.0, "mu": mu},
            properties=("convex", "quadratic"),
            minimizer=np.zeros_like(curvatures),
        )

    return build
