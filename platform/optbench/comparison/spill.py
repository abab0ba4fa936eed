"""Keeps finished runs where they do not slow the start of further ones.

A fork copies the page tables of the host's own memory, so the time of a comparison would grow as the square
of its number of runs. It does not copy those of shared memory.
"""

import mmap
import pickle
import zlib

from optbench.storage.records import Run

_BOARD = 2**24  # bytes


class SpillBuffer:
    """Shared memory in boards, each of which is freed with the last run that is taken from it."""

    def __init__(self) -> None:
        self._free = memoryview(b"")

    def put(self, run: Run) -> memoryview:
        """Return the place that holds a copy of the run."""
        packed = zlib.compress(pickle.dumps(run), level=1)
        if len(packed) > len(self._free):
            self._free = memoryview(mmap.mmap(-1, max(len(packed), _BOARD)))
        place, self._free = self._free[: len(packed)], self._free[len(packed) :]
        place[:] = packed
        return place


def take(place: memoryview) -> Run:
    """Return the run that was put there."""
    run: Run = pickle.loads(zlib.decompress(place))
    return run
