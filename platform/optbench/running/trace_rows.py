"""The layout of trace rows: how a run packs them into the trace buffer, and how the host unpacks them."""

import math
import struct
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from optbench.contract.arrays import Vector
from optbench.instances.measures import scalar
from optbench.running.trace_buffer import CAPACITY, TraceBuffer

ITERATION, SECONDS, COUNTERS = range(3)
"""The first columns of a row. The measures follow the counters, and the named numbers come last."""

_HALF_CAPACITY = CAPACITY // 32
"""Half of the numbers that fit in the trace buffer's rows."""


class Layout(NamedTuple):
    """A log entry that names the columns of the rows from `offset` on, which is counted in numbers.

    Each layout keeps the columns of the previous one, and adds to them.
    """

    offset: int
    measures: tuple[str, ...]
    numbers: tuple[str, ...]


class RowWriter:
    """Packs rows, and logs a new layout whenever a step has a named number that no earlier step had."""

    def __init__(self, buffer: TraceBuffer, measures: Sequence[str]) -> None:
        self._buffer, self._measures = buffer, tuple(measures)
        self._start_layout(())

    def write(
        self, k: int, seconds: float, counters: bytes, measured: Sequence[float], numbers: Mapping[str, Any]
    ) -> None:
        """Add a row. A named number that the step did not give is NaN."""
        if numbers or self._names:
            if not numbers.keys() <= self._names.keys():
                self._start_layout(tuple(dict.fromkeys([*self._names, *numbers])))
            measured = [*measured, *[_number(name, numbers.get(name, math.nan)) for name in self._names]]
        self._buffer.append_row(self._pack(k, seconds, counters, *measured))

    def rows_to_spare(self) -> int:
        """Return how many more rows fit in the first half of the space for rows.

        The second half is reserved for the scheduled rows of the rest of the run.
        """
        return (_HALF_CAPACITY - self._buffer.numbers_written) // self._width

    def _start_layout(self, names: tuple[str, ...]) -> None:
        counters, further = self._buffer.counters, len(self._measures) + len(names)
        self._buffer.append(Layout(self._buffer.numbers_written, self._measures, names))
        self._names, self._width = dict.fromkeys(names), COUNTERS + len(counters) + further
        self._pack = struct.Struct(f"dd{counters.nbytes}s{further}d").pack


def read_rows(buffer: TraceBuffer, layouts: Sequence[Layout]) -> Vector:
    """Return all rows as a table with the columns of the last layout.

    A time-out can interrupt the recorder, so that an iteration is written twice. The later row is kept.
    """
    numbers, fixed = buffer.numbers(), COUNTERS + len(buffer.counters)
    widths = [fixed + len(layout.measures) + len(layout.numbers) for layout in layouts]
    parts = np.split(numbers, [layout.offset for layout in layouts[1:]])
    table = np.concatenate(
        [
            np.hstack([part.reshape(-1, width), np.full((part.size // width, widths[-1] - width), math.nan)])
            for part, width in zip(parts, widths, strict=True)
        ]
    )
    return table[np.diff(table[:, ITERATION], append=math.inf) > 0]


def _number(name: str, number: object) -> float:
    try:
        return number if isinstance(number, float) else scalar(number)
    except TypeError as error:
        raise TypeError(f"the step's {name} is not a number: {error}") from None
