import numpy as np
import pytest

from optbench.kit.testing import iterates
from optbench_newton.nonlinear_conjugate_gradient import nonlinear_conjugate_gradient
from optbench_newton.quasi_newton import bfgs_update, dfp_update, sr1_update
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.collection.nonconvex.rosenbrock import rosenbrock
from public_data import data_file, needs_data, optima

RNG = np.random.default_rng(0)
FACTOR, STEPS = RNG.normal(size=(9, 5)), RNG.normal(size=(5, 5))
A = FACTOR.T @ FACTOR


@pytest.mark.parametrize("update", [bfgs_update, dfp_update, sr1_update])
def test_an_update_is_symmetric_and_meets_the_secant_equation(update):
    H = np.eye(5)
    for s in STEPS:
        H = update(H, s, A @ s)
        np.testing.assert_allclose(H @ A @ s, s, atol=1e-12)
        np.testing.assert_array_equal(H, H.T)


def test_bfgs_is_not_the_indefinite_update_that_the_books_print():
    H = bfgs_update(np.eye(2), np.array([1.0, 2.0]), np.array([1.0, 0.0]))
    np.testing.assert_allclose(np.linalg.eigvalsh(H), [5 - 20**0.5, 5 + 20**0.5])


def test_dfp_is_the_dual_of_bfgs():
    s, y = STEPS[0], STEPS[0] + STEPS[1] / 10
    np.testing.assert_allclose(
        dfp_update(A, s, y) @ bfgs_update(np.linalg.inv(A), y, s), np.eye(5), atol=1e-12
    )


def test_sr1_learns_a_matrix_from_any_n_steps():
    H = np.eye(5)
    for s in STEPS:
        H = sr1_update(H, s, A @ s)
    np.testing.assert_allclose(H @ A, np.eye(5), atol=1e-10)


def test_an_update_that_would_divide_by_zero_or_lose_definiteness_is_skipped():
    H, s, y = np.eye(5), STEPS[0], A @ STEPS[0]
    assert bfgs_update(H, s, -y) is H
    assert dfp_update(H, s, -y) is H
    scaled = (s @ y) / (y @ y) * H
    assert sr1_update(scaled, s, y) is scaled


@pytest.mark.parametrize(
    "method",
    [
        "bfgs",
        "dfp",
        "sr1",
        "l-bfgs",
        "nonlinear-conjugate-gradient",
        "nonlinear-conjugate-gradient:c2=0.9",  # its directions often fail to descend
        "nonlinear-conjugate-gradient:rule=fletcher-reeves",
    ],
)
def test_rosenbrocks_valley_is_followed_to_the_end(judged, method):
    row = judged("rosenbrock", method, tol=1e-14, iterations=2000)
    assert (row.status, row.guarantee) == ("solved", "held")


def test_a_restart_steps_against_the_gradient_once_in_every_n_steps():
    problem = rosenbrock()
    x = iterates(nonlinear_conjugate_gradient, problem, 6, rule="fletcher-reeves", restart=True).path
    g, moves = np.array([*map(problem.oracles["gradient"], x[:-1])]), np.diff(x, axis=0)
    cosines = -np.sum(g * moves, axis=1) / np.linalg.norm(g, axis=1) / np.linalg.norm(moves, axis=1)
    assert (cosines > 1 - 1e-12).tolist() == [True, False] * 3


def gradients_of_scipy(problem, tol):
    from scipy.optimize import minimize

    lowest, values = problem.optimum.value, []
    target = lowest + tol * (problem.oracles["value"](problem.start) - lowest)

    def counted(x):
        f, g = problem.oracles["value_and_gradient"](x)
        values.append(f)
        return f, g

    def stop(intermediate_result):
        if intermediate_result.fun <= target:
            raise StopIteration

    options = {"ftol": 0, "gtol": 0}
    assert (
        minimize(counted, problem.start, jac=True, method="L-BFGS-B", callback=stop, options=options).fun
        <= target
    )
    return len(values)


@pytest.mark.slow
@needs_data
def test_l_bfgs_needs_at_most_a_fifth_more_gradients_than_scipy(judged):
    ratios = []
    for file in optima("logistic"):
        problem = logistic(data=str(data_file(file.id)))
        row = judged(problem, "l-bfgs", tol=1e-6, exact=True)
        assert row.status == "solved"
        ratios.append(row.calls["gradient"] / gradients_of_scipy(problem, 1e-6))
    assert np.exp(np.log(ratios).mean()) <= 1.2
