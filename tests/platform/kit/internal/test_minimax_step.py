import clarabel
import numpy as np
import pytest
from scipy import sparse

from optbench.kit.internal.minimax_step import minimax_step
from optbench.kit.regions import Box, Polytope


def by_clarabel(y, values, J, gamma, domain):
    m, n = J.shape
    A = np.block([[J, -np.ones((m, 1))], [domain.A, np.zeros((domain.b.size, 1))]])
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel = False, 1e-10, 1e-10
    P, q = sparse.csc_matrix(np.diag([gamma] * n + [0.0])), np.r_[np.zeros(n), 1.0]
    b, cones = np.r_[-values, domain.b - domain.A @ y], [clarabel.NonnegativeConeT(len(A))]
    return clarabel.DefaultSolver(P, q, sparse.csc_matrix(A), b, cones, settings).solve().obj_val


def domains(n):
    yield Polytope(np.zeros((0, n)), np.zeros(0))
    yield Box(-np.ones(n) / 2, np.ones(n) / 2).polytope()
    yield Polytope(np.vstack([-np.eye(n), np.ones(n), -np.ones(n)]), np.r_[np.zeros(n), 1, -1])


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize(("m", "n"), [(1, 3), (4, 8), (20, 3), (12, 12), (5, 1)])
def test_step_agrees_with_an_interior_point_solver(m, n, ties):
    rng = np.random.default_rng(0)
    for gamma in (0.01, 1.0, 30.0):
        for domain in domains(n):
            y, values, J = rng.normal(size=n), rng.normal(size=m), rng.normal(size=(m, n))
            if ties:
                y, values, J = y.round(), 0 * values, J.round()
            x, minimum = minimax_step(y, values, J, gamma, domain)
            assert (domain.A @ x <= domain.b + 1e-11).all()
            assert minimum == pytest.approx(by_clarabel(y, values, J, gamma, domain), rel=1e-7, abs=1e-8)


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e9])
def test_step_on_the_absolute_value_is_a_soft_threshold(scale):
    for y, expected in [(3.0, 2.5), (0.2, 0.0), (-1.0, -0.5)]:
        x, _ = minimax_step(
            np.array([y]), scale * np.array([y, -y]), scale * np.array([[1], [-1]]), 2 * scale
        )
        assert x == pytest.approx(expected, abs=1e-15)
