from collections import Counter
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

import optbench
from optbench import Model, Oracle, Problem
from optbench.contract.derived import offered_oracles, true_constants


@pytest.fixture
def drive():
    """Run a generator without the host, and return its points, named numbers and calls."""

    def run(method, problem, steps, **parameters):
        calls = Counter()

        def counted(kind, function):
            return lambda *arguments: (calls.update([kind]), function(*arguments))[1]

        oracle = Oracle({kind: counted(kind, q.function) for kind, q in offered_oracles(problem).items()})
        model = Model({**true_constants(problem), **problem.structure}, start=problem.start, horizon=steps)
        answers = list(islice(method(oracle, model, **parameters), steps))
        return SimpleNamespace(
            points=np.array([getattr(answer, "point", answer) for answer in answers]),
            numbers=[getattr(answer, "numbers", {}) for answer in answers],
            calls=calls,
        )

    return run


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
