"""Memory that a run writes and the host reads, so that a killed run keeps its counts and its curve."""

import mmap
import pickle
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np

from optbench.contract.arrays import Vector

CAPACITY = 1 << 28
"""Bytes of address space. Only the pages that are written take memory."""

# The slots of the tally, which are followed by a count for each kind of call.
ORACLE_SECONDS, COUNTS = 0, 1
# The slots of the header.
_ENTRIES_END, _ROWS_END, STARTED, CLOCK, FINISHING, FOOTPRINT = range(6)

_HEADER_SLOTS = 6
_SLOT = 8
_ROWS = CAPACITY // 2
"""Where the rows begin."""
_LENGTH = struct.Struct("Q")


class TraceBuffer:
    """A header and a tally of numbers, a log of entries, and the numbers of the curve's rows.

    A process that is killed while it adds an entry or a row leaves the journal as it was.

    Attributes:
        header: When the method started, its stopwatch, whether it is over, and its memory at the start.
        tally: The seconds in oracles and the counts. While a timed call is under way, the seconds are short
            by the clock's reading at its start, and so negative.
    """

    def __init__(self, memory: mmap.mmap, kinds: int) -> None:
        self._memory = memory
        self._first = _SLOT * (_HEADER_SLOTS + COUNTS + kinds)
        slots = memoryview(memory)[: self._first].cast("d")
        self.header, self.counters = slots[:_HEADER_SLOTS], slots[_HEADER_SLOTS:]

    @property
    def numbers_written(self) -> int:
        """How many numbers the rows hold so far."""
        return int(self.header[_ROWS_END]) // _SLOT

    def append(self, entry: object) -> None:
        """Add an entry."""
        data = pickle.dumps(entry, pickle.HIGHEST_PROTOCOL)
        start = self._first + int(self.header[_ENTRIES_END])
        end = start + _LENGTH.size + len(data)
        if end > _ROWS:
            raise _outgrown()
        self._memory[start:end] = _LENGTH.pack(len(data)) + data
        self.header[_ENTRIES_END] = end - self._first

    def append_row(self, packed: bytes) -> None:
        """Add a row of doubles."""
        start = _ROWS + int(self.header[_ROWS_END])
        end = start + len(packed)
        if end > CAPACITY:
            raise _outgrown()
        self._memory[start:end] = packed
        self.header[_ROWS_END] = end - _ROWS

    def entries(self) -> Iterator[Any]:
        """Yield the entries in order."""
        position, end = self._first, self._first + int(self.header[_ENTRIES_END])
        while position < end:
            (length,) = _LENGTH.unpack_from(self._memory, position)
            position += _LENGTH.size + length
            yield pickle.loads(self._memory[position - length : position])

    def numbers(self) -> Vector:
        """Return the rows, end to end."""
        return np.frombuffer(self._memory[_ROWS : _ROWS + _SLOT * self.numbers_written])


def _outgrown() -> OverflowError:
    return OverflowError(f"the record of the run outgrew {_ROWS >> 20} MB")
