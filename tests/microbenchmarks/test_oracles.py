"""A call of each problem's oracles. Time them with `pytest tests/microbenchmarks --benchmark-enable`."""

import numpy as np
import pytest

from optbench.catalog.problem_choices import choose_problems
from optbench.catalog.registry import Catalog
from optbench.contract.derived import offered_oracles

STEP = 1e-6


@pytest.fixture(
    scope="module",
    params=["quadratic:n=200", "least-squares:m=1000:n=50", "logistic:m=1000:n=50", "log-sum-exp:m=500:n=50"],
)
def smooth(request):
    """The oracles, a point and a direction."""
    (choice,) = choose_problems(Catalog.load(), [request.param], {})
    problem = choice.build()
    oracles = {name: query.function for name, query in offered_oracles(problem).items()}
    return oracles, *np.random.default_rng(0).normal(scale=0.1, size=(2, problem.start.size))


def slope(function, x, v):
    return (function(x + STEP * v) - function(x - STEP * v)) / (2 * STEP)


def at_new_points(function, x, *arguments):
    """An oracle may remember its last point, so calls alternate between two. The last is at x."""
    function(-x, *arguments)
    return function(x, *arguments)


def test_two_values_and_gradients(benchmark, smooth):
    oracles, x, v = smooth
    value, gradient = benchmark(at_new_points, oracles["value_and_gradient"], x)
    assert value == pytest.approx(oracles["value"](x))
    assert gradient @ v == pytest.approx(slope(oracles["value"], x, v), rel=1e-5)


def test_two_gradients(benchmark, smooth):
    oracles, x, v = smooth
    gradient = benchmark(at_new_points, oracles["gradient"], x)
    assert gradient @ v == pytest.approx(slope(oracles["value"], x, v), rel=1e-5)


def test_two_hessians(benchmark, smooth):
    oracles, x, v = smooth
    hessian = benchmark(at_new_points, oracles["hessian"], x)
    assert hessian @ v == pytest.approx(slope(oracles["gradient"], x, v), abs=1e-6)
