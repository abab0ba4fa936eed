"""Measures a method's own time: the wall time since its start, less the host's measurements and imports.

The stopwatch's whole state is the slot `CLOCK` of the trace buffer's header, so the time can be read even if
the process is killed. While the stopwatch runs, the slot holds the current `perf_counter()` minus the
method's seconds, which is positive. While the stopwatch is paused, the slot holds minus the method's seconds.
"""

import builtins
import sys
from time import perf_counter
from typing import Any

from optbench.running.trace_buffer import CLOCK, ORACLE_SECONDS, TraceBuffer


def discount_imports(buffer: TraceBuffer) -> None:
    """From now on, exclude the time of every import in this process from the method's time."""
    original, header, counters = builtins.__import__, buffer.header, buffer.counters

    def untimed_import(name: str, *arguments: Any, **named: Any) -> Any:
        origin = header[CLOCK]
        if origin <= 0:
            return original(name, *arguments, **named)
        loaded, since = len(sys.modules), perf_counter()
        header[CLOCK] = origin - since
        try:
            return original(name, *arguments, **named)
        finally:
            pause = perf_counter() - since if len(sys.modules) > loaded else 0.0
            header[CLOCK] = origin + pause
            if counters[ORACLE_SECONDS] < 0:  # the import is inside a timed oracle call
                counters[ORACLE_SECONDS] -= pause

    builtins.__import__ = untimed_import


def readings(buffer: TraceBuffer, now: float) -> tuple[float, float]:
    """Return the method's seconds up to the clock reading `now`, and the part of them spent in oracles."""
    state, in_oracles = buffer.header[CLOCK], buffer.counters[ORACLE_SECONDS]
    seconds = now - state if state > 0 else 0.0 - state
    # If only a sample of the calls was timed, the oracle time is an estimate, and may exceed the total.
    return seconds, min(in_oracles if in_oracles >= 0 else in_oracles + now, seconds)
