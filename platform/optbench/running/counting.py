"""Counts and times oracle calls, adds up their cost, and stops the run before a call exceeds the budget."""

import math
import os
import sys
from collections.abc import Callable, Mapping
from functools import partial
from time import perf_counter
from typing import Any, NoReturn

from numpy.random import Generator

from optbench.contract.errors import ContractViolation
from optbench.contract.isolation import takes_only_x
from optbench.contract.oracle import Oracle
from optbench.contract.problem import Query
from optbench.running.job import Job
from optbench.running.trace_buffer import CALLED_FROM_CHILD, COUNTS, ORACLE_SECONDS, TraceBuffer

_ROUNDING = 1e-9
"""The relative slack on the budget, so that rounding in a sum of fractional costs cannot lose a call."""
_FAST_CALL_SECONDS = 20e-6
_FAST_CALLS_BEFORE_SAMPLING, _STRIDE = 128, 31
"""Reading the clock slows a fast oracle. After enough fast calls in a row, one call in _STRIDE is timed.

That call's time also serves as the estimate for the untimed calls. The stride is a prime, so that it does not
coincide with a period in the method's calls.
"""

FROM_CHILD = (
    "The method called an oracle from a child process, where calls cannot be counted: use threads or a loop."
)

_Function = Callable[..., Any]


class CallCounter:
    """Wraps a method's oracles, and adds each call to the trace buffer's counters.

    The wrappers' time counts as the method's, so the common call `oracle(x)` has a fast path.
    """

    def __init__(self, job: Job, buffer: TraceBuffer, refuse: Callable[[], NoReturn]) -> None:
        budget = job.settings.budget
        self._budget_left = sys.float_info.max if budget is None else budget * (1 + _ROUNDING)
        self._job, self._counters, self._refuse = job, buffer.counters, refuse
        self._slots = {kind: COUNTS + index for index, kind in enumerate(job.prices)}
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=partial(self._close_in_child, buffer))

    def oracle(self, rng: Generator) -> Oracle:
        """Return counting versions of the oracles that the job's method declared."""
        return Oracle({name: self._counted(query, rng) for name, query in self._job.queries.items()})

    def close(self) -> None:
        """Refuse every further call."""
        self._budget_left = -math.inf

    def _close_in_child(self, buffer: TraceBuffer) -> None:
        """Refuse the calls of a forked process, which would race for the counters and ignore the budget."""

        def refuse() -> NoReturn:
            buffer.header[CALLED_FROM_CHILD] = 1  # the method may never see the exception
            raise ContractViolation(FROM_CHILD)

        self.close()
        self._refuse = refuse

    def _counted(self, query: Query, rng: Generator) -> _Function:
        function = partial(query.function, rng=rng) if query.random else query.function
        counts = query.counts or {}
        if list(counts.values()) == [1] and takes_only_x(function):
            return self._wrap_single_point(function, *counts)
        return self._wrap_general(function, counts)

    def _wrap_single_point(self, function: _Function, kind: str) -> _Function:
        counters, slot, price, timer = (
            self._counters,
            self._slots[kind],
            self._job.prices[kind],
            _Timer(self._counters),
        )

        def call(x: Any) -> Any:
            left = self._budget_left - price
            if left < 0.0:
                self._refuse()
            self._budget_left = left
            counters[slot] += 1.0
            timer.wait -= 1
            return function(x) if timer.wait else timer.time(function, x)

        call.__qualname__ = f"oracle.{kind}"
        return call

    def _wrap_general(self, function: _Function, counts: Mapping[str, int | Callable[..., int]]) -> _Function:
        counters, timer = self._counters, _Timer(self._counters)
        parts = [(self._slots[kind], self._job.prices[kind], number) for kind, number in counts.items()]
        is_fixed = not any(map(callable, counts.values()))

        def charge(*arguments: Any, **named: Any) -> tuple[float, list[tuple[int, float]]]:
            price, increments = 0.0, []
            for slot, unit_price, number in parts:
                calls = number(*arguments, **named) if callable(number) else number
                price += unit_price * calls
                increments.append((slot, float(calls)))
            return price, increments

        fixed_charge = charge() if is_fixed else None

        def call(*arguments: Any, **named: Any) -> Any:
            price, increments = fixed_charge or charge(*arguments, **named)
            left = self._budget_left - price
            if left < 0.0:
                self._refuse()
            self._budget_left = left
            for slot, calls in increments:
                counters[slot] += calls
            timer.wait -= 1
            return function(*arguments, **named) if timer.wait else timer.time(function, *arguments, **named)

        return call


class _Timer:
    """Times one oracle. `wait` is the number of calls until the next timed call."""

    __slots__ = ("_counters", "_fast_calls", "_last", "_stride", "wait")

    def __init__(self, counters: "memoryview[float]") -> None:
        self._counters, self._fast_calls, self._last = counters, 0, 0.0
        self.wait = self._stride = 1

    def time(self, function: _Function, /, *arguments: Any, **named: Any) -> Any:
        counters = self._counters
        before = counters[ORACLE_SECONDS]
        counters[ORACLE_SECONDS] -= perf_counter()
        try:
            return function(*arguments, **named)
        finally:
            seconds = counters[ORACLE_SECONDS] + perf_counter() - before
            is_fast = seconds < _FAST_CALL_SECONDS
            # A slow call may have been interrupted, so the untimed calls get the previous sample's time.
            counters[ORACLE_SECONDS] = (
                before + seconds + (self._stride - 1) * (seconds if is_fast else self._last)
            )
            self._fast_calls, self._last = self._fast_calls + 1 if is_fast else 0, seconds
            self.wait = self._stride = _STRIDE if self._fast_calls >= _FAST_CALLS_BEFORE_SAMPLING else 1
