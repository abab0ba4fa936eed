"""Shared memory that a run writes and the host reads, so that a killed run keeps its counts and trace."""

import mmap
import pickle
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np

from optbench.contract.arrays import Vector

CAPACITY = 1 << 28
"""Bytes of address space. Only the pages that are written take memory."""

# The slots of `counters`. From COUNTS on, there is one slot for each kind of call.
ORACLE_SECONDS, COUNTS = 0, 1
# The slots of the header.
_ENTRIES_END, _ROWS_END, STARTED, CLOCK, FINISHING, FOOTPRINT, IMPORT_SECONDS, CALLED_FROM_CHILD = range(8)

_HEADER_SLOTS = 8
_SLOT = 8
_ROWS_START = CAPACITY // 2
"""The byte offset of the first trace row."""
_LENGTH = struct.Struct("Q")


class TraceBuffer:
    """Holds a header, the call counters, a log of pickled entries, and the rows of the trace.

    An entry or a row becomes visible only once it is complete, so a process may be killed at any moment.

    Attributes:
        header: When the method started (`STARTED`), its stopwatch (`CLOCK`), whether a resisting oracle's
            problem is being revealed (`FINISHING`), the process's memory at the start (`FOOTPRINT`), the time
            spent on imports (`IMPORT_SECONDS`, kept like the oracles' seconds), and whether a child process
            of the method called an oracle (`CALLED_FROM_CHILD`).
        counters: The seconds spent in oracles, then the number of calls of each kind. During a timed call,
            the clock reading at the call's start is subtracted from the seconds, so they are negative.
    """

    def __init__(self, memory: mmap.mmap, kinds: int) -> None:
        self._memory = memory
        self._entries_start = _SLOT * (_HEADER_SLOTS + COUNTS + kinds)
        slots = memoryview(memory)[: self._entries_start].cast("d")
        self.header, self.counters = slots[:_HEADER_SLOTS], slots[_HEADER_SLOTS:]

    @property
    def numbers_written(self) -> int:
        """How many numbers the rows hold so far."""
        return int(self.header[_ROWS_END]) // _SLOT

    def append(self, entry: object) -> None:
        """Add an entry to the log."""
        data = pickle.dumps(entry, pickle.HIGHEST_PROTOCOL)
        start = self._entries_start + int(self.header[_ENTRIES_END])
        end = start + _LENGTH.size + len(data)
        if end > _ROWS_START:
            raise _buffer_full()
        self._memory[start:end] = _LENGTH.pack(len(data)) + data
        self.header[_ENTRIES_END] = end - self._entries_start

    def append_row(self, packed: bytes) -> None:
        """Add a row of doubles."""
        start = _ROWS_START + int(self.header[_ROWS_END])
        end = start + len(packed)
        if end > CAPACITY:
            raise _buffer_full()
        self._memory[start:end] = packed
        self.header[_ROWS_END] = end - _ROWS_START

    def entries(self) -> Iterator[Any]:
        """Yield the entries in order."""
        position, end = self._entries_start, self._entries_start + int(self.header[_ENTRIES_END])
        while position < end:
            (length,) = _LENGTH.unpack_from(self._memory, position)
            position += _LENGTH.size + length
            yield pickle.loads(self._memory[position - length : position])

    def numbers(self) -> Vector:
        """Return the numbers of all rows as one flat array."""
        return np.frombuffer(self._memory[_ROWS_START : _ROWS_START + _SLOT * self.numbers_written])


def _buffer_full() -> OverflowError:
    return OverflowError(f"the record of the run exceeded {_ROWS_START >> 20} MB")
