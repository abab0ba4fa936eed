"""Detects threads that make a fork unsafe.

A forked process has none of its parent's other threads. Code that hands work to such a thread, as JAX, torch,
OpenMP and thread pools do, then waits for ever or aborts.
"""

import os
import sys
import threading
import time
import warnings
from contextlib import suppress
from pathlib import Path

_TASKS = Path("/proc/self/task")
_SETTLING_SECONDS, _POLL_SECONDS = 0.02, 0.002
_HARMLESS = ("ZMQbg", "jemalloc")
"""The native threads of a notebook's kernel and of Arrow's allocator. No run waits for them."""
_POOL_MODULES = ("concurrent.futures.thread", "multiprocessing.pool")


def python_threads() -> frozenset[int]:
    """Return the identifiers of the Python threads that exist now."""
    return frozenset(sys._current_frames())


def has_worker_threads(earlier: frozenset[int], *, holds_unpicklable: bool) -> bool:
    """Tell whether this process has a thread that a user's problem or method may wait for.

    A notebook or a test runner has Python threads of its own, so those in `earlier` count only if they belong
    to a pool, or if the problem holds something unpicklable, such as a queue.
    """
    if not _TASKS.is_dir():
        return False
    others = python_threads() - {threading.get_ident(), threading.main_thread().ident}
    targets = (getattr(thread, "_target", None) for thread in threading.enumerate())
    has_pool = any(getattr(target, "__module__", None) in _POOL_MODULES for target in targets)
    if has_pool or others - earlier or (others and holds_unpicklable):
        return True
    if not _native_threads():
        return False
    _fork_and_exit()  # OpenBLAS stops its threads at a fork, and starts them again when it needs them
    deadline = time.monotonic() + _SETTLING_SECONDS
    while _native_threads() and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
    return _native_threads() > 0


def _native_threads() -> int:
    names = []
    for task in _TASKS.iterdir():
        with suppress(OSError):  # the thread has just ended
            names.append((task / "comm").read_text(errors="replace"))
    return max(sum(not name.startswith(_HARMLESS) for name in names) - len(python_threads()), 0)


def _fork_and_exit() -> None:
    with warnings.catch_warnings(action="ignore"):  # Python and JAX warn of a fork beside threads
        pid = os.fork()
    if pid == 0:
        os._exit(0)
    os.waitpid(pid, 0)


class StallWatch:
    """Tells when a forked process has waited on a lock, using no processor time, for a while."""

    def __init__(self, pid: int, seconds: float) -> None:
        self._file, self._seconds = Path(f"/proc/{pid}/stat"), seconds
        self._used, self._since = list[bytes](), time.monotonic()

    def is_stalled(self) -> bool:
        """Look at the process again."""
        fields = self._file.read_bytes().rpartition(b")")[2].split()
        state, used = fields[0], fields[11:13]  # the user and the system time: see proc(5)
        if state != b"S" or self._waits_for_no_thread() or used != self._used:
            self._used, self._since = used, time.monotonic()
        return time.monotonic() - self._since > self._seconds

    def _waits_for_no_thread(self) -> bool:
        """A wait for a thread is a wait on a futex. A kernel that hides the wait's name gives "0"."""
        try:
            name = self._file.with_name("wchan").read_text()
        except OSError:
            return False
        return "futex" not in name and name not in ("", "0")
