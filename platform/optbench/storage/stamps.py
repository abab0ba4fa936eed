"""Cheap signs that a file has changed, for files that are too many or too large to digest."""

import ast
import hashlib
import os
import re
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from pathlib import Path

LIBRARY_FOLDERS = frozenset({"site-packages", "dist-packages"})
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
    """Return text that changes whenever the file is written. Comments in the user's code are ignored."""
    if str(file).endswith(".py") and not is_library(file):
        with suppress(OSError, SyntaxError, ValueError):
            return hashlib.sha256(ast.dump(ast.parse(Path(file).read_bytes())).encode()).hexdigest()
    try:
        status = os.stat(file)  # noqa: PTH116
    except (OSError, ValueError):
        return "missing"
    # A copy can keep the modification time of its source, but not the change time.
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
