"""Reads an experiment file or a plugin file, whatever its compression, encoding and line endings."""

import json
from importlib import import_module
from io import BytesIO
from pathlib import Path

SIZE_LIMIT = 2**26  # bytes, after decompression

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma"}


def saved_bytes(path: Path) -> bytes:
    """Return the content of a file, which may be compressed with gzip, bzip2 or xz.

    Raises:
        OSError: The file is unreadable, damaged or larger than `SIZE_LIMIT`; `strerror` says which.
    """
    with path.open("rb") as file:
        content = file.read(SIZE_LIMIT + 1)
    modules = [module for magic, module in _COMPRESSIONS.items() if content.startswith(magic)]
    if modules and len(content) <= SIZE_LIMIT:
        try:
            with import_module(modules[0]).open(BytesIO(content)) as stream:
                content = stream.read(SIZE_LIMIT + 1)
        except Exception as error:  # gzip, bz2 and lzma raise different exceptions
            raise OSError(None, "the compressed file is truncated or damaged") from error
    if len(content) > SIZE_LIMIT:
        raise OSError(None, f"the file holds more than {SIZE_LIMIT / 2**20:g} MiB, which is the limit")
    return content


def saved_text(content: bytes) -> str:
    """Decode text, and convert its line endings to newlines.

    UTF-8, UTF-16 and UTF-32 are detected with or without a byte-order mark. Invalid UTF-8 is read as
    Windows-1252.
    """
    encoding = json.detect_encoding(content)  # works for any text that begins with ASCII
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise
        text = content.removeprefix(b"\xef\xbb\xbf").decode("cp1252", errors="replace")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
