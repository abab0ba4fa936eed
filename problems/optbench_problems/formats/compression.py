"""The bytes of a file, which may be compressed, a chunk at a time and within a limit."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from io import BufferedIOBase, BufferedReader
from pathlib import Path

from optbench import InputError

CHUNK_SIZE = 2**16
# Data shrink by a factor of 3 to 50. A file that shrank by far more may still be unpacked while it is small.
EXPANSION_LIMIT = 200
FREE_SIZE = 2**28

_COMPRESSIONS: dict[bytes, Callable[[BufferedReader], BufferedIOBase]] = {
    rb"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.BZ2File,
    rb"\xfd7zXZ\x00": lzma.LZMAFile,
}


def first_chunk(path: Path) -> bytes:
    """Return the first `CHUNK_SIZE` bytes, after decompression."""
    return next((chunk for chunk, _ in _unpacked(path)), b"")


def _is_compressed(head: bytes) -> bool:
    return any(re.match(magic, head) for magic in _COMPRESSIONS)


def check_expansion(path: Path, size: int, packed: int) -> None:
    """Refuse a file of which `packed` bytes unpack to `size` bytes, if that is too many."""
    if size > max(FREE_SIZE, EXPANSION_LIMIT * packed):
        raise InputError(
            f"{path}: unpacks to more than {FREE_SIZE / 2**20:g} MiB and to more than {EXPANSION_LIMIT} "
            "times its size, which is the limit; if that is meant, unpack it or save it without compression"
        )


def read_chunks(path: Path, limit: int, content: str = "text") -> Iterator[bytes]:
    """Yield the bytes, after decompression, of which there may be `limit`. Messages call them `content`."""
    # A file that expands too much from its start is refused before a reader keeps any of it.
    for _, suspect in _counted(path, limit, content):
        if not suspect:
            break
    return (chunk for chunk, _ in _counted(path, limit, content))


def _counted(path: Path, limit: int, content: str) -> Iterator[tuple[bytes, bool]]:
    """Yield each chunk, and whether the file has expanded suspiciously so far."""
    size = 0
    for chunk, used in _unpacked(path):
        if not size and path.stat().st_size > limit:
            raise too_large(path, limit, content)
        size += len(chunk)
        if size > limit:
            raise too_large(path, limit, content)
        check_expansion(path, size, used)
        # The decompressors read ahead, so the first chunks understate the expansion.
        yield chunk, size > EXPANSION_LIMIT * (used - 4 * CHUNK_SIZE) and used < size


def too_large(path: Path, limit: int, content: str) -> InputError:
    """Return the error for a file of more than `limit` bytes."""
    return InputError(f"{path}: holds more than {limit / 2**30:g} GiB of {content}, which is the limit")


def _unpacked(path: Path) -> Iterator[tuple[bytes, int]]:
    """Yield each chunk, and how much of the file has been read for it and those before."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is {'a folder, ' if path.is_dir() else ''}not a regular file")
        with path.open("rb") as file:
            unpackers = [unpack for magic, unpack in _COMPRESSIONS.items() if re.match(magic, file.peek())]
            with unpackers[0](file) if unpackers else nullcontext(file) as stream:
                chunk = stream.read(CHUNK_SIZE)
                if _is_compressed(chunk):
                    raise InputError(f"{path}: is compressed twice; unpack it once")
                while chunk:
                    yield chunk, file.tell()
                    chunk = stream.read(CHUNK_SIZE)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        reason = getattr(error, "strerror", None) or "the compressed file is truncated or damaged"
        raise InputError(f"{path}: cannot be read: {reason[0].lower()}{reason[1:]}") from None
