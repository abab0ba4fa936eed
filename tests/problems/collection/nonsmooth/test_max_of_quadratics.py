import numpy as np
import pytest
from scipy.optimize import minimize

from optbench_problems.collection.nonsmooth.max_of_quadratics import max_of_quadratics


@pytest.mark.parametrize("boxed", [False, True])
def test_planted_optimum_agrees_with_an_independent_solver(boxed):
    problem = max_of_quadratics(n=5, boxed=boxed)
    pieces, domain = problem.oracles["pieces"], problem.structure["piece_domain"]
    above = {"type": "ineq", "fun": lambda u: np.r_[u[0] - pieces(u[1:])[0], domain.b - domain.A @ u[1:]]}
    found = minimize(lambda u: u[0], np.r_[9.0, problem.start], constraints=above, method="SLSQP", tol=1e-13)
    np.testing.assert_allclose(found.x, np.r_[problem.optimum, problem.minimizer], atol=1e-5)
    assert domain.b.size == 10 * boxed


def test_pieces_have_the_stated_gradients_and_curvatures():
    problem, x = max_of_quadratics(n=5), np.arange(5.0)
    pieces = problem.oracles["pieces"]
    differences = [(pieces(x + e)[0] - pieces(x - e)[0]) / 2 for e in np.eye(5)]
    np.testing.assert_allclose(np.transpose(differences), pieces(x)[1])
    spectra = np.linalg.eigvalsh(np.stack([pieces(x + e)[1] - pieces(x)[1] for e in np.eye(5)], axis=1))
    np.testing.assert_allclose(spectra[:, 0], problem.constants["mu_pieces"])
    np.testing.assert_allclose(spectra[:, -1], problem.constants["L_pieces"])
