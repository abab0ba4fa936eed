"""The methods that read more than one black box: sliding, smoothing and functional constraints."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.linalg import norm

from optbench import Model, Oracle
from optbench.kit.testing import iterates
from optbench_accelerated.functional_constraints import nesterov_functional_constraints
from optbench_accelerated.gradient_sliding import gradient_sliding
from optbench_accelerated.smooth_sliding import (
    _proximal_step,
    _slide,
    accelerated_sliding,
    catalyst_sliding,
    smooth_sliding,
)
from optbench_accelerated.smoothing import dual_smoothing
from optbench_problems.collection.constrained.quadratic_constraints import quadratic_constraints
from optbench_problems.collection.nonsmooth.linf_regression import linf_regression
from optbench_problems.collection.nonsmooth.split_nonsmooth import split_nonsmooth
from optbench_problems.collection.quadratic.split_quadratic import split_quadratic


@pytest.mark.parametrize("method", [smooth_sliding, catalyst_sliding, accelerated_sliding])
def test_a_steeper_cheap_part_costs_only_cheap_gradients(method):
    mild, steep = (iterates(method, split_quadratic(n=8, ratio=ratio), 15).calls for ratio in (10.0, 1000.0))
    assert steep["expensive_gradient"] == pytest.approx(mild["expensive_gradient"], rel=0.25)
    # √100 times as many, up to a logarithm.
    assert 5 < steep["cheap_gradient"] / mild["cheap_gradient"] < 30


def test_the_inner_loop_finds_the_solution_of_its_linear_system():
    B, (x, G) = np.diag([0.0, 5, 50]), np.random.default_rng(0).standard_normal((2, 3))
    w, grad_g = _slide(Oracle(cheap_gradient=B.dot), x, G, B @ x, weight=2, L=52, mu=2, tolerance=1e-8)
    assert norm(w - np.linalg.solve(B + 2 * np.eye(3), 2 * x - G)) <= 1e-8 / 2 * norm(w - x)
    assert np.array_equal(grad_g, B @ w)


def test_the_middle_loop_finds_the_proximal_point():
    problem, y = split_quadratic(n=5), np.ones(5)
    u, g = _proximal_step(Oracle(problem.oracles), Model(problem.constants), y, outer=1e-7, inner=0.2)
    A = problem.oracles["hessian"](y)
    assert norm(u - np.linalg.solve(A + np.eye(5), A @ problem.minimizer + y)) <= 1e-7 * norm(u - y)
    np.testing.assert_allclose(g, problem.oracles["gradient"](u), atol=1e-12)


def test_gradient_sliding_makes_the_calls_that_its_schedule_says():
    run = iterates(gradient_sliding, split_nonsmooth(n=4, weight=0.25), 5, D=0.5)
    # M = 2·0.25·√4 = 1, so T = 10k².
    assert (run.calls["expensive_gradient"], run.calls["cheap_subgradient"]) == (5, 550)


def test_smoothing_reaches_epsilon_in_the_promised_steps():
    problem, epsilon = linf_regression(), 0.02
    N = math.ceil(4 * norm(problem.minimizer) * math.sqrt(math.log(60) / 2) / epsilon)
    assert (
        problem.oracles["value"](iterates(dual_smoothing, problem, N, epsilon=epsilon).points[-1])
        <= 1 + epsilon
    )


@pytest.mark.parametrize("method", ["nesterov-estimate-sequence", "nesterov-momentum-strongly-convex"])
def test_the_minimax_variants_converge_linearly_through_the_kinks(judged, method):
    row = judged("max-of-quadratics:boxed=true", f"{method}:minimax=true", 100)
    assert row.guarantee == "held"
    assert row.gap < 1e-10


def test_functional_constraints_are_met_within_the_books_count_of_steps():
    problem, epsilon, kappa, root = quadratic_constraints(), 1e-6, 0.25, math.sqrt(20)
    run = iterates(nesterov_functional_constraints, problem, 50)
    excess = [problem.oracles["pieces"](x)[0].max() for x in run.points]
    assert all(step["t"] < 0 and e <= step["phi"] for e, step in zip(excess, run.numbers, strict=True))
    last = next(j for j, step in enumerate(run.numbers) if step["phi"] <= epsilon)
    stages = math.log(-run.numbers[0]["t0"] / ((1 - kappa) * epsilon)) / math.log(2 * (1 - kappa))
    assert run.numbers[last]["stage"] <= stages
    assert last <= (stages + 2) * (1 + root * math.log(2 * 19 / kappa))
    # The Lagrangian f₀ + Σfᵢ/m is 2μ-strongly convex, and at most 2φ.
    assert norm(run.points[last] - problem.minimizer) ** 2 <= 2 * 20 * epsilon


def test_constraints_without_a_common_point_end_the_method(judged):
    centres = np.array([[0.0, 1], [-2, 0], [2, 0]])
    problem = replace(
        quadratic_constraints(n=2, m=2, cond=1.0),
        oracles={"pieces": lambda x: (((x - centres) ** 2).sum(axis=1) / 2 - 1, x - centres)},
    )
    row = judged(problem, "nesterov-functional-constraints", 50)
    assert (row.status, "no common point" in row.reason) == ("stopped", True)
