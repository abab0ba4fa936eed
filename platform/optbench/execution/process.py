"""Starts and ends the process of one run: a fork on Linux, and elsewhere a fresh interpreter."""

import ctypes
import gc
import mmap
import os
import signal
import subprocess
import sys
import tempfile
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NoReturn, Protocol
from weakref import WeakKeyDictionary, WeakSet

from optbench.contract.errors import InputError
from optbench.contract.messages import describe_exception
from optbench.execution.fork_safety import has_worker_threads, python_threads
from optbench.execution.memory import cap_address_space, footprint
from optbench.execution.rebuilding import loaded_job, pickled_job
from optbench.execution.threads import ONE_THREAD
from optbench.instances.instance import Instance
from optbench.running.driver import ChildResult, drive
from optbench.running.job import Job
from optbench.running.trace_buffer import CAPACITY, FOOTPRINT, TraceBuffer
from optbench.storage.records import Status, Termination

_PR_SET_PDEATHSIG = 1
_INTERRUPTS = {signal.SIGINT, signal.SIGTERM}
_SPAWN_SCRIPT = (
    "import sys; sys.path[:] = sys.argv[5:]; "
    "from optbench.execution.process import serve; serve(sys.argv[1], *map(int, sys.argv[2:5]))"
)
_SPAWNING = (
    "A forked run hung, as it lacks the threads of JAX, torch or a thread pool. Such runs "
    "start in fresh processes: their times include any compiling, and a calling script's settings are lost."
)
CANNOT_SPAWN = (
    "This process has threads that a forked run loses, and the run cannot be pickled for a fresh process. "
    "Give a function that builds the problem, or a plugin file, in place of the object."
)


class Child(Protocol):
    """The process that executes one run."""

    buffer: TraceBuffer
    pid: int
    is_forked: bool

    def poll(self) -> int | None:
        """Return the exit status, negative for a signal, or None while the process runs."""

    def close(self) -> None:
        """Kill the process and its descendants, and wait for the process to exit."""


class Launcher:
    """Starts the processes of runs: by fork on Linux, and elsewhere by spawn.

    A fork keeps all that the caller has set up, so it is tried even beside threads. Once a run has hung,
    `prepare_spawn` turns it over to a fresh process. OPTBENCH_START_METHOD forces either
    way. Create the launcher before the plugins are loaded, to tell their threads from the caller's.
    """

    def __init__(self, notice: Callable[[str], None] = lambda message: None) -> None:
        self._forced = os.environ.get("OPTBENCH_START_METHOD")
        if self._forced and self._forced not in ("fork", "spawn"):
            raise InputError(f"OPTBENCH_START_METHOD must be fork or spawn, not {self._forced!r}.")
        self._notice, self._earlier_threads = notice, python_threads()
        self._has_threads: WeakKeyDictionary[Instance, bool] = WeakKeyDictionary()
        self._spawned: WeakSet[Instance | Job] = WeakSet()

    def start(self, job: Job, memory: int | None) -> Child:
        """Start a run's process."""
        must_spawn = sys.platform != "linux" or job.instance.holds_processes
        if self._forced == "spawn" or (must_spawn and not self._forced):
            return _Spawned(pickled_job(job), len(job.prices), memory)
        if job in self._spawned or job.instance in self._spawned:
            with suppress(Exception):  # this method cannot be sent, but may not need the threads
                return _Spawned(pickled_job(job), len(job.prices), memory)
        return _Forked(job, memory)

    def may_hang_in_fork(self, job: Job) -> bool:
        """Tell whether the job may wait for a thread of this process. optbench's own code never does."""
        if self._forced or not job.has_user_code:
            return False
        if job.instance not in self._has_threads:
            found = has_worker_threads(self._earlier_threads, holds_unpicklable=job.instance.content is None)
            self._has_threads[job.instance] = found
        return self._has_threads[job.instance]

    def prepare_spawn(self, job: Job) -> bool:
        """Start the job in a fresh process from now on. Return False if it cannot be sent to one."""
        try:
            pickled_job(job)
        except Exception:
            return False
        plugin = job.choice.plugin  # a user's method may be the cause itself, and then other runs can fork
        self._spawned.add(job.instance if plugin and plugin.is_built_in else job)
        self._notice(_SPAWNING)
        return True


class _Forked:
    """A forked process. It inherits the built problem, so the start-up time does not depend on the data."""

    is_forked = True

    def __init__(self, job: Job, memory: int | None) -> None:
        self.buffer = TraceBuffer(mmap.mmap(-1, CAPACITY), len(job.prices))
        self._status: int | None = None
        parent = os.getpid()
        _flush()
        with warnings.catch_warnings(action="ignore"):  # of threads, which `Launcher` watches for
            self.pid = os.fork()
        if self.pid == 0:
            _child_main(job, self.buffer, parent, memory)

    def poll(self) -> int | None:
        if self._status is None:
            pid, status = os.waitpid(self.pid, os.WNOHANG)
            self._status = os.waitstatus_to_exitcode(status) if pid else None
        return self._status

    def close(self) -> None:
        if self._status is None:
            os.kill(self.pid, signal.SIGKILL)
            self._status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        _kill_group(self.pid)


class _Spawned:
    """A fresh interpreter, which receives the pickled job. The trace buffer is a sparse file."""

    is_forked = False

    def __init__(self, job: bytes, kinds: int, memory: int | None) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="optbench-", ignore_cleanup_errors=True)
        folder = Path(self._folder.name)
        (folder / "job").write_bytes(job)
        with (folder / "trace").open("wb") as file:
            file.truncate(CAPACITY)
        self.buffer = _buffer_in(folder, kinds)
        command = [
            sys.executable,
            "-c",
            _SPAWN_SCRIPT,
            *map(str, (folder, kinds, os.getpid(), memory or 0)),
            *sys.path,
        ]
        self._process = subprocess.Popen(command, env=_environment(), stdin=subprocess.DEVNULL)
        self.pid = self._process.pid

    def poll(self) -> int | None:
        return self._process.poll()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        _kill_group(self.pid)
        self._folder.cleanup()


def _environment() -> dict[str, str]:
    """A script usually turns on JAX's double precision itself, which a fresh process would not repeat."""
    is_double = getattr(getattr(sys.modules.get("jax"), "config", None), "jax_enable_x64", False)
    return os.environ | ONE_THREAD | ({"JAX_ENABLE_X64": "1"} if is_double else {})


def serve(folder: str, kinds: int, parent: int, memory: int) -> NoReturn:
    """Load the job from the folder and execute it. This is the entry point of a spawned process."""
    buffer = _buffer_in(Path(folder), kinds)
    try:
        job = loaded_job(Path(folder, "job").read_bytes())
    except Exception as error:
        reason = f"The run could not be loaded in a fresh process: {describe_exception(error)}"
        buffer.append(ChildResult(Termination(Status.FAILED, reason), (0.0, 0.0)))
        _exit(1)
    _child_main(job, buffer, parent, memory)


def _buffer_in(folder: Path, kinds: int) -> TraceBuffer:
    with (folder / "trace").open("r+b") as file:
        return TraceBuffer(mmap.mmap(file.fileno(), CAPACITY), kinds)


def _child_main(job: Job, buffer: TraceBuffer, parent: int, memory: int | None) -> NoReturn:
    """Execute the run, and exit without ever returning into the parent's code."""
    try:
        _detach(parent)
        if memory:
            cap_address_space(memory)
            buffer.header[FOOTPRINT] = footprint(os.getpid())
        drive(job, buffer, partial(_exit, 0))
    except BaseException:
        traceback.print_exc()
    finally:
        _exit(1)


def _exit(status: int) -> NoReturn:
    try:
        _flush()
    finally:
        os._exit(status)


def _detach(parent: int) -> None:
    """Form a process group that can be killed as a whole, gets no Ctrl-C, and dies with the parent."""
    gc.freeze()  # garbage collection would copy every page of the parent, and add to the method's time
    os.environ.update(ONE_THREAD)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        return
    os.setpgid(0, 0)
    for interrupt in _INTERRUPTS:
        signal.signal(interrupt, signal.SIG_DFL)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)


def _kill_group(leader: int) -> None:
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
