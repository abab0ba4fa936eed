"""Matrix Market files of real matrices, in coordinate or array form.

They are not read by `scipy.io.mmread`, which doubles the entries of a symmetric file that lists both
triangles, and has no line to name for a fault that shows only in the matrix.
"""

import re
from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from optbench import FileFormat, InputError, Vector
from optbench_problems.formats.caching import parsed_once
from optbench_problems.formats.text import read_head, read_lines
from optbench_problems.numerics.matrices import DIMENSION_LIMIT, Matrix, read_only

_START = re.compile(r"\s*%+\s*MatrixMarket", re.IGNORECASE)
_BANNER = re.compile(
    r"%+\s*matrixmarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)"
    r"\s+(general|symmetric|skew-symmetric)"
)
_INDEX = r"\+?[0-9]{1,15}"
_VALUE = r"[+-]?(?:[0-9]++\.?[0-9]*|\.[0-9]+)(?:[ed][+-]?[0-9]+)?"

_Integers = NDArray[np.int64]


@dataclass(frozen=True)
class MatrixFile:
    """The matrix that a file holds.

    Attributes:
        matrix: A read-only CSR array, with both triangles if the file stores one.
        pattern: The file gives positions only, and each entry is 1.
        notes: What a user should know about the reading.
    """

    matrix: Matrix
    pattern: bool
    notes: tuple[str, ...]


class _Lines:
    """The lines that are neither blank nor comments. Only their numbers in the file are kept."""

    def __init__(self, path: Path) -> None:
        self._path, self._numbers = path, array("q")
        self.texts = self._significant()

    def _significant(self) -> Iterator[str]:
        for number, line in read_lines(self._path):
            if text := (line.partition("%")[0] if self._numbers else line).strip():
                self._numbers.append(number)
                yield text.lower()

    def error(self, index: int, reason: str) -> InputError:
        return InputError(f"{self._path}, line {self._numbers[index]}: {reason}")

    def refuse_entries(self, faulty: NDArray[np.bool_], reason: str) -> None:
        if faulty.any():
            raise self.error(2 + int(faulty.argmax()), reason)


@parsed_once
def read_matrix_market(path: Path) -> MatrixFile:
    """Read a matrix. Repeated entries are added, except in a pattern."""
    from scipy.sparse import csr_array

    lines = _Lines(path)
    banner = _BANNER.fullmatch(next(lines.texts))
    if banner is None:
        expected = "%%MatrixMarket matrix coordinate|array real|integer|pattern general|symmetric"
        raise lines.error(0, f"expected the header of a real matrix: {expected}")
    coordinate, pattern, symmetry = banner[1] == "coordinate", banner[2] == "pattern", banner[3]
    m, n, count = _size(lines, coordinate, symmetry)
    if coordinate:
        entries = _entries(lines, count, ("row", "column") if pattern else ("row", "column", "value"))
        i, j = entries[:, :2].T.astype(np.int64) - 1
        lines.refuse_entries(
            (i < 0) | (i >= m) | (j < 0) | (j >= n), f"is outside rows 1..{m}, columns 1..{n}"
        )
    else:
        entries = _entries(lines, count, ("value",))
        j, i = _column_major(m, n, symmetry)
    values = np.ones(count) if pattern else entries[:, -1]
    if symmetry != "general":
        i, j, values = _mirrored(lines, i, j, values, -1 if symmetry == "skew-symmetric" else 1)
    matrix = csr_array((values, (i, j)), shape=(m, n))
    repeated = matrix.nnz < len(values)
    if pattern:
        matrix.data[:] = 1
    matrix.eliminate_zeros()
    note = "repeated entries count once" if pattern else "repeated entries are added"
    return MatrixFile(read_only(matrix), pattern, (note,) if repeated else ())


def _size(lines: _Lines, coordinate: bool, symmetry: str) -> tuple[int, int, int]:
    if (size := next(lines.texts, None)) is None:
        raise lines.error(0, "the header is not followed by the size of the matrix")
    if not re.fullmatch(r"\s+".join([_INDEX] * (3 if coordinate else 2)), size):
        expected = "rows, columns and entries" if coordinate else "rows and columns"
        raise lines.error(1, f"expected the numbers of {expected}, not {size[:60]!r}")
    m, n, *stated = map(int, size.split())
    if not (1 <= m <= DIMENSION_LIMIT and 1 <= n <= DIMENSION_LIMIT):
        raise lines.error(1, f"a matrix must have from 1 to {DIMENSION_LIMIT:,} rows and columns")
    if symmetry != "general" and m != n:
        raise lines.error(1, f"a {symmetry} matrix must be square, not {m} × {n}")
    implied = {"general": m * n, "symmetric": n * (n + 1) // 2, "skew-symmetric": n * (n - 1) // 2}
    return m, n, stated[0] if stated else implied[symmetry]


def _entries(lines: _Lines, count: int, fields: tuple[str, ...]) -> Vector:
    entry = re.compile(r"\s+".join(_VALUE if field == "value" else _INDEX for field in fields))

    def checked(text: str) -> str:
        if not entry.fullmatch(text):
            raise lines.error(-1, f"expected the numbers '{' '.join(fields)}', not {text[:60]!r}")
        return text.replace("d", "e")  # Fortran writes 1D+03

    # A first row of zeros gives the shape, also where there are no entries.
    entries = np.loadtxt(chain(["0 " * len(fields)], map(checked, lines.texts)), ndmin=2)[1:]
    if len(entries) != count:
        raise lines.error(1, f"announces {count} entries, but the file has {len(entries)}")
    lines.refuse_entries(~np.isfinite(entries[:, -1]), "the value is too large for double precision")
    return entries


def _column_major(m: int, n: int, symmetry: str) -> tuple[_Integers, ...]:
    """Return the columns and the rows of the entries of an array file."""
    if symmetry == "general":
        return np.divmod(np.arange(m * n), m)
    return np.triu_indices(n, k=0 if symmetry == "symmetric" else 1)


def _mirrored(
    lines: _Lines, i: _Integers, j: _Integers, values: Vector, sign: int
) -> tuple[_Integers, _Integers, Vector]:
    size = DIMENSION_LIMIT
    lines.refuse_entries(
        (i < j) & np.isin(j * size + i, i * size + j),
        "the mirror image of this entry is listed too; list one triangle, or put 'general' in the header",
    )
    off = i != j
    return np.append(i, j[off]), np.append(j, i[off]), np.append(values, sign * values[off])


def is_matrix_market(path: Path) -> bool:
    """Say whether the file begins as a Matrix Market file does."""
    return _START.match(read_head(path)) is not None


def _recognize(path: Path, parameters: Mapping[str, str]) -> str | None:
    if not is_matrix_market(path):
        return None
    return "pagerank" if read_matrix_market(path).pattern else "quadratic"


FORMAT = FileFormat("Matrix Market", _recognize)
