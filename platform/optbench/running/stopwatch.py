"""A method's own time: the wall time since its start, less the host's measuring and any imports.

The stopwatch is one slot of the journal's header, so that a kill at any moment leaves it readable. While it
runs, the slot holds the clock's reading at which it would have shown 0. While it stands, it holds minus the
seconds so far.
"""

import builtins
import sys
from time import perf_counter
from typing import Any

from optbench.running.trace_buffer import CLOCK, ORACLE_SECONDS, TraceBuffer


def discount_imports(buffer: TraceBuffer) -> None:
    """From now on, take every import in this process off the stopwatch."""
    original, header, counters = builtins.__import__, buffer.header, buffer.counters

    def import_off_the_clock(name: str, *arguments: Any, **named: Any) -> Any:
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
            if counters[ORACLE_SECONDS] < 0:  # within a timed call
                counters[ORACLE_SECONDS] -= pause

    builtins.__import__ = import_off_the_clock


def readings(buffer: TraceBuffer, now: float) -> tuple[float, float]:
    """Return the method's seconds up to a reading of the clock, and those of them that were in oracles."""
    state, in_oracles = buffer.header[CLOCK], buffer.counters[ORACLE_SECONDS]
    seconds = now - state if state > 0 else 0.0 - state
    # Where calls are sampled, their time is an estimate.
    return seconds, min(in_oracles if in_oracles >= 0 else in_oracles + now, seconds)
