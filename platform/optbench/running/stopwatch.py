"""Measures a method's own time: the wall time since its start, less measuring, imports and printing.

The stopwatch's whole state is the slot `CLOCK` of the trace buffer's header, so the time can be read even if
the process is killed. While the stopwatch runs, the slot holds the current `perf_counter()` minus the
method's seconds, which is positive. While the stopwatch is paused, the slot holds minus the method's seconds.
"""

import importlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from threading import get_ident
from time import perf_counter
from typing import Any

from optbench.contract import isolation
from optbench.running.trace_buffer import CLOCK, IMPORT_SECONDS, ORACLE_SECONDS, TraceBuffer


def discount_overheads(buffer: TraceBuffer) -> None:
    """From now on, exclude this process's imports, printing and large copies from the method's time."""
    # Both `import` and `importlib.import_module` load a module through this function.
    machinery: Any = importlib._bootstrap
    machinery._find_and_load = _untimed(machinery._find_and_load, buffer, is_import=True)
    isolation.copy_large = _untimed(isolation.copy_large, buffer)
    for stream in {sys.stdout, sys.stderr}:
        for name in ("write", "flush"):
            with suppress(AttributeError):
                setattr(stream, name, _untimed(getattr(stream, name), buffer))


def import_seconds(buffer: TraceBuffer, now: float) -> float:
    """Return the time spent on imports up to the clock reading `now`."""
    seconds = buffer.header[IMPORT_SECONDS]
    return seconds if seconds >= 0 else seconds + now


def _untimed(function: Callable[..., Any], buffer: TraceBuffer, *, is_import: bool = False) -> Any:
    header, counters, thread, process = buffer.header, buffer.counters, get_ident(), os.getpid()

    @wraps(function)
    def untimed(*arguments: Any, **named: Any) -> Any:
        origin = header[CLOCK]
        if origin <= 0 or get_ident() != thread or os.getpid() != process:
            return function(*arguments, **named)
        since, imported = perf_counter(), header[IMPORT_SECONDS]
        header[CLOCK] = origin - since
        if is_import:
            header[IMPORT_SECONDS] = imported - since
        try:
            return function(*arguments, **named)
        finally:
            pause = perf_counter() - since
            header[CLOCK] = origin + pause
            if is_import:
                header[IMPORT_SECONDS] = imported + pause
            if counters[ORACLE_SECONDS] < 0:  # the pause is inside a timed oracle call
                counters[ORACLE_SECONDS] -= pause

    return untimed


def readings(buffer: TraceBuffer, now: float) -> tuple[float, float]:
    """Return the method's seconds up to the clock reading `now`, and the part of them spent in oracles."""
    state, in_oracles = buffer.header[CLOCK], buffer.counters[ORACLE_SECONDS]
    seconds = now - state if state > 0 else 0.0 - state
    # If only a sample of the calls was timed, the oracle time is an estimate, and may exceed the total.
    return seconds, min(in_oracles if in_oracles >= 0 else in_oracles + now, seconds)
