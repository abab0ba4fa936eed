"""Estimates of the smoothed gradient, and the methods for nonsmooth functions that rest on them."""

import math
from dataclasses import replace
from functools import wraps
from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose

import optbench
from optbench import Model, Oracle, Skip
from optbench.kit.internal.directions import random_directions
from optbench.kit.testing import iterates
from optbench_problems.collection.nonsmooth.zo_l1_distance import zo_l1_distance
from optbench_problems.geometry import L2Ball, constrain
from optbench_zeroth_order.smoothed_accelerated import zo_smoothed_accelerated
from optbench_zeroth_order.smoothed_descent import zo_one_point, zo_two_point_smoothing
from optbench_zeroth_order.smoothing import one_point_gradient, two_point_gradient, two_point_size


def _samples(estimate, f, x, tau, count):
    directions = random_directions(Model(start=x, rng=np.random.default_rng(0)))
    return np.array([estimate(Oracle(value=f), x, e, tau) for e in islice(directions, count)])


@pytest.mark.parametrize("estimate", [one_point_gradient, two_point_gradient])
def test_estimates_are_unbiased_for_the_smoothed_function(estimate):
    # In a ball of ℝ³, u₁ has the density 3(1 − u²)/4, so E sign(x₁ + u₁) = (3x₁ − x₁³)/2.
    g = _samples(estimate, lambda x: abs(x[0]), np.array([0.5, 0, 0]), 1.0, 10_000)
    assert_allclose(g.mean(axis=0), [11 / 16, 0, 0], atol=0.05)


def test_the_second_moment_is_nearly_attained_by_a_linear_function():
    g = _samples(two_point_gradient, lambda x: 2 * x[0], np.zeros(20), 0.1, 10_000)
    assert np.mean(np.sum(g**2, axis=1)) / two_point_size(20, 2.0) ** 2 == pytest.approx(19 / 20, abs=0.04)


def test_the_symmetric_estimate_vanishes_at_a_symmetric_kink():
    assert not _samples(two_point_gradient, np.linalg.norm, np.zeros(100), 0.1, 5).any()


def test_in_one_dimension_two_points_give_the_subgradient_method():
    found = iterates(zo_two_point_smoothing, zo_l1_distance(n=1), 5, known={"horizon": 100}).points
    assert_allclose(found[:, 0], 0.05 * np.arange(5) / 2)  # the means of 0, h, 2h, … with h = R/(M√N)


def test_strongly_convex_steps_have_growing_weights(round_bowl):
    instance = constrain(round_bowl(1)(), L2Ball(1, 2.0))
    found = iterates(zo_two_point_smoothing, instance, 3, known={"mu": 2.0}, strongly_convex=True).points
    assert_allclose(found[:, 0], [1, (1 + 2 / 2) / 3, (1 + 2 / 2 + 3 / 3) / 6])  # xₖ = 1/(k + 1)


@pytest.mark.parametrize(
    ("parameters", "tau", "G"),
    [
        ({"B": 2.5}, 0.25, 50.0),
        ({}, math.sqrt(0.025 * math.hypot(3.5, 1)), math.sqrt(1000 * math.hypot(3.5, 1))),
        ({"B": 2.5, "smooth": True}, math.cbrt(1 / 128), 12.5 * math.cbrt(128)),
        ({"B": 1e4}, 1.0, 5e4),
        ({"paired": True}, math.sqrt(0.025 / 2**0.5), math.sqrt(25 / 4 + 1000 / 2**0.5)),
    ],
)
def test_one_point_radii_and_steps_follow_their_formulas(parameters, tau, G):
    instance = zo_l1_distance(n=5)
    instance = replace(instance, constants={**instance.constants, "L": 8.0})
    run = iterates(zo_one_point, instance, 1, known={"horizon": 10_000, "noise": 1.0}, **parameters)
    assert run.numbers[0] == pytest.approx({"tau": tau, "h": 0.5 / (100 * G)})


def test_batches_reach_epsilon_in_the_promised_rounds():
    n, epsilon, instance = 5, 0.1, zo_l1_distance(n=5)
    rounds = math.ceil(math.sqrt(32) * n**0.25 * 0.5 / epsilon)
    run = iterates(zo_smoothed_accelerated, instance, rounds, epsilon=epsilon)
    L, D = math.sqrt(n) / (epsilon / 2), n**2 / (n - 1)
    assert [numbers["batch"] for numbers in run.numbers] == [
        math.ceil(k * D / (L * epsilon)) for k in range(1, rounds + 1)
    ]
    assert instance.oracles["value"](run.points[-1]) <= epsilon


def test_a_function_that_ends_at_its_set_is_skipped():
    instance = zo_l1_distance()
    infinite = replace(instance, oracles={**instance.oracles, "value": lambda x: math.inf})
    with pytest.raises(Skip, match="not finite"):
        iterates(zo_two_point_smoothing, infinite, 1)


def test_matrices_move_as_the_vectors_of_their_entries(round_bowl):
    flat, square = (constrain(round_bowl(shape)(), L2Ball(shape, 2.0)) for shape in (4, (2, 2)))
    for method in (zo_two_point_smoothing, zo_one_point, zo_smoothed_accelerated):
        as_vectors, as_matrices = (
            iterates(method, p, 5, known={"target": 0.1}).points for p in (flat, square)
        )
        assert_allclose(as_matrices.reshape(5, 4), as_vectors)


def test_an_estimate_without_the_factor_n_is_caught():
    @wraps(zo_two_point_smoothing.function)
    def shrunk(oracle, model, **parameters):
        scaled = Oracle(value=lambda x: oracle.value(x) / x.size, project=oracle.project)
        return zo_two_point_smoothing(scaled, model, **parameters)

    broken = replace(zo_two_point_smoothing, function=shrunk)
    runs = optbench.compare(["zo-l1-distance"], [broken], tol=0, iterations=1000, seeds=6, jobs=1).summary
    assert set(runs.guarantee) == {"violated"}
