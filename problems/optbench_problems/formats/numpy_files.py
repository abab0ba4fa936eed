"""The arrays in .npy and .npz files, and the matrix that `scipy.sparse.save_npz` writes."""

import math
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

import numpy as np

from optbench import InputError
from optbench_problems.formats.binary import opened, starts_with, zip_members
from optbench_problems.formats.grid import check_cells
from optbench_problems.formats.signatures import NPY
from optbench_problems.numerics.matrices import DIMENSION_LIMIT

_OBJECTS = "holds Python objects, which are never unpickled; save it with a numeric dtype"


def is_numpy(path: Path) -> bool:
    """Say whether the file is a .npy file, or an archive of such."""
    if starts_with(path, NPY):
        return True
    members = zip_members(path)
    return bool(members) and all(name.endswith(".npy") for name in members)


def read_numpy(path: Path) -> dict[str, Any]:
    """Return the arrays by name, which is "" for a lone one. A text in place of one says why it is unread."""
    members = zip_members(path)
    with opened(path, "NumPy file") as file:
        if not members:
            size = file.seek(0, 2)
            file.seek(0)
            return {"": _array(path, file, size)}
        arrays = {}
        with ZipFile(file) as archive:
            for member in archive.infolist():
                with archive.open(member) as stream:
                    arrays[member.filename.removesuffix(".npy")] = _array(path, stream, member.file_size)
        if not {"format", "shape", "data"} <= arrays.keys():
            return arrays
        if max(arrays["shape"]) > DIMENSION_LIMIT:
            raise InputError(f"{path}: has more than {DIMENSION_LIMIT:,} rows or columns, which is the limit")
        from scipy.sparse import load_npz

        arrays.clear()
        file.seek(0)
        matrix = load_npz(file)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # compiled code would follow a wrong index
        return {"": matrix}


def _array(path: Path, stream: IO[bytes], size: int) -> Any:
    """Read an array, once its header is found to claim no more than the `size` bytes of the stream."""
    npy = np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        return _OBJECTS
    check_cells(path, math.prod(shape) * len(dtype.names or [""]))
    if (claimed := math.prod(shape) * dtype.itemsize) > size - stream.tell():
        raise InputError(f"{path}: is truncated: an array of shape {shape} takes {claimed:,} bytes")
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)
