from itertools import product

import numpy as np
import pytest

from optbench import InputError
from optbench_problems.collection.learning.lasso import lasso
from optbench_problems.numerics import accuracy
from public_data import data_file, optima
from sample_files import assert_certified, noisy_classes, write_libsvm


def minimum_over_all_signs(A, b, l1):
    """The minimizer is the stationary point of its own orthant, so it is among these."""
    m, n = A.shape
    norms = np.linalg.norm(A, axis=0)
    values = []
    for signs in map(np.array, product((-1, 0, 1), repeat=n)):
        if (support := np.flatnonzero(signs)).size <= m:
            B, weights = (A / norms)[:, support], l1 / norms[support]
            u = np.linalg.solve(B.T @ B, B.T @ b - m * weights * signs[support])
            values.append(np.sum((B @ u - b) ** 2) / (2 * m) + weights @ abs(u))
    return min(values)


@pytest.mark.parametrize("row", optima("lasso"))
def test_public_files_have_their_optima_penalties_and_supports(row):
    problem = lasso(data=str(data_file(row["file"])))
    l1 = problem.composite(np.ones(problem.start.size)) / problem.start.size
    assert problem.optimum.value == pytest.approx(float(row["optimum"]), rel=1e-11, abs=0)
    assert l1 == pytest.approx(float(row["note"].split("lambda=")[1].split(";")[0]), rel=1e-13)
    assert f"nonzeros in the minimizer: {np.count_nonzero(problem.minimizer)};" in row["note"] + ";"
    assert_certified(problem)


@pytest.mark.parametrize("m", [50, 4], ids=["tall", "wide"])
@pytest.mark.parametrize("spread", [1, 1e6, 1e-6])
@pytest.mark.parametrize("l1", [0.1, 1e-4])
def test_unscaled_and_wide_data_are_certified(tmp_path, m, spread, l1):
    A, b = noisy_classes(m, 6, spread)
    problem = lasso(data=write_libsvm(tmp_path, A, b), l1=l1)
    assert abs(problem.optimum.value - minimum_over_all_signs(A, b, l1)) <= problem.optimum.accuracy
    assert_certified(problem)


def test_a_solve_that_is_cut_short_states_the_accuracy_that_it_reached(tmp_path, monkeypatch):
    monkeypatch.setattr(accuracy, "_WORK", 1)
    A, b = noisy_classes(50, 4)
    problem = lasso(data=write_libsvm(tmp_path, A, b), l1=0.01)
    assert 1e-6 < problem.optimum.value - minimum_over_all_signs(A, b, 0.01) <= problem.optimum.accuracy
    assert problem.minimizer is None


def test_orthogonal_columns_give_the_soft_threshold(tmp_path):
    problem = lasso(data=write_libsvm(tmp_path, np.eye(3), [5, -2, 0.5]), l1=1 / 3)
    np.testing.assert_allclose(problem.minimizer, [4, -1, 0])
    np.testing.assert_allclose(problem.oracles["prox"](np.array([5, -2, 0.5]), 3), [4, -1, 0])
    assert problem.optimum.value == pytest.approx(2.25 / 6 + 5 / 3, rel=1e-14)


@pytest.mark.parametrize("parameters", [{}, {"seed": 1, "l1": 2.0}, {"m": 3, "n": 5}])
def test_the_planted_minimizer_is_a_fixed_point_of_the_proximal_step(parameters):
    problem = lasso(**parameters)
    x, step = problem.minimizer, 1 / problem.constants["L"]
    np.testing.assert_allclose(problem.oracles["prox"](x - step * problem.oracles["gradient"](x), step), x)
    assert np.count_nonzero(x) == parameters.get("m", 8)
    assert (
        abs(problem.oracles["value"](x) + problem.composite(x) - problem.optimum.value)
        <= problem.optimum.accuracy
    )


def test_the_objective_is_not_claimed_to_be_quadratic():
    assert lasso().properties == {"convex"}


def test_targets_orthogonal_to_the_features_have_no_default_penalty(tmp_path):
    data = write_libsvm(tmp_path, np.ones((2, 1)), [1, -1])
    with pytest.raises(InputError, match="the default λ is 0"):
        lasso(data=data)
    for l1 in (1, 1e-30):
        assert lasso(data=data, l1=l1).optimum.value == 0.5
