"""Copies a problem so that the copy shares no mutable state with the original, and hashes its contents."""

import hashlib
import io
import pickle
import types
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np

from optbench.contract.isolation import CACHED_FUNCTION, with_empty_cache
from optbench.contract.problem import Problem

_SCALAR_TYPES = (int, float, complex, bool, str, bytes, types.NoneType)
_PROCESS_POOLS = ("concurrent.futures.process", "multiprocessing.pool")
_MAX_UNPICKLABLE = 100


@dataclass(frozen=True, eq=False)
class Copy:
    """A deep copy of a problem, including closures and caches.

    Attributes:
        problem: The copy. Immutable objects are shared with the original, so that large read-only arrays are
            stored once. So are objects that cannot be pickled, such as a factorization.
        content: A digest of the problem's contents, in order. None if some object could not be pickled.
        numbers: A digest of the problem's arrays and floats alone. This digest does not depend on where the
            problem's code is installed.
        holds_processes: The problem holds a pool of processes, which no run may inherit.
    """

    problem: Problem
    content: str | None
    numbers: str
    holds_processes: bool = False


def independent_copy(problem: Problem) -> Copy:
    """Copy the problem by pickling. If an object cannot be pickled, share that object and try again."""
    unpicklable: dict[int, object] = {}
    while True:
        stream = io.BytesIO()
        writer = _Writer(stream, unpicklable)
        try:
            writer.dump(problem)
            break
        except Exception:
            if len(unpicklable) == _MAX_UNPICKLABLE:
                raise
            unpicklable[id(writer.latest)] = writer.latest
    stream.seek(0)
    numbers = hashlib.sha256(b"".join(sorted(writer.numbers))).hexdigest()
    content = None if unpicklable or writer.holds_processes else writer.content.hexdigest()
    return Copy(_Reader(stream, writer.shared).load(), content, numbers, writer.holds_processes)


class _Writer(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, stream: io.BytesIO, unpicklable: Mapping[int, object]) -> None:
        super().__init__(stream, protocol=pickle.HIGHEST_PROTOCOL)
        self.shared = dict(unpicklable)
        self.content = hashlib.sha256()
        self.numbers: set[bytes] = set()
        self.latest: object = None
        self.holds_processes = False

    def persistent_id(self, item: Any) -> int | None:
        self.latest = item
        if type(item).__module__ in _PROCESS_POOLS and not isinstance(item, type):
            self.holds_processes, self.shared[id(item)] = True, item
        if type(item) in _SCALAR_TYPES:
            self.content.update(f"{item!r},".encode(errors="backslashreplace"))
            if type(item) is float:
                self.numbers.add(item.hex().encode())
            return None
        is_array = type(item) is np.ndarray and not item.dtype.hasobject
        if is_array and id(item) not in self.shared:
            digest = hashlib.sha256(np.ravel(item).view(np.uint8).data).digest()
            self.content.update(digest + repr((item.shape, item.dtype)).encode())
            self.numbers.add(digest)
        # The order of a set differs between processes.
        is_labels = type(item) is frozenset and all(type(entry) in _SCALAR_TYPES for entry in item)
        if is_labels:
            self.content.update(repr(sorted(map(repr, item))).encode())
        if is_labels or isinstance(item, type | types.CodeType) or (is_array and not item.flags.writeable):
            self.shared[id(item)] = item
        return id(item) if id(item) in self.shared else None

    def reducer_override(self, item: Any) -> Any:
        if type(item) is CACHED_FUNCTION:  # pickled by name, the copy would share the original's cache
            return with_empty_cache, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


class _Reader(pickle.Unpickler):
    def __init__(self, stream: io.BytesIO, shared: Mapping[int, object]) -> None:
        super().__init__(stream)
        self._shared = shared

    def persistent_load(self, key: int) -> object:
        return self._shared[key]
