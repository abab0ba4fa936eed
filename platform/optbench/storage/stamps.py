"""Signs that a file has changed: a digest of a small file of the user's, and else its size and times."""

import ast
import hashlib
import os
import re
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from pathlib import Path
from stat import S_ISREG

from optbench.storage.digests import file_digest

LIBRARY_FOLDERS = frozenset({"site-packages", "dist-packages"})
_SMALL_BYTES = 1 << 20
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))


def is_library(file: str | Path) -> bool:
    """Tell whether a file belongs to Python or to an installed package."""
    path = Path(file)
    if not LIBRARY_FOLDERS.isdisjoint(path.parts) or path.is_relative_to(_STANDARD_LIBRARY):
        return True
    return any(
        part.name in _installed_in(str(part.parent))
        for part in (path, *path.parents)
        if str(part.parent) in sys.path
    )


@cache
def _installed_in(folder: str) -> frozenset[str]:
    """Return the top-level files and folders that pip put into a folder, as with `pip install --target`."""
    lines = (
        line
        for record in Path(folder).glob("*.dist-info/RECORD")
        for line in record.read_bytes().splitlines()
    )
    return frozenset(os.fsdecode(re.split(rb"[/,]", line)[0]) for line in lines)


def stamp(file: str | Path) -> str:
    """Return text that changes whenever the content may have. Comments in the user's code are ignored."""
    if str(file).endswith(".py") and not is_library(file):
        with suppress(OSError, SyntaxError, ValueError):
            return hashlib.sha256(ast.dump(ast.parse(Path(file).read_bytes())).encode()).hexdigest()
    try:
        status = os.stat(file)  # noqa: PTH116
    except (OSError, ValueError):
        return "missing"
    if S_ISREG(status.st_mode) and status.st_size <= _SMALL_BYTES and not is_library(file):
        return file_digest(file)
    # A copy can keep the modification time of its source, but not the change time.
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
