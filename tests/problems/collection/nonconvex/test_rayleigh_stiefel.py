import numpy as np
import pytest

from optbench import InputError
from optbench_problems.collection.nonconvex.rayleigh_stiefel import rayleigh_stiefel

PROBLEM = rayleigh_stiefel(n=7, m=3)
value, gradient, tangent, retract = map(PROBLEM.oracles.get, ("value", "gradient", "tangent", "retract"))
X, V = PROBLEM.start, np.random.default_rng(1).normal(size=(7, 3))


def test_the_projection_leaves_a_tangent_vector_and_removes_a_normal_one():
    Xi = tangent(X, V)
    np.testing.assert_allclose(X.T @ Xi, -Xi.T @ X, atol=1e-14)
    S = X.T @ (V - Xi)
    np.testing.assert_allclose(V - Xi, X @ (S + S.T) / 2, atol=1e-14)


def test_the_retraction_is_the_formula_of_the_notes_and_repairs_drift():
    Xi = tangent(X, V)
    lam, Q = np.linalg.eigh(np.eye(3) + Xi.T @ Xi)
    np.testing.assert_allclose(retract(X, Xi), (X + Xi) @ (Q / np.sqrt(lam)) @ Q.T, atol=1e-14)
    assert PROBLEM.violation(1.001 * X) == pytest.approx(0.002001)
    assert PROBLEM.violation(retract(1.001 * X, Xi)) < 1e-14


def test_the_constant_along_retractions_is_true_and_attained():
    def curvature(X, Xi):
        return 2 * (value(retract(X, Xi)) - value(X) - np.vdot(gradient(X), Xi)) / np.vdot(Xi, Xi)

    rng, L = np.random.default_rng(0), PROBLEM.constants["L_retraction"]
    for length in np.geomspace(1e-2, 10, 200):
        Y = np.linalg.qr(rng.normal(size=(7, 3))).Q
        assert curvature(Y, length * tangent(Y, rng.normal(size=(7, 3)))) <= L
    assert curvature(np.eye(7, 3), 1e-3 * np.eye(7, 3, -6)) == pytest.approx(L, rel=1e-5)


def test_the_optimum_is_at_the_lowest_eigenvectors():
    assert value(np.eye(7, 3)) == PROBLEM.optimum == (1 + 2.5 + 4) / 2
    assert PROBLEM.measures["gradient_norm"](np.eye(7, 3)) == 0


def test_a_square_matrix_is_refused():
    with pytest.raises(InputError, match="must be below n = 3"):
        rayleigh_stiefel(n=3, m=3)
