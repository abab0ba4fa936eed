"""Keeps finished runs out of the memory that a fork copies.

A fork copies the page tables of the host's private memory, so the time of a comparison would grow as the
square of its number of runs. A fork does not copy the page tables of shared memory.
"""

import mmap
import pickle
import zlib
from collections.abc import Iterator, MutableMapping

from optbench.running.job import Job
from optbench.storage.records import Run

_CHUNK_BYTES = 2**24


class SpillBuffer(MutableMapping[Job, Run]):
    """Stores pickled runs in 16 MB shared-memory chunks. A chunk is freed once all its runs are read."""

    def __init__(self) -> None:
        self._runs: dict[Job, Run | memoryview] = {}
        self._free = memoryview(b"")

    def __setitem__(self, job: Job, run: Run) -> None:
        packed = zlib.compress(pickle.dumps(run), level=1)
        if len(packed) > len(self._free):
            self._free = memoryview(mmap.mmap(-1, max(len(packed), _CHUNK_BYTES)))
        slot, self._free = self._free[: len(packed)], self._free[len(packed) :]
        slot[:] = packed
        self._runs[job] = slot

    def __getitem__(self, job: Job) -> Run:
        stored = self._runs[job]
        run: Run = pickle.loads(zlib.decompress(stored)) if isinstance(stored, memoryview) else stored
        self._runs[job] = run
        return run

    def __delitem__(self, job: Job) -> None:
        del self._runs[job]

    def __contains__(self, job: object) -> bool:
        return job in self._runs

    def __iter__(self) -> Iterator[Job]:
        return iter(self._runs)

    def __len__(self) -> int:
        return len(self._runs)
