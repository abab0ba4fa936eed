import subprocess
import sys

import numpy as np
import pytest

from optbench import InputError
from optbench_problems.collection.quadratic.quadratic import quadratic
from public_data import data_file, optima
from sample_files import assert_certified


@pytest.fixture
def write(tmp_path):
    def write(text):
        (path := tmp_path / "matrix").write_text(f"%%MatrixMarket matrix {text}")
        return str(path)

    return write


@pytest.mark.parametrize("row", optima("quadratic"))
def test_public_matrices_have_their_optima_and_eigenvalues(row):
    problem = quadratic(data=str(data_file(row["file"])))
    least, largest = map(float, row["note"].split("eigenvalues from ")[1].split(";")[0].split(" to "))
    assert problem.optimum.value == pytest.approx(float(row["optimum"]), rel=1e-10)
    assert (problem.constants["mu"], problem.constants["L"]) == pytest.approx((least, largest), rel=1e-5)
    assert_certified(problem)


@pytest.mark.parametrize(
    ("spectrum", "expected"),
    [
        ("geometric", [1e-4, 1e-3, 1e-2, 0.1, 1]),
        ("linear", [1e-4, 0.50005, 1]),
        ("clustered", np.repeat([1e-4, 1e-3, 1e-2, 0.1, 1], 3)),
    ],
)
def test_a_generated_matrix_is_dense_and_has_the_chosen_spectrum(spectrum, expected):
    problem = quadratic(n=len(expected), cond=1e4, spectrum=spectrum)
    A = problem.oracles["hessian"](problem.start)
    assert A.all()
    np.testing.assert_allclose(np.linalg.eigvalsh(A), expected, rtol=1e-10)
    assert (problem.constants["L"], problem.constants["mu"]) == (1, 1e-4)
    assert problem.oracles["value"](problem.minimizer) == problem.optimum == 0
    assert np.linalg.norm(problem.minimizer) == pytest.approx(1)


def test_the_seed_picks_the_rotation():
    first, again, other = (quadratic(n=5, seed=seed).minimizer.tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_a_generated_quadratic_imports_only_numpy():
    script = (
        "import sys; from optbench_problems.collection.quadratic.quadratic import quadratic; quadratic();"
        "print(*{'scipy', 'sklearn', 'pandas'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []


def test_a_file_gives_the_stated_function_near_the_start_and_near_the_minimizer(write):
    A = np.array([[2.0, 1], [1, 2]])
    problem = quadratic(data=write("array real symmetric\n2 2\n2\n1\n2"))
    for x in np.array([[0, 0], [0.1, -0.2], [0.3, 0.5]]):
        assert problem.oracles["value"](x) == pytest.approx(x @ A @ x / 2 - x.sum(), rel=1e-14, abs=0)
        np.testing.assert_allclose(problem.oracles["gradient"](x), A @ x - 1)
    assert abs(problem.optimum.value + 1 / 3) <= problem.optimum.accuracy
    assert 1 - 1e-12 <= problem.constants["mu"] <= 1
    assert 3 <= problem.constants["L"] <= 3 + 1e-12


def test_a_large_sparse_matrix_has_the_optimum_and_spectrum_of_its_closed_form(write):
    n = 6000
    entries = [f"{i} {i} 2" for i in range(1, n + 1)] + [f"{i + 1} {i} -1" for i in range(1, n)]
    problem = quadratic(data=write(f"coordinate real symmetric\n{n} {n} {2 * n - 1}\n" + "\n".join(entries)))
    least, largest = 4 * np.sin(np.array([1, n]) * np.pi / (2 * n + 2)) ** 2
    assert abs(problem.optimum.value + n * (n + 1) * (n + 2) / 24) <= problem.optimum.accuracy
    assert 0.999 * least <= problem.constants["mu"] <= least
    assert largest <= problem.constants["L"] <= 1.001 * largest
    assert "hessian" not in problem.oracles


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("array real general\n1 2\n1\n1", "a quadratic needs a square matrix"),
        ("array real general\n2 2\n2\n1\n0\n2", r"the matrix is not symmetric: entry \(1, 2\) is 0"),
        ("array real symmetric\n2 2\n1\n2\n1", "the matrix is not positive definite"),
        ("array real symmetric\n2 2\n1\n1\n1", "the matrix is not positive definite"),
        ("coordinate real general\n2 2 0", "the matrix is not positive definite"),
        ("coordinate pattern general\n1 1 1\n1 1", "a pattern has no values"),
    ],
)
def test_a_matrix_that_gives_no_strongly_convex_quadratic_is_refused(write, text, message):
    with pytest.raises(InputError, match=f"matrix: {message}"):
        quadratic(data=write(text))
