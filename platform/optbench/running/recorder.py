"""Receives a method's iterates, measures them on a schedule, and applies the stopping rule."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from time import perf_counter
from typing import Any, NoReturn

import numpy as np

from optbench.contract.arrays import Vector, snapshot
from optbench.contract.errors import ContractViolation
from optbench.contract.method import Step
from optbench.instances.measures import FEASIBLE, measures_of
from optbench.instances.stopping import BlowUpTest, after_exception, non_finite
from optbench.running.counting import CallCounter
from optbench.running.job import Job
from optbench.running.resisting import is_resisting
from optbench.running.stopwatch import readings
from optbench.running.trace_buffer import CLOCK, TraceBuffer
from optbench.running.trace_rows import RowWriter
from optbench.storage.records import Termination

_DOUBLE = np.dtype(np.float64)
_NO_NUMBERS: Mapping[str, Any] = {}
_SPACING = 100
"""After iteration k the next recorded one is k + k/_SPACING, so the first 2·_SPACING are all recorded."""
_EXACT_ROWS = 100_000
"""With `exact`, iterations after this one are still all measured, but recorded only on the schedule."""
_MOST_STOPS = 100
"""A method that catches `StopRun` this many times is abandoned."""


class StopRun(BaseException):
    """Unwinds a method whose run has ended. `except Exception` in the method does not catch it."""


class Recorder:
    """The host's side of a run. The method's stopwatch is paused while the recorder works.

    Attributes:
        counter: Counts the method's oracle calls, and stops the run at the budget.
        termination: The first reason to stop that arose. A method that catches `StopRun` cannot undo it.
        seconds: The stopwatch's readings at that moment.
        iterates: The recorded iterates by iteration, kept only on a resisting oracle.
        better: The lowest value and its iterate, if the run beat the optimum.
    """

    def __init__(
        self, job: Job, buffer: TraceBuffer, on_stop: Callable[[], None], abandon: Callable[[], NoReturn]
    ) -> None:
        self._reference, self._stopping = job.instance.reference, job.stopping
        problem, settings = self._reference.problem, job.settings
        self.counter = CallCounter(job, buffer, partial(self.stop, job.stopping.out_of_budget()))
        self.termination: Termination | None = None
        self.seconds: tuple[float, float] | None = None
        self.iterates: dict[int, Vector] = {}
        self.better: tuple[float, Vector] | None = None
        self._on_stop, self._abandon, self._stops = on_stop, abandon, 0
        self._buffer, self._header, self._counters = buffer, buffer.header, buffer.counters
        self._is_resisting = is_resisting(job)
        measures = {} if self._is_resisting else measures_of(problem, gradient_norm=job.records_gradient_norm)
        self._names, self._measures = list(measures), list(measures.values())
        self._rows = RowWriter(buffer, self._names)
        self._shape, self._limit = problem.start.shape, job.stop_after or settings.iterations
        self._horizon, self._is_exact = settings.horizon, settings.exact
        self._checks_violation, self._no_stop_interval = (
            "violation" in measures,
            job.stopping.no_stop_interval,
        )
        self._blow_up = BlowUpTest(job.stopping)
        self._iteration = self._last_recorded = self._next_scheduled = self._record_all_until = 0
        self._next_measured = 1
        self._latest: tuple[int, Vector, Mapping[str, Any], float, bytes] | None = None

    def record_start(self) -> None:
        """Record the starting point as iteration 0."""
        start, known = self._reference.problem.start, self._reference.at_start
        measured = {
            name: known[name] if name in known else f(start)
            for name, f in zip(self._names, self._measures, strict=True)
        }
        self._record(0, start, _NO_NUMBERS, 0.0, self._counters.tobytes(), list(measured.values()))
        if not self._is_resisting and (termination := self._stopping.at_start(measured)):
            self.stop(termination)

    def run_generator(self, method: Callable[[], object]) -> object:
        """Receive the iterates of a generator until the run ends, and return the generator's result."""
        header, clock, receive = self._header, perf_counter, self._receive
        header[CLOCK] = clock()
        if not isinstance(steps := method(), Iterator):
            raise TypeError("a method of (oracle, model) must yield its points, but this one returned")
        while True:
            try:
                step = next(steps)
            except StopIteration as end:
                return end.value
            seconds = clock() - header[CLOCK]
            receive(step, seconds)
            header[CLOCK] = clock() - seconds

    def run_with_callback(self, method: Callable[[Callable[[Vector | Step], None]], object]) -> object:
        """Receive the iterates of a method that has its own loop, and return the method's result."""
        header, clock, receive = self._header, perf_counter, self._receive

        def report(step: Vector | Step) -> None:
            seconds = clock() - header[CLOCK]
            try:
                receive(step, seconds)
            finally:
                header[CLOCK] = clock() - seconds

        header[CLOCK] = clock()
        return method(report)

    def stop(self, termination: Termination) -> NoReturn:
        """End the run by raising `StopRun` inside the method."""
        if self.termination is None:
            self.termination, self.seconds = termination, readings(self._buffer, perf_counter())
            self.counter.close()
            self._on_stop()
        self._stops += 1
        if self._stops > _MOST_STOPS:
            self._abandon()
        raise StopRun

    def measure_latest(self, *, is_last: bool) -> Termination | None:
        """Measure the latest iterate, unless it is recorded. Return a termination if it ends the run."""
        if self._latest is None or self._latest[0] == self._last_recorded:
            return None
        k, x, numbers, seconds, counters = self._latest
        if x.dtype is not _DOUBLE or x.shape != self._shape:
            if x.dtype.kind not in "fiub" or (x.shape or (1,)) != self._shape:
                self._latest = None
                return after_exception(_not_a_point(x, k, self._shape))
            x = np.asarray(x, dtype=np.float64).reshape(self._shape)
        measured, termination = self._measure(x)
        is_scheduled = k >= self._next_scheduled
        if is_scheduled:
            self._next_scheduled = k + max(1, k // _SPACING)
            self._record_all_until = min(_EXACT_ROWS, k + self._rows.rows_to_spare()) if self._is_exact else 0
        # The horizon is always recorded, since some theorems bound that iteration alone.
        is_final = is_last or termination is not None or k == self._horizon
        if is_scheduled or is_final or k <= self._record_all_until:
            self._record(k, x, numbers, seconds, counters, measured)
        if not self._is_exact:
            scheduled = self._next_scheduled
            self._next_measured = min(scheduled, self._horizon) if k < self._horizon else scheduled
        return termination

    def _receive(self, step: Any, seconds: float) -> None:
        """Pause the stopwatch, and take the next iterate. Raises `StopRun` if the run ends."""
        self._header[CLOCK] = -seconds
        if self.termination is not None:
            self.stop(self.termination)
        self._iteration = k = self._iteration + 1
        point, numbers = (step.point, step.numbers) if isinstance(step, Step) else (step, _NO_NUMBERS)
        # Every iterate is copied, because the budget or the time may run out before the next one.
        self._latest = (k, snapshot(point), numbers, seconds, self._counters.tobytes())
        if k >= self._next_measured:
            if termination := self.measure_latest(is_last=k == self._limit):
                self.stop(termination)
            if k == self._limit:
                self.stop(self._stopping.out_of_iterations(k))

    def _measure(self, x: Vector) -> tuple[list[float], Termination | None]:
        # The sum of squares is the quicker test, but it may overflow for a finite x.
        if not math.isfinite(np.vdot(x, x)) and not np.isfinite(x).all():
            return [math.nan] * len(self._names), non_finite(x)
        if self._is_resisting:
            return [], None
        values = [measure(x) for measure in self._measures]  # the value first, then any violation
        low, high = self._no_stop_interval
        if low < values[0] < high and (not self._checks_violation or values[1] <= FEASIBLE):
            return values, None
        measured = dict(zip(self._names, values, strict=True))
        if self._reference.is_beaten_by(measured) and (self.better is None or values[0] < self.better[0]):
            self.better = (values[0], x)
        return values, self._stopping.at_point(measured) or self._blow_up.at_point(measured)

    def _record(
        self,
        k: int,
        x: Vector,
        numbers: Mapping[str, Any],
        seconds: float,
        counters: bytes,
        measured: list[float],
    ) -> None:
        if self._is_resisting:
            self.iterates[k] = x
        self._rows.write(k, seconds, counters, measured, numbers)
        self._last_recorded = k


def _not_a_point(point: Any, k: int, shape: tuple[int, ...]) -> ContractViolation:
    kind = type(point.flat[0]).__name__ if point.size else "empty sequence"
    got = f"an array of shape {point.shape}" if point.dtype.kind in "fiu" else f"a {kind}"
    return ContractViolation(f"the method gave {got} at iteration {k}, but a point has the shape {shape}")
