"""The rows of a curve, as a run packs them into its journal and as the host unpacks them."""

import math
import struct
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from optbench.contract.arrays import Vector
from optbench.instances.measures import scalar
from optbench.running.trace_buffer import CAPACITY, TraceBuffer

ITERATION, SECONDS, COUNTERS = range(3)
"""The first columns of a row. The measures follow the tally, and the named numbers come last."""

_ROOMY = CAPACITY // 32
"""Half of the numbers that a journal's rows can hold."""


class Layout(NamedTuple):
    """An entry that names the columns of the rows from a place on. It adds to those of the one before."""

    place: int
    measures: tuple[str, ...]
    numbers: tuple[str, ...]


class RowWriter:
    """Packs rows, and notes a new layout whenever a step brings a name that no earlier one had."""

    def __init__(self, buffer: TraceBuffer, measures: Sequence[str]) -> None:
        self._buffer, self._measures = buffer, tuple(measures)
        self._lay_out(())

    def write(
        self, k: int, seconds: float, counters: bytes, measured: Sequence[float], numbers: Mapping[str, Any]
    ) -> None:
        """Add a row. A named number that the step did not give is NaN."""
        if numbers or self._names:
            if not numbers.keys() <= self._names.keys():
                self._lay_out(tuple(dict.fromkeys([*self._names, *numbers])))
            measured = [*measured, *[_number(name, numbers.get(name, math.nan)) for name in self._names]]
        self._buffer.append_row(self._pack(k, seconds, counters, *measured))

    def rows_to_spare(self) -> int:
        """Return how many more rows would leave room for those that the rest of the run needs."""
        return (_ROOMY - self._buffer.numbers_written) // self._width

    def _lay_out(self, names: tuple[str, ...]) -> None:
        counters, further = self._buffer.counters, len(self._measures) + len(names)
        self._buffer.append(Layout(self._buffer.numbers_written, self._measures, names))
        self._names, self._width = dict.fromkeys(names), COUNTERS + len(counters) + further
        self._pack = struct.Struct(f"dd{counters.nbytes}s{further}d").pack


def read_rows(buffer: TraceBuffer, layouts: Sequence[Layout]) -> Vector:
    """Return a table in the last layout. Of an iteration that an alarm had written twice, one row stays."""
    numbers, fixed = buffer.numbers(), COUNTERS + len(buffer.counters)
    widths = [fixed + len(layout.measures) + len(layout.numbers) for layout in layouts]
    parts = np.split(numbers, [layout.place for layout in layouts[1:]])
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
