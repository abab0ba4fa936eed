"""The products of a fixed matrix with vectors, which are most of an oracle's time."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from optbench import Vector
from optbench_problems.numerics.last_point_cache import LastCall, is_worth_sharing
from optbench_problems.numerics.matrices import Matrix, is_dense, read_only, row_entries

Product: TypeAlias = Callable[[Vector], Vector]
"""Multiplies a vector by a matrix, and returns a new array."""

_LARGE = 2**15  # nonzeros; with fewer, the calls of a product in two parts cost more than the table saves
_TALL = 2**16  # rows; with more, a vector of that length outgrows the processor's nearer caches
_FULL = 0.1  # the least share of nonzeros in a column of the table
_COLUMNS = 20  # of the table; with more, few rows are alike
_REPEATS = 4  # the mean number of rows with one pattern from which the table pays


def product(A: Matrix) -> Product:
    """Return x ↦ Ax, by the call with the least overhead."""
    multiply: Product = A.dot if is_dense(A) else A.__matmul__
    return multiply


def shared_product(A: Matrix) -> Product:
    """Return x ↦ Ax, which does not multiply twice in a row by one x unless A is dense and small."""
    if not is_worth_sharing(A):
        return product(A)
    last = LastCall(product(A))
    return lambda x: last(x).copy()


def product_pair(A: Matrix, At: Matrix) -> tuple[Product, Product]:
    """Return x ↦ Ax and y ↦ Aᵀy, given `At = transposed(A)`."""
    # The table must hold half of the nonzeros, which it cannot if the rows are long.
    if not is_dense(A) and _LARGE <= A.nnz <= 2 * _COLUMNS * A.shape[0]:
        lengths = np.diff(At.indptr)
        full = [j for j in np.flatnonzero(lengths >= _FULL * A.shape[0]).tolist() if _is_indicator(At, j)]
        columns = sorted(full, key=lambda j: -lengths[j])[:_COLUMNS]
        if 2 * lengths[columns].sum() >= A.nnz:
            _, examples, patterns = np.unique(_codes(At, columns), return_index=True, return_inverse=True)
            if _REPEATS * len(examples) <= A.shape[0]:
                split = _OneHot(At, np.array(columns), A[examples][:, columns].toarray(), patterns)
                return split.times, split.transposed_times
    if not is_dense(A) and A.shape[0] >= max(_TALL, A.shape[1]):
        return product(A), A.__rmatmul__  # reads y in order, whereas each row of Aᵀ jumps through all of it
    return product(A), product(At)


def _is_indicator(At: Matrix, j: int) -> bool:
    """Say whether the stored entries of column j have one magnitude. A label may have changed their signs."""
    sizes = abs(row_entries(At, j)[1])
    return bool(sizes.min() == sizes.max())


def _codes(At: Matrix, columns: Iterable[int]) -> NDArray[np.int64]:
    """Return each row's entries in these indicator columns as the digits of a number in base 3."""
    codes = np.zeros(At.shape[1], dtype=np.int64)
    for j in columns:
        rows, entries = row_entries(At, j)
        codes *= 3
        codes[rows] += 1 + (entries > 0)
    return codes


class _OneHot:
    """A sparse matrix in whose fullest columns the rows repeat, so that each pattern is multiplied once.

    Row i has the entries `table[patterns[i]]` in `columns`.
    """

    def __init__(
        self, At: Matrix, columns: NDArray[np.intp], table: Vector, patterns: NDArray[np.intp]
    ) -> None:
        self._columns, self._table = columns, read_only(table)
        self._patterns = patterns  # bincount would copy a read-only array at every call
        rest = At.copy()
        for j in columns:
            row_entries(rest, j)[1][:] = 0
        rest.eliminate_zeros()
        self._rest_t = read_only(rest)
        self._rest = read_only(rest.T)

    def times(self, x: Vector) -> Vector:
        z: Vector = self._rest @ x
        z += self._table.dot(x[self._columns])[self._patterns]
        return z

    def transposed_times(self, y: Vector) -> Vector:
        g: Vector = self._rest_t @ y
        g[self._columns] = np.bincount(self._patterns, y).dot(self._table)
        return g
