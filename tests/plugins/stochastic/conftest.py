from itertools import islice

import numpy as np
import pytest

from optbench import Model, Oracle, Step
from optbench.contract.derived import offered_oracles, true_constants


@pytest.fixture
def points():
    """Drive a method by hand, and return its first points. `known` adds to its model."""

    def run(method, problem, count, *, seed=0, known=None, **parameters):
        oracle = Oracle({kind: query.function for kind, query in offered_oracles(problem).items()})
        model = Model(
            {**problem.structure, **true_constants(problem), "noise": 0.0, "target": 1e-6, **(known or {})},
            start=problem.start.copy(),
            dimension=problem.start.size,
            rng=np.random.default_rng(seed),
        )
        steps = list(islice(method(oracle, model, **parameters), count))
        return np.array([step.point if isinstance(step, Step) else step for step in steps])

    return run
