"""Methods that must have the same points as another, or as a formula, in a special case."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse.linalg import cg, gmres
from scipy.special import eval_chebyt

from optbench.kit.testing import iterates
from optbench_accelerated.anderson import anderson_acceleration
from optbench_accelerated.chebyshev import chebyshev_iteration
from optbench_accelerated.estimate_sequences import (
    nesterov_estimate_sequence,
    nesterov_momentum_strongly_convex,
)
from optbench_accelerated.fast_then_plain import accelerated_then_gradient
from optbench_accelerated.fista import fista
from optbench_accelerated.greedy import greedy_first_order
from optbench_accelerated.linear_coupling import linear_coupling
from optbench_accelerated.momentum import nesterov_momentum
from optbench_accelerated.similar_triangles import similar_triangles
from optbench_problems.collection.hard.worst_quadratics import worst_smooth_convex, worst_strongly_convex
from optbench_problems.collection.nonsmooth.max_of_quadratics import max_of_quadratics
from optbench_problems.geometry import Box, constrain

CHAIN = worst_smooth_convex(n=21, L=3.0)
STRONG = worst_strongly_convex(n=12, cond=50.0, L=2.0)


@pytest.mark.parametrize("method", [similar_triangles, linear_coupling, nesterov_estimate_sequence])
def test_four_derivations_give_fistas_points_without_constraints(method):
    # The estimate sequence has them for γ₀ → ∞, when its first α is 1.
    parameters = {"gamma0": 1e14} if method is nesterov_estimate_sequence else {}
    assert_allclose(
        iterates(method, CHAIN, 50, **parameters).points, iterates(fista, CHAIN, 50).points, atol=1e-11
    )


def test_momentum_starts_with_two_plain_steps_and_then_a_quarter(diagonal):
    points = iterates(nesterov_momentum, diagonal([0.5]), 3).points
    assert_allclose(points[:, 0], [1 / 2, 1 / 4, (1 / 4 - 1 / 16) / 2])


@pytest.mark.parametrize("problem", [STRONG, constrain(STRONG, Box(np.zeros(12), 0.3))])
def test_the_estimate_sequence_has_the_points_of_scheme_two(problem):
    q, project = 1 / 50, problem.oracles.get("project", lambda v: v)
    alpha, x, y = (q - 1 + math.sqrt((1 - q) ** 2 + 4)) / 2, problem.start, problem.start
    for point in iterates(nesterov_estimate_sequence, problem, 40).points:
        previous, x = x, project(y - problem.oracles["gradient"](y) / 2)
        following = (q - alpha**2 + math.sqrt((alpha**2 - q) ** 2 + 4 * alpha**2)) / 2
        y, alpha = x + alpha * (1 - alpha) / (alpha**2 + following) * (x - previous), following
        assert_allclose(point, x, atol=1e-13)


@pytest.mark.parametrize(("problem", "minimax"), [(STRONG, False), (max_of_quadratics(boxed=True), True)])
def test_the_estimate_sequence_from_mu_has_constant_momentum(problem, minimax):
    general = iterates(
        nesterov_estimate_sequence, problem, 30, gamma0=problem.constants["mu"], minimax=minimax
    )
    constant = iterates(nesterov_momentum_strongly_convex, problem, 30, minimax=minimax)
    assert_allclose(general.points, constant.points, atol=1e-11)


def test_backtracking_from_the_true_constant_never_backtracks():
    searched = iterates(fista, CHAIN, 30, backtracking=True, L0=3.0)
    assert_allclose(searched.points, iterates(fista, CHAIN, 30).points)
    assert searched.calls["prox"] == 30


def test_greedy_is_conjugate_gradients_on_a_quadratic():
    A, b = STRONG.oracles["hessian"](STRONG.start), -STRONG.oracles["gradient"](STRONG.start)
    expected = []
    cg(A, b, rtol=0, maxiter=10, callback=lambda x: expected.append(x.copy()))
    assert_allclose(iterates(greedy_first_order, STRONG, 10).points, expected, atol=1e-9)


def test_anderson_is_a_gradient_step_from_gmres_on_a_quadratic():
    A, b = STRONG.oracles["hessian"](STRONG.start), -STRONG.oracles["gradient"](STRONG.start)
    points = iterates(anderson_acceleration, STRONG, 6, guard=False).points
    for k in range(1, 6):
        x = gmres(A, b, rtol=0, restart=k, maxiter=1)[0]
        assert_allclose(points[k], x - (A @ x - b) / 2, atol=1e-6)


def test_chebyshev_iteration_applies_the_chebyshev_polynomial(diagonal):
    curvatures = np.linspace(0.1, 1, 7)
    for k, x in enumerate(iterates(chebyshev_iteration, diagonal(curvatures, mu=0.1), 12).points, 1):
        assert_allclose(
            x, eval_chebyt(k, (1.1 - 2 * curvatures) / 0.9) / eval_chebyt(k, 1.1 / 0.9), atol=1e-14
        )


def test_momentum_with_delta_is_momentum_with_the_models_constant():
    # M = 3 and δ = 6 give L = 2M²/δ = 3, which is the chain's.
    lipschitz = replace(CHAIN, constants={"M": 3.0})
    assert_allclose(
        iterates(nesterov_momentum, lipschitz, 20, delta=6.0).points,
        iterates(nesterov_momentum, CHAIN, 20).points,
    )


def test_accelerated_then_gradient_is_fista_and_then_a_geometric_decay(diagonal):
    bowl = diagonal([0.01, 0.1])
    points, fast = iterates(accelerated_then_gradient, bowl, 9).points, iterates(fista, bowl, 4).points
    assert_allclose(points, [*fast, *(fast[-1] * np.array([0.99, 0.9]) ** k for k in range(1, 6))])
