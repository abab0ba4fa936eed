"""Records the files, libraries and programs that a run uses, so that it is not reused after they change."""

import importlib
import linecache
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from optbench.catalog.packages import built_in_modules
from optbench.running.trace_buffer import TraceBuffer
from optbench.storage.stamps import LIBRARY_FOLDERS, is_library, stamp

_SYSTEM_FOLDERS = ("/dev/", "/proc/", "/sys/")
_UNTRACEABLE = frozenset(
    {"subprocess.Popen", "os.system", "os.posix_spawn", "os.exec", "socket.connect", "sqlite3.connect"}
)
"""Audit events after which the run may depend on anything."""
_UNKNOWN = "unknown"
_WRITTEN, _APPENDED = "written", "appended"
"""In place of a stamp, for the run's own output."""
_MOST_FILES = 1000
_IMPORT_MACHINERY = ("<frozen importlib", str(Path(importlib.__file__).parent), linecache.__file__)


class Input(NamedTuple):
    """An entry of the trace buffer: a file that the run used, with its stamp at that time."""

    path: str
    stamp: str


class InputLog:
    """An audit hook that logs each file that the process reads or loads. The log survives a kill."""

    def __init__(self, buffer: TraceBuffer) -> None:
        self._buffer, self._process, self._seen = buffer, os.getpid(), set[str]()
        self._written: set[str] = set()
        self._in_every_key = {*built_in_modules(), "numpy", "scipy"}

    def __call__(self, event: str, arguments: tuple[Any, ...]) -> None:
        """Take an event; see `sys.addaudithook`."""
        if event == "open" and not isinstance(arguments[0], int):
            self._opened(_absolute(arguments[0]), arguments[2])
        elif event in ("os.listdir", "os.scandir") and not isinstance(arguments[0], int):
            if not _is_importing():
                self._opened(_absolute(arguments[0] or "."), os.O_RDONLY)
        elif event == "os.mkdir" and not os.path.isdir(arguments[0]):  # noqa: PTH112
            self._written.add(_absolute(arguments[0]))
        elif event == "ctypes.dlopen" and arguments[0] and os.sep in os.fsdecode(arguments[0]):
            self._log(_absolute(arguments[0]))
        elif event == "import" and arguments[1]:  # a compiled module
            self._imported(Path(arguments[1]))
        elif event == "exec" and getattr(arguments[0], "co_name", "") == "<module>":
            self._imported(Path(arguments[0].co_filename))
        elif event in _UNTRACEABLE and not _is_importing():  # some libraries probe the machine at import
            self._log(event, _UNKNOWN)

    def _opened(self, path: str, flags: int) -> None:
        if flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
            self._output(path, _APPENDED if flags & os.O_APPEND else _WRITTEN)
        elif not (
            path in self._written
            or path.startswith(_SYSTEM_FOLDERS)
            or (path.endswith((".py", ".pyc")) and _is_importing())
            or is_library(path)
        ):
            self._log(path)

    def _output(self, path: str, how: str) -> None:
        if path not in self._written and not (path.startswith(_SYSTEM_FOLDERS) or _is_importing()):
            self._log(path, how)  # if the run read the file first, that entry stands
        self._written.add(path)

    def _imported(self, file: Path) -> None:
        """An installed package is written as a whole, so its top-level module stands for all of it."""
        module = file.parent if file.stem == "__init__" else file
        if is_library(file):
            if module.parent.name in LIBRARY_FOLDERS and module.name not in self._in_every_key:
                self._log(str(file))
        elif file.is_absolute():
            self._log(str(file))

    def _log(self, path: str, state: str | None = None) -> None:
        if path in self._seen or len(self._seen) > _MOST_FILES or os.getpid() != self._process:
            return
        self._seen.add(path)
        is_full = len(self._seen) > _MOST_FILES
        self._buffer.append(Input(path, _UNKNOWN if is_full else state or stamp(path)))


def _absolute(path: Any) -> str:
    return os.path.abspath(os.fsdecode(path))  # noqa: PTH100 - this also removes ".."


def _is_importing() -> bool:
    frame = sys._getframe()
    while frame.f_back is not None and not frame.f_code.co_filename.startswith(_IMPORT_MACHINERY):
        frame = frame.f_back
    return frame.f_code.co_filename.startswith(_IMPORT_MACHINERY)


def are_traceable(inputs: Mapping[str, str]) -> bool:
    """Tell whether all that a run used is in its log."""
    return _UNKNOWN not in inputs.values()


def changed_inputs(inputs: Mapping[str, str]) -> list[str]:
    """Return what a stored run used that is not known to be as it was."""
    return [path for path, old in inputs.items() if old not in (_WRITTEN, _APPENDED) and stamp(path) != old]


def has_output(inputs: Mapping[str, str]) -> bool:
    """Tell whether a run wrote a file that still exists, which a replay would cut short."""
    return any(state == _WRITTEN and Path(path).is_file() for path, state in inputs.items())
