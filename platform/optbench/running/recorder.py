"""Takes the points of a run, measures some of them, and ends the run."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from time import perf_counter
from typing import Any, NoReturn

import numpy as np

from optbench.contract.arrays import Vector, snapshot
from optbench.contract.method import Step
from optbench.instances.measures import FEASIBLE, measures_of
from optbench.running.counting import CallCounter
from optbench.running.job import Job
from optbench.running.stopwatch import readings
from optbench.running.trace_buffer import CLOCK, TraceBuffer
from optbench.running.trace_rows import RowWriter
from optbench.storage.records import Status, Termination

_DOUBLE = np.dtype(np.float64)
_NO_NUMBERS: Mapping[str, Any] = {}
_SPACING = 100
"""Recorded iterations are at most 1/_SPACING apart, so the first 2·_SPACING are all recorded."""
_EXACT_ROWS = 100_000
"""With `exact`, later iterations are still all measured, but kept only on the usual schedule."""
_REFUSALS = 100
_PEAKS = 4
"""A run has blown up once it has set so many records among huge errors."""


class StopRun(BaseException):
    """Unwinds a method whose run has ended. It is no `Exception`, so that the method's handlers miss it."""


class Recorder:
    """The host's side of a run, off the method's clock. It calls `abandon` if `StopRun` is caught too often.

    Attributes:
        meter: Counts the method's calls, and ends the run with the budget.
        ending: The first reason to end that arose. A method that catches `StopRun` cannot undo it.
        seconds: The stopwatch's readings at that moment.
        points: The recorded points by iteration, kept only for a problem that is revealed afterwards.
        better: The lowest value and its point, if the run beat an estimated optimum.
    """

    def __init__(self, job: Job, buffer: TraceBuffer, abandon: Callable[[], NoReturn]) -> None:
        self._judge = judge = job.instance.judge
        spent = Termination(Status.BUDGET, f"It spent the budget of {judge.settings.budget or math.inf:,g}.")
        self.counter = CallCounter(job, buffer, partial(self.end, spent))
        self.ending: Termination | None = None
        self.seconds: tuple[float, float] | None = None
        self.points: dict[int, Vector] = {}
        self.better: tuple[float, Vector] | None = None
        self._abandon, self._refusals = abandon, 0
        self._buffer, self._header, self._counters = buffer, buffer.header, buffer.counters
        self._is_hidden = job.instance.problem.reveal is not None
        measures = {} if self._is_hidden else measures_of(judge.problem, gradient_norm=job.needs_norm)
        self._names, self._measures = list(measures), list(measures.values())
        self._rows = RowWriter(buffer, self._names)
        self._shape, self._limit = judge.problem.start.shape, judge.settings.iterations
        self._horizon, self._is_exact = judge.settings.horizon, judge.settings.exact
        self._checks_violation, self._no_stop_interval = "violation" in measures, judge.no_stop_interval
        self._iteration = self._kept = self._scheduled = self._dense = 0
        self._due = 1
        self._peaks = [judge.huge_error]
        self._latest: tuple[int, Vector, Mapping[str, Any], float, bytes] | None = None

    def begin(self) -> None:
        """Record the start."""
        start, known = self._judge.problem.start, self._judge.at_start
        measured = {
            name: known[name] if name in known else f(start)
            for name, f in zip(self._names, self._measures, strict=True)
        }
        self._keep(0, start, _NO_NUMBERS, 0.0, self._counters.tobytes(), list(measured.values()))
        # A start outside the objective's domain is no fault of the method, which may well step inside.
        if not self._is_hidden and measured["value"] != math.inf and (ending := self._judge.ending(measured)):
            self.end(ending)

    def run_generator(self, method: Callable[[], object]) -> object:
        """Take the points of a generator until the run ends, and return what it returns."""
        header, clock, take = self._header, perf_counter, self._take
        header[CLOCK] = clock()
        if not isinstance(steps := method(), Iterator):
            raise TypeError("a method of (oracle, model) must yield its points, but this one returned")
        while True:
            try:
                step = next(steps)
            except StopIteration as end:
                return end.value
            seconds = clock() - header[CLOCK]
            take(step, seconds)
            header[CLOCK] = clock() - seconds

    def run_with_callback(self, method: Callable[[Callable[[Vector | Step], None]], object]) -> object:
        """Take the points that a method with its own loop reports, and return what it returns."""
        header, clock, take = self._header, perf_counter, self._take

        def report(step: Vector | Step) -> None:
            seconds = clock() - header[CLOCK]
            try:
                take(step, seconds)
            finally:
                header[CLOCK] = clock() - seconds

        header[CLOCK] = clock()
        return method(report)

    def end(self, ending: Termination) -> NoReturn:
        """End the run from within the method."""
        if self.ending is None:
            self.ending, self.seconds = ending, readings(self._buffer, perf_counter())
            self.counter.close()
        self._refusals += 1
        if self._refusals > _REFUSALS:
            self._abandon()
        raise StopRun

    def measure_latest(self, *, is_last: bool) -> Termination | None:
        """Measure the latest point unless it has been recorded, and return the ending that it brings."""
        if self._latest is None or self._latest[0] == self._kept:
            return None
        k, x, numbers, seconds, counters = self._latest
        if x.dtype is not _DOUBLE or x.shape != self._shape:
            if x.dtype.kind not in "fiub" or (x.shape or (1,)) != self._shape:
                self._latest = None
                return _no_point(x, k, self._shape)
            x = np.asarray(x, dtype=np.float64).reshape(self._shape)
        measured, ending = self._measure(x)
        is_scheduled = k >= self._scheduled
        if is_scheduled:
            self._scheduled = k + max(1, k // _SPACING)
            self._dense = min(_EXACT_ROWS, k + self._rows.rows_to_spare()) if self._is_exact else 0
        # Some theorems speak only of the horizon.
        if k <= self._dense or is_scheduled or is_last or ending is not None or k == self._horizon:
            self._keep(k, x, numbers, seconds, counters, measured)
        if not self._is_exact:
            self._due = min(self._scheduled, self._horizon) if k < self._horizon else self._scheduled
        return ending

    def _take(self, step: Any, seconds: float) -> None:
        """Stop the stopwatch, and take the point of the next iteration. Raises `StopRun` if the run ends."""
        self._header[CLOCK] = -seconds
        if self.ending is not None:
            self.end(self.ending)
        self._iteration = k = self._iteration + 1
        point, numbers = (step.point, step.numbers) if isinstance(step, Step) else (step, _NO_NUMBERS)
        # Kept at every iteration, because the budget or the time may run out before the next.
        self._latest = (k, snapshot(point), numbers, seconds, self._counters.tobytes())
        if k >= self._due:
            if ending := self.measure_latest(is_last=k == self._limit):
                self.end(ending)
            if k == self._limit:
                self.end(Termination(Status.BUDGET, f"It made the {k:,} iteration{'s' * (k > 1)} allowed."))

    def _measure(self, x: Vector) -> tuple[list[float], Termination | None]:
        # The sum of squares is the quicker test, though it may overflow.
        if not math.isfinite(np.vdot(x, x)) and not np.isfinite(x).all():
            what = "NaN" if np.isnan(x).any() else "infinite"
            return [math.nan] * len(self._names), Termination(Status.DIVERGED, f"The point became {what}.")
        if self._is_hidden:
            return [], None
        values = [measure(x) for measure in self._measures]  # the value first, then any violation
        low, high = self._no_stop_interval
        if low < values[0] < high and (not self._checks_violation or values[1] <= FEASIBLE):
            return values, None
        measured = dict(zip(self._names, values, strict=True))
        if self._judge.beats_estimate(measured) and (self.better is None or values[0] < self.better[0]):
            self.better = (values[0], x)
        return values, self._judge.ending(measured) or self._blow_up(measured)

    def _blow_up(self, measured: dict[str, float]) -> Termination | None:
        """An adaptive step may throw one point far out and then recover, so one huge error is not enough."""
        error = self._judge.errors(measured)[0]
        if self._peaks[-1] < error < math.inf:
            self._peaks.append(error)
        return (
            Termination(Status.DIVERGED, f"The error grew to {error:.1e}.")
            if len(self._peaks) > _PEAKS
            else None
        )

    def _keep(
        self,
        k: int,
        x: Vector,
        numbers: Mapping[str, Any],
        seconds: float,
        counters: bytes,
        measured: list[float],
    ) -> None:
        if self._is_hidden:
            self.points[k] = x
        self._rows.write(k, seconds, counters, measured, numbers)
        self._kept = k


def _no_point(point: Any, k: int, shape: tuple[int, ...]) -> Termination:
    kind = type(point.flat[0]).__name__ if point.size else "empty sequence"
    got = f"an array of shape {point.shape}" if point.dtype.kind in "fiu" else f"a {kind}"
    return Termination(Status.FAILED, f"It gave {got} at iteration {k}, where a point has the shape {shape}.")
