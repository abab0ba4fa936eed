from fractions import Fraction

import numpy as np
import pytest

from optbench_problems.collection.nonconvex.rosenbrock import rosenbrock
from optbench_problems.collection.quadratic.hilbert_quadratic import hilbert_quadratic
from optbench_problems.collection.quadratic.ill_posed_system import ill_posed_system
from optbench_problems.collection.quadratic.uniform_spectrum_quadratic import uniform_spectrum_quadratic
from optbench_problems.collection.smooth.linear_minus_log import linear_minus_log
from optbench_problems.collection.smooth.newton_divergence import newton_divergence


def test_rosenbrock_is_scipys():
    from scipy.optimize import rosen, rosen_der, rosen_hess

    problem = rosenbrock()
    for kind, function in {"value": rosen, "gradient": rosen_der, "hessian": rosen_hess}.items():
        np.testing.assert_allclose(problem.oracles[kind](problem.start), function([-1.2, 1]))
    assert np.linalg.det(rosen_hess(rosenbrock(instance="indefinite").start)) < 0


def test_hilbert_quadratic_is_the_linear_system_of_the_hilbert_matrix():
    from scipy.linalg import hilbert

    H, x, problem = hilbert(6), np.arange(6.0), hilbert_quadratic(n=6)
    assert problem.oracles["value"](x) == pytest.approx(x @ H @ x / 2 - H.sum(axis=1) @ x)
    assert np.linalg.cond(problem.oracles["hessian"](x)) == pytest.approx(1.495e7, rel=1e-3)


def test_the_largest_hilbert_matrix_is_still_definite_as_it_is_stored():
    H = np.vectorize(Fraction)(hilbert_quadratic(n=12).oracles["hessian"](np.zeros(12)))
    while H.size:
        assert H[0, 0] > 0
        H = H[1:, 1:] - np.outer(H[0, 1:], H[0, 1:]) / H[0, 0]


def test_linear_minus_log_attains_its_constant_of_self_concordance():
    problem, x, h = linear_minus_log(), np.array([3.0]), 1e-5
    hessian = problem.oracles["hessian"]
    third = (hessian(x + h) - hessian(x - h)) / (2 * h)
    assert (abs(third) / hessian(x) ** 1.5).item() == pytest.approx(problem.constants["self_concordance"])
    assert problem.oracles["value"](-x) == np.inf


def test_the_constants_of_newton_divergence_are_attained():
    problem, t = newton_divergence(), np.linspace(0, 3, 30001)
    curvatures = problem.oracles["hvp"](t, 1.0)
    assert np.abs(np.gradient(curvatures, t)).max() == pytest.approx(problem.constants["L2"])
    assert curvatures[0] == problem.constants["mu_star"]


def test_the_uniform_spectrum_has_the_midpoints_of_equal_parts_and_a_start_on_the_unit_sphere():
    problem = uniform_spectrum_quadratic(n=4)
    assert problem.oracles["hvp"](problem.start, np.ones(4)).tolist() == [1 / 8, 3 / 8, 5 / 8, 7 / 8]
    assert np.linalg.norm(problem.start) == pytest.approx(1)


def test_the_true_solution_of_the_ill_posed_system_meets_the_source_condition_and_misses_the_data_by_delta():
    solution, noisy = ill_posed_system(n=3, delta=0).minimizer, ill_posed_system(n=3, delta=0.1)
    np.testing.assert_allclose((solution * [1, 2, 3]) ** 2, np.array([6, 3, 2]) / 11)
    assert noisy.measures["recovery_error"](solution) == 0
    assert noisy.oracles["value"](solution) == pytest.approx(0.1**2 / 2)
