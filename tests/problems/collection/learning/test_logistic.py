import math

import numpy as np
import pytest
from scipy.optimize import minimize

from optbench import InputError
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.numerics import accuracy
from public_data import data_file, optima
from sample_files import assert_certified, noisy_classes, sparse_classes, write_libsvm

ZERO_BASED = "# indices start at 0\n1 0:1.5 2:-1\n-1 0:-0.5 1:2\n1 1:-1 2:0.5\n-1 0:0.25 2:2\n"
QUERY_IDS = """\
1 qid:90000000000000001 1:1.5 3:-1 # first
-1 qid:90000000000000001 1:-0.5 2:2
1 qid:90000000000000002 2:-1 3:0.5
-1 qid:90000000000000002 1:0.25 3:2
"""


@pytest.fixture
def write(tmp_path):
    def write(text):
        (path := tmp_path / "samples").write_text(text)
        return str(path)

    return write


def minimum_by_bfgs(A, signs, l2):
    """Minimize in the coordinates in which the Hessian at 0 is the identity."""
    m, n = A.shape
    W = np.linalg.inv(np.linalg.qr(np.vstack([A / math.sqrt(4 * m), math.sqrt(l2) * np.eye(n)]), mode="r"))

    def objective(u):
        z, x = signs * (A @ W @ u), W @ u
        gradient = l2 * x - A.T @ (signs * np.exp(-np.logaddexp(0, z))) / m
        return np.logaddexp(0, -z).mean() + l2 / 2 * x @ x, gradient @ W

    return minimize(objective, np.zeros(n), jac=True, method="BFGS", tol=1e-13).fun


@pytest.mark.parametrize("row", optima("logistic"))
def test_public_files_have_their_optima(row):
    problem = logistic(data=str(data_file(row["file"])))
    assert problem.optimum.value == pytest.approx(float(row["optimum"]), rel=1e-11, abs=0)
    assert not problem.start.any()
    assert_certified(problem)


@pytest.mark.parametrize("text", [ZERO_BASED, QUERY_IDS], ids=["zero-based", "query-ids"])
def test_indices_from_zero_and_query_ids_change_nothing(write, text):
    problem = logistic(data=write(text))
    assert problem.start.size == 3
    A = np.array([[1.5, 0, -1], [-0.5, 2, 0], [0, -1, 0.5], [0.25, 0, 2]])  # the samples of both files
    expected = minimum_by_bfgs(A, np.array([1, -1, 1, -1]), l2=1e-3)
    assert problem.optimum.value == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("m", "n", "spread", "l2"),
    [
        (200, 10, 1e6, 1e-3),
        (200, 10, 1e-6, 1e-3),
        (200, 10, 1e12, 1e-3),
        (200, 10, 1e6, 0),
        (15, 40, 1, 1e-3),
        (15, 40, 1e6, 1e-3),
    ],
)
def test_unscaled_and_wide_data_are_certified(tmp_path, m, n, spread, l2):
    A, signs = noisy_classes(m, n, spread)
    problem = logistic(data=write_libsvm(tmp_path, A, signs), l2=l2)
    assert problem.optimum.value == pytest.approx(minimum_by_bfgs(A, signs, l2), abs=1e-11)
    assert problem.oracles["value"](problem.minimizer) == problem.optimum.value
    assert_certified(problem)


def test_wide_unscaled_sparse_data_with_contradicting_samples_are_certified(tmp_path):
    m, n, pairs = 200, 50_000, 30
    A, signs = sparse_classes(m, n, 30)
    A.data *= (1e6 ** np.random.default_rng(1).random(n))[A.indices]
    A, signs = A[np.r_[:m, :pairs]], np.append(signs, -signs[:pairs])
    problem = logistic(data=write_libsvm(tmp_path, A, signs))
    # A contradicting pair costs at least 2·log 2, and the other samples are separated almost for free.
    assert 0 < problem.optimum.value - 2 * pairs * math.log(2) / (m + pairs) < 1e-7
    assert_certified(problem)


def test_a_solve_that_is_cut_short_states_the_accuracy_that_it_reached(tmp_path, monkeypatch):
    monkeypatch.setattr(accuracy, "_WORK", 1)
    A, signs = noisy_classes(200, 10)
    problem = logistic(data=write_libsvm(tmp_path, A, signs))
    assert 1e-6 < problem.optimum.value - minimum_by_bfgs(A, signs, 1e-3) <= problem.optimum.accuracy
    assert problem.minimizer is None


def test_separable_data_without_a_penalty_have_infimum_zero_and_no_minimizer(write):
    problem = logistic(data=write("1 1:1 2:1e-6\n-1 1:1 2:-1e-6\n"), l2=0)
    assert (problem.optimum.value, problem.optimum.kind, problem.minimizer) == (0, "exact", None)
    assert any("infimum" in note for note in problem.notes)


def test_partly_separable_data_have_the_infimum_of_the_other_samples(write):
    problem = logistic(data=write("1 1:1\n1 1:1\n-1 1:1\n1 2:1\n"), l2=0)
    infimum = (2 * math.log(3 / 2) + math.log(3)) / 4
    assert abs(problem.optimum.value - infimum) <= problem.optimum.accuracy
    assert problem.minimizer is None
    assert_certified(problem)


def test_columns_that_fade_into_rounding_are_not_certified_without_a_penalty(tmp_path):
    powers = np.vander(np.linspace(1, 2, 200), 20)
    problem = logistic(data=write_libsvm(tmp_path, powers, noisy_classes(200, 1)[1]), l2=0)
    assert problem.optimum.kind == "estimated"


@pytest.mark.parametrize("samples", [noisy_classes(50, 6, 1e6), noisy_classes(6, 50)], ids=["tall", "wide"])
def test_l_is_just_above_the_largest_curvature(tmp_path, samples):
    problem = logistic(data=write_libsvm(tmp_path, *samples), l2=0.1)
    largest = np.linalg.eigvalsh(problem.oracles["hessian"](problem.start))[-1]
    assert 1 <= problem.constants["L"] / largest <= 1 + 1e-12
    assert problem.constants["mu"] == 0.1
    assert 1 <= problem.constants["L_max"] / ((samples[0] ** 2).sum(axis=1).max() / 4 + 0.1) <= 1 + 1e-12


def test_higher_constants_are_attained_when_all_samples_are_parallel(write):
    problem = logistic(data=write("1 1:3 2:4\n-1 1:-3 2:-4\n"))
    h, step = np.array([0.6, 0.8]), 1e-4
    third = np.array([problem.oracles["third"](t * h, h) @ h for t in np.arange(-0.3, 0.3, step)])
    assert 1 - 1e-6 <= abs(third).max() / problem.constants["L2"] <= 1
    assert 1 - 1e-6 <= abs(np.diff(third) / step).max() / problem.constants["L3"] <= 1


def test_sparse_derivatives_follow_the_dense_formulas(tmp_path):
    A, signs = sparse_classes(30, 12, 2)
    oracles = logistic(data=write_libsvm(tmp_path, A, signs), l2=0.1).oracles
    A, (x, h) = signs[:, None] * A.toarray(), np.random.default_rng(0).standard_normal((2, 12))
    q, batch = 1 / (1 + np.exp(-A @ x)), [7, 0, 29, 7]
    np.testing.assert_allclose(oracles["hessian"](x), A.T * (q * (1 - q)) @ A / 30 + 0.1 * np.eye(12))
    np.testing.assert_allclose(oracles["third"](x, h), A.T @ (q * (1 - q) * (1 - 2 * q) * (A @ h) ** 2) / 30)
    np.testing.assert_allclose(
        oracles["batch_gradient"].function(x, batch), (q - 1)[batch] @ A[batch] / 4 + 0.1 * x
    )


@pytest.mark.filterwarnings("error")
def test_huge_margins_do_not_overflow(write):
    value, gradient = logistic(data=write("1 1:1\n-1 1:1\n"), l2=0).oracles["value_and_gradient"](
        np.array([1e6])
    )
    assert (value, *gradient) == (5e5, 0.5)


@pytest.mark.parametrize(
    ("positive", "sign", "note"), [(None, 1, "10 is +1, and 9"), ("9.0", -1, "9 is +1, and 10")]
)
def test_the_larger_label_is_positive_unless_another_is_named(write, positive, sign, note):
    problem = logistic(data=write("10 1:1\n9 1:-1\n"), positive=positive)
    assert np.sign(problem.minimizer[0]) == sign
    assert f"label {note} is −1" in problem.notes


@pytest.mark.parametrize(
    ("text", "positive", "message"),
    [
        ("1 1:1\n3 1:2\n\n2 1:3\n", None, ", line 4: 2 is a third label"),
        ("1 1:1\n1 1:2\n", None, ", line 1: this and every sample has the label 1"),
        ("1 1:1\n2 1:2\n", "3", ": positive=3 is none of the labels: 1, 2"),
    ],
)
def test_labels_that_are_not_two_classes_are_refused(write, text, positive, message):
    with pytest.raises(InputError, match=f"samples{message}"):
        logistic(data=write(text), positive=positive)


def test_the_penalty_is_the_least_curvature_of_flat_directions():
    problem = logistic(instance="flat-directions", l2=1e-8)
    assert np.linalg.eigvalsh(problem.oracles["hessian"](problem.minimizer))[0] == pytest.approx(
        1e-8, rel=1e-3
    )
    assert problem.constants["L_max"] == pytest.approx(1 / 4 + 1e-8)


def test_random_labels_leave_nothing_to_learn():
    problem = logistic(instance="random-labels", m=4000, n=2)
    # The loss at 0 is ln 2, and fitting n parameters to noise gains χ²ₙ/(2m).
    assert 0 < np.log(2) - problem.optimum.value < 14 / (2 * 4000)
    curvatures = problem.oracles["hessian"](problem.start).diagonal() - 1e-3
    np.testing.assert_allclose(curvatures, np.array([0.1, 2]) ** 2 / 4, rtol=0.1)


def test_generated_unit_rows_start_far_away():
    problem = logistic(instance="unit-rows", l2=1e-4)
    assert problem.start.tolist() == [3] * 20
    assert problem.constants["L_max"] == pytest.approx(1 / 4 + 1e-4)
    assert_certified(problem)


@pytest.mark.parametrize(
    "text",
    [
        "# indices start at 0\n1 0:1.5 2:-1\n-1 0:-0.5 1:2\n1 1:-1 2:0.5\n-1 0:0.25 2:2\n",
        "1 qid:Q1 1:1.5 3:-1 # first\n-1 qid:Q1 1:-0.5 2:2\n1 qid:Q2 2:-1 3:0.5\n-1 qid:Q2 1:0.25 3:2\n",
    ],
)
def test_indices_from_zero_and_long_query_ids_give_the_optimum_of_newtons_method(tmp_path, text):
    (tmp_path / "samples").write_text(text.replace("Q", "9000000000000000"))
    problem = logistic(data=str(tmp_path / "samples"))
    assert (problem.start.size, problem.optimum.value) == (3, pytest.approx(0.02688917942242675, rel=1e-12))
