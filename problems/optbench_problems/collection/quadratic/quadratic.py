"""A strongly convex quadratic, generated or with a matrix from a file."""

from pathlib import Path
from typing import Annotated, Literal, TypeAlias

import numpy as np
from annotated_types import Ge, Le

from optbench import InputError, Problem, Vector, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.datasets.loading import refuse_with_data, refuse_without_data
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.matrix_files import read_matrix, read_right_side
from optbench_problems.numerics.accuracy import EPSILON
from optbench_problems.numerics.matrices import DECOMPOSITION_LIMIT, Matrix, aligned, dense, read_only, stored
from optbench_problems.numerics.size_limits import check_generated_size, hessian_notes
from optbench_problems.numerics.spectrum import definite_solver, eigenvalue_ceiling, eigenvalue_floor
from optbench_problems.objectives.quadratic_form import Bowl, LinearSystem, with_columns

Spectrum: TypeAlias = Literal["geometric", "linear", "clustered"]
# Rotating the matrix moves its eigenvalues by about 1e-16, which must stay small beside μ.
Condition: TypeAlias = Annotated[float, Ge(1), Le(1e12)]

_CLUSTERS = 5
_PROPERTIES = ("convex", "quadratic")


@problem
def quadratic(
    *,
    n: Count | None = None,
    cond: Condition | None = None,
    spectrum: Spectrum | None = None,
    seed: Seed = 0,
    data: str | None = None,
    matrix: str | None = None,
    rhs: str | None = None,
) -> Problem:
    """A strongly convex quadratic with a chosen spectrum, or with a matrix from a file.

    Generated, it is ½⟨A(x − x*), x − x*⟩ with a dense, randomly rotated A, L = 1, μ = 1/cond and ‖x*‖ = 1.
    From a file, it is ½⟨Ax, x⟩ − ⟨b, x⟩ with b all ones unless the file has a b. Both start at 0.

    Args:
        n: The dimension; 50 by default.
        cond: The condition number L/μ; 100 by default.
        spectrum: The eigenvalues: geometric (the default), linear, or clustered at five values.
        seed: Picks the rotation.
        data: A Matrix Market, NumPy or MATLAB file with a symmetric positive definite matrix.
        matrix: The array of a .npz or .mat file that is A; by default A or the only matrix.
        rhs: The array of that file that is b, or ones; by default the one named b or rhs, else ones.
    """
    if data is None:
        refuse_without_data(Layout(matrix=matrix), rhs=rhs)
        return _generated(n or 50, cond or 100.0, spectrum or "geometric", seed)
    refuse_with_data(n=n, cond=cond, spectrum=spectrum, seed=seed or None)
    return _from_file(Path(data).expanduser(), matrix, rhs)


def _generated(n: int, cond: float, spectrum: Spectrum, seed: int) -> Problem:
    check_generated_size(n, n)
    eigenvalues = _eigenvalues(n, 1 / cond, spectrum)
    Q, R = np.linalg.qr(np.random.default_rng(seed).standard_normal((n, n)))
    Q *= np.sign(R.diagonal())  # makes the rotation uniformly distributed
    A = (Q * eigenvalues) @ Q.T
    minimizer = Q.sum(axis=1) / np.sqrt(n)  # as far from the start along one eigenvector as along any other
    function = Bowl(aligned((A + A.T) / 2), minimizer)
    whole = Problem(
        start=np.zeros(n),
        oracles=function.oracles(),
        constants={"L": 1.0, "mu": 1 / cond},
        properties=_PROPERTIES,
        minimizer=minimizer,
        optimum=0.0,
        structure={"eigenvalues": read_only(eigenvalues)},
    )
    return with_columns(whole, function)


def _eigenvalues(n: int, mu: float, spectrum: Spectrum) -> Vector:
    if spectrum == "clustered":
        return np.sort(np.resize(np.geomspace(1, mu, min(n, _CLUSTERS)), n))
    return np.sort(np.linspace(1, mu, n) if spectrum == "linear" else np.geomspace(1, mu, n))


def _from_file(path: Path, matrix: str | None, rhs: str | None) -> Problem:
    file = read_matrix(path, matrix)
    if file.pattern:
        raise InputError(f"{path}: a pattern has no values to make a quadratic of; `pagerank` reads it")
    A = stored(_symmetric(path, file.matrix))
    n = A.shape[0]
    b, about_b = read_right_side(path, matrix, rhs, n)
    mu = eigenvalue_floor(A, terms=n)
    if mu == 0 or (solve := definite_solver(A)) is None:
        raise InputError(
            f"{path}: the matrix is not positive definite: it is indefinite, or singular to rounding"
        )
    L = eigenvalue_ceiling(A)
    function = LinearSystem(A, b, solve)
    structure = {}
    if n <= DECOMPOSITION_LIMIT:
        structure["eigenvalues"] = read_only(np.clip(np.linalg.eigvalsh(dense(A)), mu, L))
    whole = Problem(
        start=np.zeros(n),
        oracles=function.oracles(),
        constants={"L": L, "mu": mu},
        properties=_PROPERTIES,
        minimizer=function.centre,
        optimum=function.optimum(mu, solve),
        structure=structure,
        notes=(f"order {n:,}, {file.matrix.nnz:,} nonzeros; b is {about_b}", *file.notes, *hessian_notes(n)),
    )
    return with_columns(whole, function)


def _symmetric(path: Path, A: Matrix) -> Matrix:
    """Return the symmetric part of A, which may differ from A only by rounding."""
    if A.shape[0] != A.shape[1]:
        raise InputError(f"{path}: a quadratic needs a square matrix, not {A.shape[0]} × {A.shape[1]}")
    difference, root = (A - A.T).tocoo(), np.sqrt(abs(A.diagonal()))
    unequal = abs(difference.data) > 16 * EPSILON * root[difference.row] * root[difference.col]
    if unequal.any():
        i, j = difference.row[unequal][0], difference.col[unequal][0]
        raise InputError(
            f"{path}: the matrix is not symmetric: entry ({i + 1}, {j + 1}) is {A[i, j]}, "
            f"but entry ({j + 1}, {i + 1}) is {A[j, i]}"
        )
    return (A + A.T) / 2
