import re

import numpy as np
import pytest

from optbench import InputError
from optbench_problems.collection.learning.least_squares import least_squares
from optbench_problems.numerics import row_space
from public_data import data_file, optima
from sample_files import assert_certified, noisy_classes, write_libsvm


@pytest.mark.parametrize("row", optima("least_squares"))
def test_nist_regressions_have_their_certified_residuals_and_coefficients(row):
    note, filip = row["note"], "filip" in row["file"]
    degree = re.search(r"degree (\d+)", note)
    problem = least_squares(
        data=str(data_file(row["file"])),
        degree=int(degree[1]) if degree else 1,
        intercept="without intercept" not in note,
        columns="x1" if filip else None,
    )
    published = float(row["optimum"]) / (2 * int(re.match(r"m=(\d+)", note)[1]))
    coefficients = np.array(note.split("coefficients ")[1].split(";")[0].split(), dtype=float)
    # Rounding filip's powers to double precision moves its solution in the eighth digit.
    tolerance = 1e-7 if filip else 1e-11
    assert problem.optimum.value == pytest.approx(published, rel=tolerance, abs=1e-30)
    assert abs(problem.optimum.value - published) <= problem.optimum.accuracy + 1e-14 * published
    np.testing.assert_allclose(problem.minimizer, coefficients, rtol=tolerance)
    if not filip:
        assert_certified(problem)


@pytest.mark.parametrize("spread", [1e-6, 1e6, 1e12])
def test_the_scale_of_the_columns_does_not_change_the_optimum(tmp_path, spread):
    residual = np.linalg.lstsq(*noisy_classes(100, 8))[1][0]
    problem = least_squares(data=write_libsvm(tmp_path, *noisy_classes(100, 8, spread)))
    assert problem.optimum.value == pytest.approx(residual / 200, rel=1e-13, abs=0)
    assert_certified(problem)


@pytest.mark.parametrize(("m", "n"), [(10, 30), (30, 5)])
def test_of_many_minimizers_the_one_nearest_to_the_start_is_given(tmp_path, m, n):
    A, b = noisy_classes(m, n)
    A = np.column_stack([A, 4 * A[:, 0]])
    problem = least_squares(data=write_libsvm(tmp_path, A, b))
    np.testing.assert_allclose(problem.minimizer, np.linalg.pinv(A) @ b, atol=1e-13)
    assert problem.constants["mu"] == 0
    assert_certified(problem)


def test_empty_columns_do_not_count_towards_the_size_of_a_decomposition(tmp_path):
    (path := tmp_path / "samples").write_text("1 3:2\n3 3:2\n" + "4 100000:8\n" * 48)
    problem = least_squares(data=str(path))
    assert problem.optimum.value == pytest.approx(2 / 100, rel=1e-14)
    np.testing.assert_allclose(problem.minimizer[[2, -1]], [1, 0.5])
    assert np.count_nonzero(problem.minimizer) == 2
    assert_certified(problem)


def test_columns_that_fade_into_rounding_are_not_certified(tmp_path):
    data = write_libsvm(tmp_path, np.linspace(1, 2, 60)[:, None], noisy_classes(60, 1)[1])
    optimum = least_squares(data=data, degree=20).optimum
    assert optimum.kind == "estimated"
    assert "at numerical rank" in optimum.basis


def test_data_too_large_to_decompose_get_an_estimate(tmp_path, monkeypatch):
    monkeypatch.setattr(row_space, "_DECOMPOSITION_WORK", 0)
    A, b = noisy_classes(100, 8)
    optimum = least_squares(data=write_libsvm(tmp_path, A, b)).optimum
    assert optimum.kind == "estimated"
    assert abs(optimum.value - np.linalg.lstsq(A, b)[1][0] / 200) <= optimum.accuracy < 1e-12


@pytest.mark.parametrize("spread", [1, 1e6])
def test_the_constants_just_enclose_the_eigenvalues(tmp_path, spread):
    A, b = noisy_classes(100, 8, spread)
    constants = least_squares(data=write_libsvm(tmp_path, A, b)).constants
    eigenvalues = np.linalg.svd(A[:, ::-1], compute_uv=False) ** 2 / 100  # accurate with large columns first
    assert 1 <= constants["L"] / eigenvalues[0] <= 1 + 1e-12
    assert 1 - 1e-10 <= constants["mu"] / eigenvalues[-1] <= 1


def test_powers_that_are_too_large_name_the_degree_and_the_remedy(tmp_path):
    path = tmp_path / "curve.csv"
    path.write_text("y,x,x10\n1,2,1024\n2,10,1e10\n4,3,59049\n")
    with pytest.raises(InputError, match=r"line 3.*degree=10.*columns="):
        least_squares(data=str(path), degree=10)
