"""Runs jobs in parallel, each in its own process, and kills a process that exceeds its time or memory."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from importlib import import_module

from threadpoolctl import threadpool_limits

from optbench.contract.messages import describe_exception
from optbench.execution.fork_safety import StallWatch
from optbench.execution.memory import excess_reason, footprint
from optbench.execution.process import CANNOT_SPAWN, Child, Launcher
from optbench.running.job import Job
from optbench.running.readout import Finished, not_started, read_out
from optbench.running.trace_buffer import FINISHING, FOOTPRINT, STARTED
from optbench.storage.records import Status, Termination
from optbench.storage.settings import count

_GRACE_SECONDS = 0.5
"""The time after a time-out in which a run may stop by itself and measure its last iterate."""
_SETUP_SECONDS = 120.0
"""The time that a process may take to start, or to reveal a resisting oracle's problem."""
_MEMORY_INTERVAL = 0.02
"""The minimum number of seconds between two readings of a run's memory."""
_STALL_SECONDS = 1.0
"""Beside threads, a forked run that waits on a lock for this long is taken to wait for one of them."""
_SHORTEST_WAIT, _LONGEST_WAIT = 0.001, 0.05


@dataclass
class _ActiveRun:
    job: Job
    child: Child
    launched: float
    memory: int | None
    watch: StallWatch | None
    memory_read_at: float = 0.0
    has_hung: bool = False

    def lacks_threads(self) -> bool:
        """Tell, once, that the forked process has hung or aborted, as code does that misses its threads."""
        if self.watch is None or self.has_hung:
            return False
        status = self.child.poll()
        self.has_hung = self.watch.is_stalled() if status is None else status == -signal.SIGABRT
        return self.has_hung

    def finish(self) -> Finished | None:
        """Return the finished run, or None while it runs. A process over its time or memory is killed."""
        status, now = self.child.poll(), time.perf_counter()
        if status is not None:
            termination = Termination(Status.FAILED, _crash_reason(status))
        elif self.memory and self._memory_growth(now) > self.memory:
            termination = Termination(Status.FAILED, excess_reason(self.memory))
        elif now >= self._deadline():
            termination = self.job.stopping.out_of_time()
        else:
            return None
        self.child.close()
        finished = read_out(self.job, self.child.buffer, termination, now)
        recording = finished.recording
        if self.memory and finished.out_of_memory:
            termination = Termination(
                Status.FAILED, f"{excess_reason(self.memory)} {recording.ending.reason}"
            )
        elif self.has_hung and recording.ending.status is Status.TIMEOUT and not recording.effort.iterations:
            termination = Termination(
                Status.FAILED, f"The run hung before its first iteration. {CANNOT_SPAWN}"
            )
        else:
            return finished
        return replace(finished, recording=replace(recording, ending=termination))

    def _memory_growth(self, now: float) -> float:
        at_start = self.child.buffer.header[FOOTPRINT]
        if not at_start or now - self.memory_read_at < _MEMORY_INTERVAL:
            return 0.0
        self.memory_read_at = now
        return footprint(self.child.pid) - at_start

    def _deadline(self) -> float:
        header = self.child.buffer.header
        if not header[STARTED]:
            return self.launched + _SETUP_SECONDS
        return (
            header[STARTED]
            + self.job.settings.timeout
            + (_SETUP_SECONDS if header[FINISHING] else _GRACE_SECONDS)
        )


def worker_count(jobs: int | None) -> int:
    """Return the number that the user gave, or else the number of cores that this process may use."""
    if jobs is not None:
        return count("jobs", jobs)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def make_runs(
    jobs: Iterable[Job],
    workers: int,
    deliver: Callable[[Finished], None],
    tick: Callable[[list[Job]], None],
    memory: int | None = None,
    launcher: Launcher | None = None,
) -> None:
    """Execute the jobs, and deliver each run as it ends. `tick` is called repeatedly with the active jobs.

    No process is left behind, even after an exception. Ctrl-C takes effect between deliveries.
    """
    waiting, active = deque(jobs), list[_ActiveRun]()
    launcher = launcher or Launcher()
    if memory:
        preload(["psutil"])
    with ExitStack() as stack:
        interrupts = stack.enter_context(deferred_interrupts())
        stack.callback(_close, active)
        while (waiting or active) and not interrupts:
            while waiting and len(active) < workers:
                _launch(waiting.popleft(), launcher, memory, active, deliver)
            tick([run.job for run in active])
            for run in [run for run in active if run.lacks_threads() and launcher.prepare_spawn(run.job)]:
                run.child.close()
                active.remove(run)
                waiting.appendleft(run.job)
            ended = [(run, finished) for run in active if (finished := run.finish())]
            for run, finished in ended:
                active.remove(run)
                deliver(finished)
                if waiting and preload(finished.imported):
                    stack.enter_context(threadpool_limits(1))
            if active and not ended:
                since_last_launch = time.perf_counter() - active[-1].launched
                time.sleep(min(max(since_last_launch / 20, _SHORTEST_WAIT), _LONGEST_WAIT))


def _launch(
    job: Job,
    launcher: Launcher,
    memory: int | None,
    active: list[_ActiveRun],
    deliver: Callable[[Finished], None],
) -> None:
    try:
        may_hang = launcher.may_hang_in_fork(job)
        child = launcher.start(job, memory)
        patience = min(_STALL_SECONDS, job.settings.timeout / 2)
        watch = StallWatch(child.pid, patience) if child.is_forked and may_hang else None
        active.append(_ActiveRun(job, child, time.perf_counter(), memory, watch))
    except Exception as error:
        reason = f"The run's process could not be started: {describe_exception(error)}"
        deliver(Finished(job, not_started(Termination(Status.FAILED, reason))))


def _close(active: Iterable[_ActiveRun]) -> None:
    for run in active:
        run.child.close()


def preload(modules: Iterable[str]) -> bool:
    """Import the modules that a run loaded, so that later runs inherit them. Tell whether any was new."""
    new = [name for name in modules if name not in sys.modules and name.count(".") <= 2]
    for name in new:
        with suppress(ImportError):
            import_module(name)
    return bool(new)


@contextmanager
def deferred_interrupts() -> Iterator[list[int]]:
    """Record SIGINT and SIGTERM in the yielded list. If any arrived, raise KeyboardInterrupt on exit."""
    received: list[int] = []
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                previous = signal.signal(number, lambda number, _: received.append(number))
                stack.callback(signal.signal, number, signal.SIG_DFL if previous is None else previous)
        yield received
    if received:
        raise KeyboardInterrupt


def _crash_reason(status: int) -> str:
    if status >= 0:
        return f"The run's process exited with status {status} in the middle of the run."
    name = signal.Signals(-status).name if -status in set(signal.Signals) else f"signal {-status}"
    hint = ", which is how the system ends a process that uses too much memory" if name == "SIGKILL" else ""
    return f"The run's process was killed by {name}{hint}."
