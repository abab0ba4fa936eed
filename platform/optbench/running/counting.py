"""Counts, prices and times the oracle calls, and refuses the one that would exceed the budget."""

import math
import sys
from collections.abc import Callable, Mapping
from functools import partial
from inspect import CO_VARARGS, CO_VARKEYWORDS
from time import perf_counter
from typing import Any, NoReturn

from numpy.random import Generator

from optbench.contract.oracle import Oracle
from optbench.contract.problem import Query
from optbench.running.job import Job
from optbench.running.trace_buffer import COUNTS, ORACLE_SECONDS, TraceBuffer

_ROUNDING = 1e-9
"""Fractional prices add up with rounding, which must not cost a run its last call."""
_QUICK = 20e-6
_STREAK, _STRIDE = 128, 31
"""After _STREAK calls in a row under _QUICK seconds, one call in _STRIDE is timed and stands for them all.

The stride is a prime, so that it does not coincide with a method's pattern of calls.
"""

_Function = Callable[..., Any]


class CallCounter:
    """Wraps a method's oracles, and adds each call to the trace buffer's counters.

    The wrappers' time counts as the method's, so the usual call, with one point, has a fast path.
    """

    def __init__(self, job: Job, buffer: TraceBuffer, refuse: Callable[[], NoReturn]) -> None:
        budget = job.settings.budget
        self._left = sys.float_info.max if budget is None else budget * (1 + _ROUNDING)
        self._job, self._counters, self._refuse = job, buffer.counters, refuse
        self._slots = {kind: COUNTS + index for index, kind in enumerate(job.prices)}

    def oracle(self, rng: Generator) -> Oracle:
        """Return the oracles that the job's method declared."""
        return Oracle({name: self._counted(query, rng) for name, query in self._job.queries.items()})

    def close(self) -> None:
        """Refuse every further call."""
        self._left = -math.inf

    def _counted(self, query: Query, rng: Generator) -> _Function:
        function = partial(query.function, rng=rng) if query.random else query.function
        counts = query.counts or {}
        if list(counts.values()) == [1] and _takes_only_x(function):
            return self._of_one_point(function, *counts)
        return self._of_anything(function, counts)

    def _of_one_point(self, function: _Function, kind: str) -> _Function:
        counters, slot, price, timer = (
            self._counters,
            self._slots[kind],
            self._job.prices[kind],
            _Timer(self._counters),
        )

        def call(x: Any) -> Any:
            left = self._left - price
            if left < 0.0:
                self._refuse()
            self._left = left
            counters[slot] += 1.0
            timer.wait -= 1
            return function(x) if timer.wait else timer.time(function, x)

        call.__qualname__ = f"oracle.{kind}"
        return call

    def _of_anything(self, function: _Function, counts: Mapping[str, int | Callable[..., int]]) -> _Function:
        counters, timer = self._counters, _Timer(self._counters)
        parts = [(self._slots[kind], self._job.prices[kind], number) for kind, number in counts.items()]
        is_fixed = not any(map(callable, counts.values()))

        def charge(*arguments: Any, **named: Any) -> tuple[float, list[tuple[int, float]]]:
            price, made = 0.0, []
            for slot, each, number in parts:
                calls = number(*arguments, **named) if callable(number) else number
                price += each * calls
                made.append((slot, float(calls)))
            return price, made

        usual = charge() if is_fixed else None

        def call(*arguments: Any, **named: Any) -> Any:
            price, made = usual or charge(*arguments, **named)
            left = self._left - price
            if left < 0.0:
                self._refuse()
            self._left = left
            for slot, calls in made:
                counters[slot] += calls
            timer.wait -= 1
            return function(*arguments, **named) if timer.wait else timer.time(function, *arguments, **named)

        return call


class _Timer:
    """Times one oracle. `wait` counts down the calls to the next one that is timed."""

    __slots__ = ("_counters", "_last", "_streak", "_stride", "wait")

    def __init__(self, counters: "memoryview[float]") -> None:
        self._counters, self._streak, self._last = counters, 0, 0.0
        self.wait = self._stride = 1

    def time(self, function: _Function, /, *arguments: Any, **named: Any) -> Any:
        counters = self._counters
        before = counters[ORACLE_SECONDS]
        counters[ORACLE_SECONDS] -= perf_counter()
        try:
            return function(*arguments, **named)
        finally:
            seconds = counters[ORACLE_SECONDS] + perf_counter() - before
            is_quick = seconds < _QUICK
            # A slow call may have been interrupted, so it stands only for itself.
            counters[ORACLE_SECONDS] = (
                before + seconds + (self._stride - 1) * (seconds if is_quick else self._last)
            )
            self._streak, self._last = self._streak + 1 if is_quick else 0, seconds
            self.wait = self._stride = _STRIDE if self._streak >= _STREAK else 1


def _takes_only_x(function: _Function) -> bool:
    """Tell whether `call(x)` accepts every call that the function does."""
    code = getattr(function, "__code__", None)
    if code is None or code.co_kwonlyargcount or code.co_flags & (CO_VARARGS | CO_VARKEYWORDS):
        return False
    names = code.co_varnames[hasattr(function, "__self__") : code.co_argcount]
    return names == ("x",) and not function.__defaults__
