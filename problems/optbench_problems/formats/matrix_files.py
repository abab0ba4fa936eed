"""A square matrix from a Matrix Market, NumPy or MATLAB file, and the problem that such arrays stand for."""

from collections.abc import Mapping
from itertools import product
from pathlib import Path

import numpy as np

from optbench import FileFormat, InputError, Vector
from optbench_problems.formats.array_samples import TARGET_NAMES, read_array_samples
from optbench_problems.formats.arrays import Arrays, is_array_file, read_arrays, short_name
from optbench_problems.formats.grid import abridged
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.matrix_market import MatrixFile, read_matrix_market
from optbench_problems.numerics.matrices import Matrix, dense, is_dense, read_only

_RIGHT_SIDES = ("b", "rhs")
_COSTS = ("c", "f", "cost", "obj")
_NEARLY_SYMMETRIC = 1e-6  # relative to the largest entry: such a matrix is no table, whatever else it is


def read_matrix(path: Path, name: str | None = None) -> MatrixFile:
    """Read the matrix of a file. `name` picks one of several arrays."""
    from scipy.sparse import csr_array

    if not is_array_file(path):
        if name is not None:
            raise InputError(f"matrix= applies to .npz and .mat files, but {path} is neither")
        return read_matrix_market(path)
    arrays = read_arrays(path)
    name = arrays.matrix_name(name)
    matrix = csr_array(arrays.numbers(name))
    if not np.isfinite(matrix.data).all():
        raise InputError(f"{path}: {arrays.describe(name)} has an entry that is NaN or infinite")
    return MatrixFile(read_only(matrix), arrays.entries[name].dtype.kind == "b", tuple(arrays.choice(name)))


def read_right_side(path: Path, matrix: str | None, given: str | None, n: int) -> tuple[Vector, str]:
    """Return the b of Ax = b, and what it is in words: the array that is named so, or else all ones."""
    ones = np.ones(n), "all ones"
    if not is_array_file(path):
        if given not in (None, "ones"):
            raise InputError(f"rhs={given} names an array of a .npz or .mat file, but {path} is neither")
        return ones
    arrays = read_arrays(path)
    if given is None:
        others = [name for name in arrays.entries if name != arrays.matrix_name(matrix)]
        named = [name for name in others if short_name(name) in _RIGHT_SIDES]
        if len(named) != 1 and (fitting := [name for name in others if arrays.vectors().get(name) == n]):
            raise arrays.error(
                f"{abridged(fitting)} may be b, or mean something else; rhs={fitting[0]} takes it as "
                "b in ½⟨Ax, x⟩ − ⟨b, x⟩, rhs=ones takes ones, and target= takes the arrays as samples"
            )
        given = named[0] if named else "ones"
    if given == "ones" and given not in arrays.entries:
        return ones
    name = arrays.find("rhs", given)
    b = dense(arrays.numbers(name))
    if b.size != n or max(b.shape) != n or not np.isfinite(b).all():
        raise arrays.error(f"{name} is no vector of {n:,} finite numbers; rhs= names another, or ones")
    return b.flatten(), f"the array {name} (rhs=)"


def _is_symmetric(A: Matrix) -> bool:
    with np.errstate(over="ignore", invalid="ignore"):
        return bool(abs(A - A.T).max() <= _NEARLY_SYMMETRIC * abs(A).max())


def _problem_of_square(arrays: Arrays, name: str) -> str | None:
    """Return the problem of a square matrix, or None if the arrays are rather samples."""
    value, others = arrays.entries[name], [other for other in arrays.vectors() if other != name]
    if value.ndim != 2 or value.shape[0] != value.shape[1] or value.dtype.names:
        return None
    if any(short_name(other) in TARGET_NAMES for other in others):
        return None
    A, alone = arrays.numbers(name), all(arrays.vectors()[other] != value.shape[0] for other in others)
    if alone and (value.dtype.kind == "b" or _is_adjacency(A)):
        return "pagerank"
    return "quadratic" if _is_symmetric(A) or (alone and not is_dense(A)) else None


def _is_adjacency(A: Matrix) -> bool:
    entries = A if is_dense(A) else A.data
    return bool(((entries == 0) | (entries == 1)).all() and not A.diagonal().any())


def _refuse_linear_program(arrays: Arrays, matrix: str) -> None:
    """Ask about a matrix with a right side and costs, since a regression would ignore the costs."""
    lengths = {short_name(name): length for name, length in arrays.vectors().items() if name != matrix}
    if not lengths.keys().isdisjoint(TARGET_NAMES):
        return
    shape = sorted(arrays.entries[matrix].shape)
    for b, c in product(_RIGHT_SIDES, _COSTS):
        if b in lengths and c in lengths and sorted([lengths[b], lengths[c]]) == shape:
            raise arrays.error(
                f"{matrix}, {b} and {c} seem to be a linear program, which is read only from an MPS or LP "
                f"file; target={b} takes the arrays as samples, and rhs={b} a symmetric matrix as a quadratic"
            )


def _recognize(path: Path, parameters: Mapping[str, str]) -> str | None:
    if not is_array_file(path):
        return None
    layout, arrays = Layout.from_text(parameters), read_arrays(path)
    if "rhs" in parameters:
        return "quadratic"
    as_table = layout.matrix is None and arrays.table_columns()
    if layout.target is None and not as_table:
        _refuse_linear_program(arrays, arrays.matrix_name(layout.matrix))
    as_samples = as_table or set(layout.given()) - {"matrix"} or "positive" in parameters
    square = None if as_samples else _problem_of_square(arrays, arrays.matrix_name(layout.matrix))
    return square or read_array_samples(path, layout).usual_problem(parameters)


FORMAT = FileFormat("NumPy or MATLAB arrays", _recognize)
