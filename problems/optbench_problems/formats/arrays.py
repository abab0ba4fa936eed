"""NumPy and MATLAB files: which array is the matrix, and which the vector that goes with it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from optbench import InputError
from optbench_problems.formats.binary import SIZE_LIMIT
from optbench_problems.formats.caching import parsed_once
from optbench_problems.formats.grid import abridged
from optbench_problems.formats.matlab import is_matlab, read_matlab
from optbench_problems.formats.numpy_files import is_numpy, read_numpy
from optbench_problems.numerics.matrices import DIMENSION_LIMIT, Matrix, is_dense

_MATRIX_NAMES = ("x", "a", "data", "features")
_LISTED_ARRAYS = 20


@dataclass(frozen=True)
class Arrays:
    """The arrays of a file.

    Attributes:
        path: The file.
        entries: Each array, dense or sparse, by its name, or a text that says why it is not read. The name
            of the only array of a .npy file is empty.
    """

    path: Path
    entries: Mapping[str, Any]

    def describe(self, name: str) -> str:
        """Return the name of an array with its shape."""
        value = self.entries[name]
        if isinstance(value, str):
            return name or "the array"
        return f"{name or 'the array'} ({' × '.join(f'{size:,}' for size in value.shape) or 1})"

    def error(self, reason: str) -> InputError:
        """Return an error that ends with what the file holds."""
        held = [
            f"{self.describe(name)}, which {value}" if isinstance(value, str) else self.describe(name)
            for name, value in self.entries.items()
        ]
        return InputError(
            f"{self.path}: {reason}. The file holds {abridged(held, _LISTED_ARRAYS) or 'nothing'}"
        )

    def lookup(self, given: str) -> str | None:
        """Return the array that has this name, perhaps in another case or as the field of a struct."""
        if given in self.entries:
            return given
        found = [name for name in self.entries if given.casefold() in (name.casefold(), short_name(name))]
        return found[0] if len(found) == 1 else None

    def find(self, parameter: str, given: str) -> str:
        """Return the array that a parameter names."""
        if (name := self.lookup(given)) is None:
            raise self.error(f"{parameter}={given} is no array")
        if isinstance(self.entries[name], str):
            raise InputError(f"{self.path}: {name} {self.entries[name]}")
        return name

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """Return the shapes of the arrays that are read and have more than one entry."""
        read = {name: value for name, value in self.entries.items() if not isinstance(value, str)}
        return {name: value.shape for name, value in read.items() if math.prod(value.shape) > 1}

    def vectors(self) -> dict[str, int]:
        """Return the length of each array that is one row or one column."""
        return {name: max(shape) for name, shape in self.shapes().items() if max(shape) == math.prod(shape)}

    def table_columns(self) -> list[str]:
        """Return the arrays if they are all vectors of one length, and so the columns of a table."""
        vectors = self.vectors()
        plain = all(is_dense(self.entries[name]) and not self.entries[name].dtype.names for name in vectors)
        if not plain or len(vectors) < max(2, len(self.shapes())) or len(set(vectors.values())) > 1:
            return []
        # A vector with the usual name of the matrix is the only feature, unless it is the a of a, b, c.
        usual = {short_name(name) for name in self.entries} & set(_MATRIX_NAMES)
        return [] if usual - {"a"} or (usual and len(vectors) == 2) else list(vectors)

    def matrix_name(self, given: str | None) -> str:
        """Return the array that the user names, or else the one with a usual name, or the only matrix."""
        if given is not None:
            return self.find("matrix", given)
        vectors = self.vectors()
        matrices = [name for name in self.shapes() if name not in vectors]
        # A usual name must not be passed over because its array cannot be read.
        unread = [name for name, value in self.entries.items() if isinstance(value, str)]
        tables = [name for name in vectors if is_dense(self.entries[name]) and self.entries[name].dtype.names]
        usual = [name for name in (*matrices, *unread) if short_name(name) in _MATRIX_NAMES]
        found = usual or matrices or tables or [name for name in vectors if short_name(name) in _MATRIX_NAMES]
        if len(found) > 1:
            raise self.error(
                f"the matrix could be {' or '.join(found[:_LISTED_ARRAYS])}; name it with matrix="
            )
        if not found:
            raise self.error("has no matrix of numbers")
        return self.find("matrix", found[0])

    def numbers(self, name: str) -> Matrix:
        """Return an array as a matrix of doubles, dense or CSR. A vector becomes one column."""
        value = self.entries[name]
        if value.dtype.kind not in "biuf":
            content = "complex numbers" if value.dtype.kind == "c" else "text or other values"
            raise InputError(f"{self.path}: {self.describe(name)} holds {content}, not real numbers")
        if value.ndim > 2:
            advice = "reshape it to one row for each sample"
            raise InputError(f"{self.path}: {self.describe(name)} has {value.ndim} dimensions; {advice}")
        if not all(1 <= size <= DIMENSION_LIMIT for size in value.shape):
            limit = f"from 1 to {DIMENSION_LIMIT:,} rows and columns"
            raise InputError(f"{self.path}: {self.describe(name)} must have {limit}")
        if value.ndim < 2:
            value = value.reshape((-1, 1))
        if is_dense(value):
            with np.errstate(over="ignore", invalid="ignore"):  # what is not finite is refused later
                return value.astype(np.float64, copy=False)
        from scipy.sparse import csr_array

        matrix = csr_array(value, dtype=np.float64, copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix

    def choice(self, name: str) -> list[str]:
        """Return a note on which array is the matrix, if the arrays have names."""
        return [f"the matrix is {self.describe(name)}; matrix= picks another"] if name else []

    def unused(self, used: Sequence[str | None]) -> list[str]:
        """Return a note on the other arrays, if there are any."""
        others = [name for name in self.entries if name not in used]
        return [f"arrays not used: {abridged(others, _LISTED_ARRAYS)}"] if others else []


def short_name(name: str) -> str:
    """Return the name of an array in lower case, without that of its struct."""
    return name.rpartition(".")[2].casefold()


def is_array_file(path: Path) -> bool:
    """Say whether the file is a NumPy or MATLAB file."""
    return is_matlab(path) or is_numpy(path)


def _read_arrays(path: Path) -> Arrays:
    """Read all the arrays of a file."""
    return Arrays(path, read_matlab(path) if is_matlab(path) else read_numpy(path))


read_arrays = parsed_once(_read_arrays, SIZE_LIMIT)
