"""The arrays in MATLAB files of versions 5 to 7, through `scipy.io.loadmat`.

That function believes the sizes and types that a file claims, and can crash on a damaged one. So each
variable is unpacked within the limits, and its tags are checked, before the function sees it.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from optbench_problems.formats.binary import check_unpacked, opened, starts_with
from optbench_problems.formats.grid import check_cells
from optbench_problems.formats.signatures import MAT

_Order: TypeAlias = Literal["<", ">"]

_HEADER = 128  # bytes
_STEP = 2**14  # packed bytes at a time, which expand by a factor of 1,032 at most
# The types of elements, and the classes of arrays, as the format numbers them.
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = frozenset({1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18})
_CELL, _STRUCT, _CHAR, _SPARSE, _OPAQUE = 1, 2, 4, 5, 17
_NUMERIC = range(6, 16)
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
_OBJECT = "is or holds a MATLAB object, such as a table; save plain arrays, say from table2array"


def is_matlab(path: Path) -> bool:
    """Say whether the file has the header of a MATLAB file of versions 5 to 7."""
    return starts_with(path, MAT)


def read_matlab(path: Path) -> dict[str, Any]:
    """Return the arrays by name, with a struct's as `struct.field`. A text says why one is not read."""
    from scipy.io import loadmat

    arrays: dict[str, Any] = {}
    with opened(path, "MATLAB file") as file:
        header, size = file.read(_HEADER), 0
        order: _Order = "<" if header.endswith(b"IM") else ">"
        for kind, content in _elements(memoryview(file.read()), order):
            if kind == _COMPRESSED:
                ((kind, content),) = _elements(_unpacked(path, content, size), order)
            if kind != _MATRIX:
                raise ValueError(f"a variable has the type {kind}")
            size += len(content)
            parts = list(_elements(content, order))
            flags = _flags(parts, order)
            name = bytes(parts[1 if flags & 0xFF == _OPAQUE else 2][1]).decode("latin-1")
            if not name:  # the workspace of the objects
                continue
            if _is_plain(path, content, order):
                alone = b"".join([header, struct.pack(f"{order}II", _MATRIX, len(content)), content])
                value = loadmat(BytesIO(alone), spmatrix=False)[name]
                arrays |= _named(name, value, logical=bool(flags & _LOGICAL_FLAG))
            else:
                arrays[name] = _OBJECT
    return arrays


def _elements(content: memoryview, order: _Order) -> Iterator[tuple[int, memoryview]]:
    """Yield the type and the bytes of each element in a sequence of them."""
    at = 0
    while at < len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        if kind >> 16:  # up to four bytes, within the tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start, end = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(end, len(content)):
            raise ValueError(f"an element claims {size:,} bytes, which are not there")
        yield kind, content[start : start + size]
        at = end


def _unpacked(path: Path, content: memoryview, earlier: int) -> memoryview:
    """Unpack a variable. `earlier` is the size of the variables before it."""
    stream, unpacked = zlib.decompressobj(), bytearray()
    for start in range(0, len(content), _STEP):
        unpacked += stream.decompress(content[start : start + _STEP])
        check_unpacked(path, earlier + len(unpacked))
    return memoryview(unpacked)


def _flags(parts: list[tuple[int, memoryview]], order: _Order) -> int:
    return int(struct.unpack(f"{order}II", parts[0][1])[0])


def _is_plain(path: Path, content: memoryview, order: _Order) -> bool:
    """Say whether an array holds only numbers, text, cells and structs, and check that it is whole."""
    if not (parts := list(_elements(content, order))):
        return True
    flags = _flags(parts, order)
    kind = flags & 0xFF
    if kind not in (_CELL, _STRUCT, _CHAR, _SPARSE, *_NUMERIC):
        return False
    shape = np.frombuffer(parts[1][1], f"{order}i4").tolist()
    if len(shape) < 2 or min(shape) < 0:
        raise ValueError(f"an array has the shape {shape}")
    if kind != _SPARSE:
        check_cells(path, math.prod(shape))
    # After the flags, the shape and the name come the data: for a struct, the names of its fields.
    data = {_CELL: 0, _STRUCT: 2, _SPARSE: 3}.get(kind, 1) + (kind >= _SPARSE and bool(flags & _COMPLEX_FLAG))
    members = math.prod(shape) if kind in (_CELL, _STRUCT) else 0
    if kind == _STRUCT:
        members *= len(parts[4][1]) // max(1, struct.unpack(f"{order}i", parts[3][1])[0])
    own, inner = parts[: 3 + data], parts[3 + data :]
    whole = len(own) == 3 + data and len(inner) == members and all(it[0] == _MATRIX for it in inner)
    if not (whole and all(it[0] in _DATA_TYPES for it in own)):
        raise ValueError("the parts of an array do not fit its class and shape")
    return all(_is_plain(path, member, order) for _, member in inner)


def _named(name: str, value: Any, *, logical: bool = False) -> dict[str, Any]:
    if not isinstance(value, np.ndarray):
        value.check_format(full_check=True)  # compiled code would follow a wrong index
        return {name: value.astype(np.bool_) if logical else value}
    if value.dtype.names and value.size == 1:
        fields = (_named(f"{name}.{field}", value.item()[k]) for k, field in enumerate(value.dtype.names))
        return {path: array for found in fields for path, array in found.items()}
    if not value.dtype.hasobject:
        return {name: value.astype(np.bool_) if logical else value}
    cells = list(value.flat)
    if all(isinstance(cell, np.ndarray) and cell.dtype.kind == "U" and cell.size <= 1 for cell in cells):
        return {name: np.array(["".join(cell.flat) for cell in cells], dtype=object).reshape(value.shape)}
    return {name: "is a cell or struct array; save plain arrays, say from cell2mat"}
