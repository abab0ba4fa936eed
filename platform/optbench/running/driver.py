"""Calls the method, and turns its return value or exception into a status. This runs in the child process."""

import random
import signal
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice
from time import perf_counter
from typing import Any, NoReturn

import numpy as np

from optbench.contract.arrays import Vector
from optbench.instances.stopping import RETURNED, after_exception, final_status
from optbench.running.inputs import InputLog
from optbench.running.job import Job
from optbench.running.recorder import Recorder, StopRun
from optbench.running.resisting import RevealedProblem, is_resisting, reveal
from optbench.running.stopwatch import discount_overheads, readings
from optbench.running.trace_buffer import FINISHING, STARTED, TraceBuffer
from optbench.storage.records import Termination

_LONGEST_ALARM = 1e8
_CLEANUP_SECONDS = 2.0
"""The time that a method's `finally` blocks get once its run has ended."""


@dataclass(frozen=True)
class ChildResult:
    """The closing entry of a trace buffer. If there are several, the last one counts.

    Attributes:
        termination: How the run ended.
        seconds: The method's time, and the part of that time spent in oracles.
        better_point: The best iterate, if it beat the optimum.
        revealed: For a resisting oracle.
        imported: The SciPy modules that the run loaded.
        out_of_memory: The run failed with a `MemoryError`.
    """

    termination: Termination
    seconds: tuple[float, float]
    better_point: Vector | None = None
    revealed: RevealedProblem | None = None
    imported: tuple[str, ...] = ()
    out_of_memory: bool = False


def drive(job: Job, buffer: TraceBuffer, exit_process: Callable[[], NoReturn]) -> NoReturn:
    """Run the method, write its rows and its `ChildResult` to the buffer, and exit."""
    # A method that draws from the global generators breaks the contract, but is at least repeatable.
    random.seed(job.seed or 0)
    np.random.seed(job.seed or 0)
    np.seterr(all="ignore")  # the host reports what is not finite
    _Driver(job, buffer, exit_process).run()


class _Driver:
    def __init__(self, job: Job, buffer: TraceBuffer, exit_process: Callable[[], NoReturn]) -> None:
        self._job, self._buffer, self._exit = job, buffer, exit_process
        self._modules_at_start = len(sys.modules)
        self._memory_errors: list[Termination] = []
        self._recorder = Recorder(job, buffer, self._stopped, self._abandon)

    def run(self) -> NoReturn:
        self._finish(*self._attempt(self._call_method))

    def _call_method(self) -> object:
        job, recorder = self._job, self._recorder
        method_rng, oracle_rng = job.generators()
        oracle, model = recorder.counter.oracle(oracle_rng), job.model(method_rng)
        method = partial(job.choice.method.function, oracle, model, **job.choice.parameters)
        run = recorder.run_with_callback if job.choice.method.owns_loop else recorder.run_generator
        if job.has_user_code:
            sys.addaudithook(InputLog(self._buffer))
        discount_overheads(self._buffer)
        _set_alarm(job.settings.timeout, lambda *_: recorder.stop(job.stopping.out_of_time()))
        try:
            self._buffer.header[STARTED] = perf_counter()
            recorder.record_start()
            return run(method)
        finally:
            if recorder.termination is None:
                _set_alarm(0, signal.SIG_IGN)

    def _stopped(self) -> None:
        """Record the termination before the method unwinds, since the method may block while it does."""
        recorder = self._recorder
        assert recorder.termination is not None
        assert recorder.seconds is not None
        self._buffer.append(ChildResult(recorder.termination, recorder.seconds, self._better_point()))
        if threading.current_thread() is threading.main_thread():
            _set_alarm(_CLEANUP_SECONDS, lambda *_: self._abandon())

    def _abandon(self) -> NoReturn:
        """Finish from inside a method that keeps catching `StopRun`, or that blocks while it unwinds."""
        self._finish(None, None)

    def _finish(self, returned: object, raised: Termination | None) -> NoReturn:
        job, buffer, recorder = self._job, self._buffer, self._recorder
        _set_alarm(0, signal.SIG_IGN)
        seconds = recorder.seconds or readings(buffer, perf_counter())
        termination = recorder.termination or raised
        # This first result stands if the process is killed while it measures the last iterate.
        buffer.append(ChildResult(termination or RETURNED, seconds))
        if termination is None:
            verified, failure = self._attempt(partial(job.stopping.after_return, returned))
            termination = failure or verified
        at_last_iterate, failure = self._attempt(partial(recorder.measure_latest, is_last=True))
        termination = final_status(termination, at_last_iterate or failure)
        revealed = None
        if is_resisting(job):
            buffer.header[FINISHING] = 1
            revealed, failure = self._attempt(partial(reveal, job, recorder.iterates))
            termination = failure or termination
        better_point = self._better_point()
        out_of_memory = termination in self._memory_errors
        buffer.append(
            ChildResult(termination, seconds, better_point, revealed, self._imported(), out_of_memory)
        )
        self._exit()

    def _attempt(self, action: Callable[[], Any]) -> tuple[Any, Termination | None]:
        """Return the action's result, or the termination for the exception that the action raised."""
        try:
            return action(), None
        except StopRun:
            return None, None
        except BaseException as error:
            termination = after_exception(error)
            if isinstance(error, MemoryError):
                self._memory_errors.append(termination)
            return None, termination

    def _better_point(self) -> Vector | None:
        return self._recorder.better[1] if self._recorder.better else None

    def _imported(self) -> tuple[str, ...]:
        new = islice(reversed(sys.modules), max(len(sys.modules) - self._modules_at_start, 0))
        return tuple(name for name in new if name.startswith("scipy.") and "._" not in name)


def _set_alarm(seconds: float, handler: Any) -> None:
    """Windows has no alarm, so there the host kills a run that is out of time."""
    if hasattr(signal, "setitimer"):
        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST_ALARM))
