from dataclasses import replace

import numpy as np
import pytest

import optbench
from optbench import Problem
from optbench.kit.testing import iterates
from optbench_newton import conjugate_gradient as module
from optbench_newton.conjugate_gradient import conjugate_gradient
from optbench_problems.collection.hard.worst_quadratics import worst_smooth_convex
from optbench_problems.collection.learning.least_squares import least_squares
from optbench_problems.collection.quadratic.quadratic import quadratic
from public_data import data_file, optima


@pytest.mark.parametrize("minimize", ["value", "residual"])
def test_each_point_is_the_best_of_its_krylov_space(minimize):
    problem = quadratic(n=12, cond=20)
    A = problem.oracles["hessian"](problem.start)
    b, W = A @ problem.minimizer, A if minimize == "value" else A @ A
    for k, x in enumerate(iterates(conjugate_gradient, problem, 6, minimize=minimize).path[1:], 1):
        K = np.linalg.qr(np.column_stack([np.linalg.matrix_power(A, j) @ b for j in range(k)])).Q
        np.testing.assert_allclose(
            x, K @ np.linalg.solve(K.T @ W @ K, K.T @ W @ problem.minimizer), atol=1e-9
        )


def test_five_distinct_eigenvalues_take_five_steps():
    problem = quadratic(n=40, cond=10, spectrum="clustered")
    errors = np.linalg.norm(iterates(conjugate_gradient, problem, 5).path - problem.minimizer, axis=1)
    assert errors[5] < 1e-12 < 1e-2 < errors[4]


def test_each_step_discounts_one_large_eigenvalue():
    problem = quadratic(n=10, cond=10, spectrum="linear")
    lam, gaps = (
        problem.structure["eigenvalues"][::-1],
        [*map(problem.oracles["value"], iterates(conjugate_gradient, problem, 9).path)],
    )
    assert (gaps[1:] <= ((lam[:9] - lam[9]) / (lam[:9] + lam[9])) ** 2 * gaps[0]).all()


def test_it_is_optimal_on_nesterovs_chain():
    problem = worst_smooth_convex(n=21)
    values = [problem.oracles["value"](x) for x in iterates(conjugate_gradient, problem, 21).path]
    np.testing.assert_allclose(values, (1 / np.arange(1, 23) - 1) / 8, atol=1e-15)


@pytest.mark.parametrize("variant", ["minimize=value", "minimize=residual", "preconditioner=jacobi"])
def test_a_singular_matrix_does_not_make_it_run_away(judged, variant):
    row = judged("least-squares:m=20:n=60", f"conjugate-gradient:{variant}", tol=0, iterations=3000)
    assert row.status == "stopped"
    assert row.error < 1e-14


def test_the_diagonal_of_least_squares_is_that_of_its_hessian():
    oracles, x = least_squares(m=9, n=4).oracles, np.zeros(4)
    np.testing.assert_allclose(oracles["hessian_diagonal"](x), oracles["hessian"](x).diagonal())


@pytest.mark.parametrize("minimize", ["value", "residual"])
def test_the_discrepancy_principle_stops_at_the_first_residual_within_twice_the_noise(minimize):
    a, noise = 1 / np.arange(1.0, 201), 1e-3 / np.sqrt(200) * (-1) ** np.arange(200)
    b, weight = a**2.5 + noise, a if minimize == "value" else 1
    oracles = {
        "value": lambda x: np.sum((a * x - b) ** 2) / 2 if minimize == "value" else x @ (a * x / 2 - b),
        "gradient": lambda x: weight * (a * x - b),
        "hvp": lambda x, v: weight * a * v,
    }
    x = iterates(
        conjugate_gradient,
        Problem(np.zeros(200), oracles),
        500,
        minimize=minimize,
        delta_A=1e-4,
        delta_b=1e-3,
    ).path
    within = np.linalg.norm(a * x - b, axis=1) <= 2 * (1e-4 * np.linalg.norm(x, axis=1) + 1e-3)
    assert within.tolist() == [False] * (len(x) - 1) + [True]
    assert np.linalg.norm(x[-1] - a**1.5) < np.linalg.norm(b / a - a**1.5) / 2


def test_steepest_descent_under_its_name_is_caught(judged, monkeypatch):
    recurrence = module.conjugate_gradients

    def forgetful(A, g, M):
        while True:
            yield (direction := next(recurrence(A, g, M)))
            g = direction.r

    monkeypatch.setattr(module, "conjugate_gradients", forgetful)
    broken = replace(conjugate_gradient, name="forgetful")
    assert judged("quadratic:cond=100", broken, tol=0, iterations=60).guarantee == "violated"


@pytest.mark.parametrize("row", optima("quadratic"))
def test_it_reaches_the_optima_of_the_public_matrices(row):
    choices = "jacobi" if "bcsstk13" in row["file"] else "identity,jacobi"
    method = f"conjugate-gradient:preconditioner={choices}"
    summary = optbench.compare(str(data_file(row["file"])), method, tol=1e-10, timeout=600, jobs=1).summary
    assert {*summary.status, *summary.guarantee} == {"solved", "held"}
    # The table has 11 digits.
    np.testing.assert_allclose(summary.value, float(row["optimum"]), rtol=1e-10 + 5e-11)
