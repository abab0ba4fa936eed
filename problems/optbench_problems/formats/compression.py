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
_UNREAD = {
    rb"PK\x03\x04": "is a zip archive or a workbook; unpack it, or save it as CSV",
    rb"\xd0\xcf\x11\xe0": "is an old Excel workbook or the like; save it as CSV",
    rb"(?s).{257}ustar[ \x00]": "is a tar archive; unpack it, and name a file in it",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "is packed with 7-Zip, RAR or Zstandard; unpack it",
    b"|".join(_COMPRESSIONS): "is compressed twice; unpack it once",
}


def first_chunk(path: Path) -> bytes:
    """Return the first `CHUNK_SIZE` bytes, after decompression."""
    return next((chunk for chunk, _ in _unpacked(path)), b"")


def read_chunks(path: Path, limit: int) -> Iterator[bytes]:
    """Yield the bytes, after decompression, of which there may be `limit`."""
    # A file that expands too much from its start is refused before a reader keeps any of it.
    for _, suspect in _counted(path, limit):
        if not suspect:
            break
    return (chunk for chunk, _ in _counted(path, limit))


def _counted(path: Path, limit: int) -> Iterator[tuple[bytes, bool]]:
    """Yield each chunk, and whether the file has expanded suspiciously so far."""
    size = 0
    for chunk, used in _unpacked(path):
        if not size and path.stat().st_size > limit:
            raise _too_large(path, limit)
        size += len(chunk)
        if size > limit:
            raise _too_large(path, limit)
        if size > max(FREE_SIZE, EXPANSION_LIMIT * used):
            raise InputError(
                f"{path}: unpacks to more than {FREE_SIZE / 2**20:g} MiB and to more than {EXPANSION_LIMIT} "
                "times its size, which is the limit; if that is meant, unpack it first"
            )
        # The decompressors read ahead, so the first chunks understate the expansion.
        yield chunk, size > EXPANSION_LIMIT * (used - 4 * CHUNK_SIZE) and used < size


def _too_large(path: Path, limit: int) -> InputError:
    return InputError(f"{path}: holds more than {limit / 2**30:g} GiB of text, which is the limit")


def _unpacked(path: Path) -> Iterator[tuple[bytes, int]]:
    """Yield each chunk, and how much of the file has been read for it and those before."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is {'a folder, ' if path.is_dir() else ''}not a regular file")
        with path.open("rb") as file:
            unpackers = [unpack for magic, unpack in _COMPRESSIONS.items() if re.match(magic, file.peek())]
            with unpackers[0](file) if unpackers else nullcontext(file) as stream:
                chunk = stream.read(CHUNK_SIZE)
                for magic, reason in _UNREAD.items():
                    if re.match(magic, chunk):
                        raise InputError(f"{path}: {reason}")
                while chunk:
                    yield chunk, file.tell()
                    chunk = stream.read(CHUNK_SIZE)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        reason = getattr(error, "strerror", None) or "the compressed file is truncated or damaged"
        raise InputError(f"{path}: cannot be read: {reason[0].lower()}{reason[1:]}") from None
