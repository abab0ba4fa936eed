import numpy as np
import pytest
from scipy.optimize import minimize

from optbench_problems.collection.constrained.quadratic_constraints import quadratic_constraints


@pytest.mark.parametrize(("n", "m"), [(8, 3), (2, 5)])
def test_an_independent_solver_finds_the_planted_minimizer(n, m):
    problem = quadratic_constraints(n=n, m=m)
    constraints = {"type": "ineq", "fun": lambda x: -problem.oracles["pieces"](x)[0][1:]}
    found = minimize(problem.objective, problem.start, method="SLSQP", constraints=constraints, tol=1e-13)
    np.testing.assert_allclose(found.x, problem.minimizer, atol=1e-5)
    assert (problem.objective(problem.minimizer), problem.violation(problem.minimizer)) == (0, 0)


def test_the_pieces_have_their_stated_gradients_and_spectra():
    problem, x = quadratic_constraints(n=4, m=2), np.arange(4.0)
    pieces = problem.oracles["pieces"]
    slopes = np.array([(pieces(x + e)[0] - pieces(x - e)[0]) / 2 for e in np.eye(4)])
    np.testing.assert_allclose(slopes.T, pieces(x)[1], atol=1e-13)
    spectra = np.linalg.eigvalsh(np.stack([pieces(x + e)[1] - pieces(x)[1] for e in np.eye(4)], axis=1))
    np.testing.assert_allclose(spectra[:, 0], problem.constants["mu_pieces"])
    np.testing.assert_allclose(spectra[:, -1], problem.constants["L_pieces"])
