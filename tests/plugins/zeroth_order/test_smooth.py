"""Finite differences, and the methods for smooth functions that rest on them."""

import math
from dataclasses import replace
from functools import wraps

import numpy as np
import pytest
from numpy.testing import assert_allclose

import optbench
from optbench import Model, Oracle
from optbench.kit.testing import iterates
from optbench_problems.collection.quadratic.acdf_quadratic import acdf_quadratic
from optbench_problems.collection.quadratic.quadratic import quadratic
from optbench_zeroth_order.accelerated_direction import zo_accelerated_direction
from optbench_zeroth_order.acdf import acds
from optbench_zeroth_order.differences import Differences
from optbench_zeroth_order.finite_difference import zo_finite_difference
from optbench_zeroth_order.random_direction import zo_random_direction


def test_the_forward_error_bound_is_attained():
    L, Delta = 4.0, 1e-4
    worst = Oracle(value=lambda x: L / 2 * x[0] ** 2 + (Delta if x[0] else -Delta))
    s = Differences(worst, Model(L=L, noise=Delta)).slope(np.zeros(1), np.ones(1))
    assert s == pytest.approx(2 * math.sqrt(L * Delta))


def test_the_central_error_bound_is_attained():
    L2, Delta = 5.0, 1e-4
    worst = Oracle(value=lambda x: L2 / 6 * x[0] ** 3 + Delta * np.sign(x[0]))
    g = Differences(worst, Model(L=1.0, L2=L2, noise=Delta)).central_gradient(np.zeros(1))
    assert g[0] == pytest.approx(math.cbrt(9 * L2 * Delta**2) / 2)


def test_each_method_pays_the_stated_number_of_values(round_bowl):
    values = {
        "zo-random-direction": 2 * 5,
        "zo-accelerated-direction": 2 * 5,
        "acdf": 2 * 5,
        "derivative-free-mirror-descent": 2 * 5,
        "zo-finite-difference": (6 + 1) * 5,
        "zo-finite-difference:central=true": 2 * 6 * 5 + 1,
    }
    runs = optbench.compare([round_bowl((2, 3))], list(values), tol=0, iterations=5, seeds=1, jobs=1).summary
    assert dict(zip(runs.method, runs.calls, strict=True)) == {m: {"value": v} for m, v in values.items()}


@pytest.mark.parametrize("directions", ["sphere", "coordinates"])
def test_a_random_step_removes_one_nth_of_a_round_bowl_on_average(round_bowl, directions):
    bowl = round_bowl(4, L=3.0)()
    ends = [
        iterates(zo_random_direction, bowl, 2, seed=seed, directions=directions).points[-1]
        for seed in range(1500)
    ]
    assert np.mean(np.sum(np.square(ends), axis=1)) == pytest.approx((1 - 1 / 4) ** 2, abs=0.02)


def test_the_bound_on_every_path_is_an_equality_on_a_round_bowl(round_bowl):
    method = "zo-random-direction:directional=true"
    checks = optbench.compare([round_bowl()], [method], tol=0, iterations=10, seeds=1, jobs=1).checks
    (pathwise,) = checks[checks.statement.str.contains("every path")].itertuples()
    assert (pathwise.verdict, pathwise.tightness) == ("held", pytest.approx(1))


def test_the_accelerated_direction_is_euclidean_acds():
    instance = acdf_quadratic()
    assert_allclose(
        iterates(zo_accelerated_direction, instance, 100).points,
        iterates(acds, instance, 100, p=2).points,
        atol=1e-5,
    )


def test_restarts_come_every_n_sqrt_8_kappa_steps():
    run = iterates(zo_accelerated_direction, quadratic(n=3, cond=4.0), 40)
    assert [k for k, numbers in enumerate(run.numbers, 1) if numbers["since_restart"] == 0] == [17, 34]


@pytest.mark.parametrize("central", [False, True])
def test_finite_differences_follow_the_momentum_method(central):
    instance = quadratic(n=5, cond=20.0)
    found = iterates(zo_finite_difference, instance, 20, known={"L2": 0.0}, central=central).points
    x = y = instance.start
    for k in range(20):
        previous, y = y, x - instance.oracles["gradient"](x)
        x = y + k / (k + 3) * (y - previous)
        assert_allclose(found[k], y, atol=1e-12 if central else 1e-5)


def test_acceleration_accumulates_noise(round_bowl):
    bowl, rng = round_bowl(10)(), np.random.default_rng(1)
    f = bowl.oracles["value"]
    noisy = replace(bowl, oracles={"value": lambda x: f(x) + rng.uniform(-1e-6, 1e-6)})
    plain = iterates(zo_random_direction, noisy, 2000, known={"noise": 1e-6}).points[-500:]
    fast = iterates(zo_accelerated_direction, noisy, 2000, known={"noise": 1e-6}, restart=False).points[-500:]
    assert 5 * np.mean(plain**2) < np.mean(fast**2)


@pytest.mark.parametrize(
    "scales",
    [{"L": 1e12}, {"centre": 1e4}, {"level": 1e7}, {"L": 1e10, "centre": -(3**-0.5), "level": -5e9}],
    ids=["steep", "far", "high", "zero-at-the-start-by-cancellation"],
)
def test_rounding_neither_breaks_a_bound_nor_stops_progress(round_bowl, scales):
    methods = ["zo-random-direction", "zo-finite-difference:accelerated=false"]
    runs = optbench.compare([round_bowl(**scales)], methods, tol=0, iterations=60, seeds=2, jobs=1).summary
    assert set(runs.guarantee) == {"held"}
    assert runs.error.max() < 1e-4


def test_a_step_that_counts_the_dimension_twice_is_caught():
    def timid(oracle, model):
        yield from zo_random_direction(oracle, Model(vars(model), L=model.dimension * model.L))

    broken = _with_defaults(zo_random_direction, timid)
    runs = optbench.compare(["quadratic:n=5:cond=2"], [broken], tol=0, iterations=200, seeds=3, jobs=1)
    assert set(runs.checks[runs.checks.statement.str.contains("1 − μ")].verdict) == {"violated"}


def test_a_difference_step_that_ignores_the_noise_is_caught():
    def careless(oracle, model):
        yield from zo_finite_difference(oracle, Model(vars(model), noise=0.0))

    broken = _with_defaults(zo_finite_difference, careless)
    noisy = "quadratic:n=5:noise=bounded-value:noise-mode=fixed"
    runs = optbench.compare([noisy], [broken, zo_finite_difference], tol=0, iterations=20, jobs=1).summary
    assert dict(zip(runs.method, runs.guarantee, strict=True)) == {
        "careless": "violated",
        "zo-finite-difference": "held",
    }


def _with_defaults(method, generator):
    """Return the generator with the method's parameters and guarantees."""

    @wraps(method.function)
    def function(oracle, model, **_):
        return generator(oracle, model)

    return replace(method, function=function, name=generator.__name__)
