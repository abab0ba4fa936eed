import numpy as np
import pytest
from scipy.optimize import minimize

from optbench_problems.collection.composite.electoral_clustering import electoral_clustering

PROBLEM = electoral_clustering(m=4, n=3)


def by_slsqp(objective):
    bounds, on_simplex = [(1e-12, None)] * 7, {"type": "eq", "fun": lambda x: x[:4].sum() - 1}
    return minimize(
        objective, PROBLEM.start, bounds=bounds, constraints=on_simplex, tol=1e-14, method="SLSQP"
    )


def test_planted_optimum_agrees_with_an_independent_solver():
    found = by_slsqp(lambda x: PROBLEM.oracles["value"](x) + PROBLEM.composite(x))
    assert found.fun == pytest.approx(PROBLEM.optimum.value, abs=1e-9)
    np.testing.assert_allclose(found.x, PROBLEM.minimizer, atol=1e-5)


def test_mirror_step_agrees_with_an_independent_solver():
    x, g = np.array([0.1, 0.2, 0.3, 0.4, 1.0, 0.2, 0.0]), np.array([1.0, -1, 0, 2, 1, 3, -2])
    found = by_slsqp(lambda u: 0.3 * (g @ u + PROBLEM.composite(u)) + PROBLEM.geometry.divergence(u, x))
    np.testing.assert_allclose(PROBLEM.oracles["mirror"](x, g, 0.3), found.x, atol=1e-6)


def test_smooth_part_is_not_convex_and_its_constant_is_attained():
    gradient, geometry = PROBLEM.oracles["gradient"], PROBLEM.geometry
    hessian = np.array([gradient(e) - gradient(0 * e) for e in np.eye(7)])
    assert np.linalg.eigvalsh(hessian)[0] == pytest.approx(-PROBLEM.constants["L"])
    moves = [*np.eye(7), *np.random.default_rng(0).normal(size=(200, 7))]
    ratios = [geometry.dual_norm(hessian @ move) / geometry.norm(move) for move in moves]
    assert max(ratios) == pytest.approx(PROBLEM.geometry_constants["L"])
