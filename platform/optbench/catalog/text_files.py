"""The text of a configuration or a plugin, as an editor or a shell on any system may have saved it."""

import json
from importlib import import_module
from io import BytesIO
from pathlib import Path

SIZE_LIMIT = 2**26  # bytes, after decompression

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma"}


def saved_bytes(path: Path) -> bytes:
    """Return the content of a file, which may be compressed with gzip, bzip2 or xz.

    Raises:
        OSError: It cannot be read, is damaged or is above `SIZE_LIMIT`; `strerror` says which.
    """
    with path.open("rb") as file:
        content = file.read(SIZE_LIMIT + 1)
    modules = [module for magic, module in _COMPRESSIONS.items() if content.startswith(magic)]
    if modules and len(content) <= SIZE_LIMIT:
        try:
            with import_module(modules[0]).open(BytesIO(content)) as stream:
                content = stream.read(SIZE_LIMIT + 1)
        except Exception as error:  # each of the three has its own
            raise OSError(None, "the compressed file is truncated or damaged") from error
    if len(content) > SIZE_LIMIT:
        raise OSError(None, f"it holds more than {SIZE_LIMIT / 2**20:g} MiB, which is the limit")
    return content


def saved_text(content: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, marked or not, or else Windows-1252, and make the line ends plain."""
    encoding = json.detect_encoding(content)  # which needs only that the text begin with ASCII
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise
        text = content.removeprefix(b"\xef\xbb\xbf").decode("cp1252", errors="replace")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
