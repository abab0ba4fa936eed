"""What the readers of binary files share: the limits on size, and libraries that fail in their own ways."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from io import BytesIO
from pathlib import Path
from types import ModuleType
from typing import BinaryIO
from zipfile import ZipFile

from optbench import InputError
from optbench_problems.formats.compression import check_expansion, first_chunk, read_chunks, too_large
from optbench_problems.formats.signatures import ZIP

SIZE_LIMIT = 2**31  # bytes, after decompression


def starts_with(path: Path, signature: bytes) -> bool:
    """Say whether the file, after decompression, starts with a match of the pattern."""
    return re.match(signature, first_chunk(path)) is not None


def check_unpacked(path: Path, size: int) -> None:
    """Refuse a file whose parts unpack to `size` bytes, if that is too many."""
    if size > SIZE_LIMIT:
        raise too_large(path, SIZE_LIMIT, "data")
    check_expansion(path, size, path.stat().st_size)


@contextmanager
def opened(path: Path, kind: str) -> Iterator[BinaryIO]:
    """Open a file, unpacked if it is compressed, and report whatever a library raises as damage to it."""
    head = first_chunk(path)
    check_unpacked(path, path.stat().st_size)
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):  # about styles and the like
            if file.read(len(head)) == head:
                file.seek(0)
                yield file
            else:
                yield BytesIO(b"".join(read_chunks(path, SIZE_LIMIT, "data")))
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"{path}: is a truncated or damaged {kind}: {cause}") from None


def zip_members(path: Path) -> list[str]:
    """Return the names in a zip archive, or none for another file. Members never exceed their stated size."""
    if not starts_with(path, ZIP):
        return []
    with opened(path, "zip archive, workbook or .npz file") as file, ZipFile(file) as archive:
        check_unpacked(path, sum(member.file_size for member in archive.infolist()))
        return archive.namelist()


def extra_module(name: str, path: Path, kind: str) -> ModuleType:
    """Import a library of the extra `data`, or say how to install it."""
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"{path}: is {kind}, and {name.partition('.')[0]} is not installed. Install optbench with its "
            "extra `data`: pip install '.[data]' in its folder. Or save the table as CSV"
        ) from None
