from itertools import islice

import numpy as np
import pytest

import optbench
from optbench import Model, Oracle
from optbench.contract.derived import offered_oracles, true_constants


@pytest.fixture
def path():
    """Run a generator without the host, and return the start and the points after it."""

    def run(method, problem, steps, **parameters):
        oracle = Oracle({kind: query.function for kind, query in offered_oracles(problem).items()})
        known = {"start": problem.start, "dimension": problem.start.size, "rng": np.random.default_rng(0)}
        answers = islice(method(oracle, Model(true_constants(problem), **known), **parameters), steps)
        return np.array([problem.start, *(getattr(answer, "point", answer) for answer in answers)])

    return run


@pytest.fixture
def judged():
    """Run the host with one seed, and return the summary's only row."""

    def run(problem, method, **settings):
        results = optbench.compare([problem], [method], seeds=1, timeout=600, jobs=1, **settings)
        (row,) = results.summary.itertuples()
        return row

    return run
