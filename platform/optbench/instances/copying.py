"""Copies a problem so that the copy shares no state with it, and digests what it holds."""

import functools
import hashlib
import io
import pickle
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np

from optbench.contract.problem import Problem

_LEAVES = (int, float, complex, bool, str, bytes, types.NoneType)
_CACHED_FUNCTION = type(functools.cache(print))
_MOST_OPAQUE = 100


@dataclass(frozen=True, eq=False)
class Copy:
    """A deep copy of a problem, closures and caches included.

    Attributes:
        problem: The copy. It shares what cannot change, so that large read-only data is held once, and what
            cannot be copied, such as a factorization.
        content: A digest of all that it holds, in order; None if part of it could not be inspected.
        numbers: A digest of its arrays and floats alone, which is the same wherever its code is installed.
    """

    problem: Problem
    content: str | None
    numbers: str


def independent_copy(problem: Problem) -> Copy:
    """Copy the problem."""
    opaque: dict[int, object] = {}
    while True:
        stream = io.BytesIO()
        writer = _Writer(stream, opaque)
        try:
            writer.dump(problem)
            break
        except Exception:
            if len(opaque) == _MOST_OPAQUE:
                raise
            opaque[id(writer.latest)] = writer.latest
    stream.seek(0)
    numbers = hashlib.sha256(b"".join(sorted(writer.numbers))).hexdigest()
    return Copy(
        _Reader(stream, writer.shared).load(), None if opaque else writer.content.hexdigest(), numbers
    )


class _Writer(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, stream: io.BytesIO, opaque: Mapping[int, object]) -> None:
        super().__init__(stream, protocol=pickle.HIGHEST_PROTOCOL)
        self.shared = dict(opaque)
        self.content = hashlib.sha256()
        self.numbers: set[bytes] = set()
        self.latest: object = None

    def persistent_id(self, item: Any) -> int | None:
        self.latest = item
        if type(item) in _LEAVES:
            self.content.update(f"{item!r},".encode(errors="backslashreplace"))
            self.numbers.update([item.hex().encode()] if type(item) is float else [])
            return None
        is_array = type(item) is np.ndarray and not item.dtype.hasobject
        if is_array and id(item) not in self.shared:
            digest = hashlib.sha256(np.ravel(item).view(np.uint8).data).digest()
            self.content.update(digest + repr((item.shape, item.dtype)).encode())
            self.numbers.add(digest)
        # The order of a set differs between processes.
        is_labels = type(item) is frozenset and all(type(entry) in _LEAVES for entry in item)
        if is_labels:
            self.content.update(repr(sorted(map(repr, item))).encode())
        if is_labels or isinstance(item, type | types.CodeType) or (is_array and not item.flags.writeable):
            self.shared[id(item)] = item
        return id(item) if id(item) in self.shared else None

    def reducer_override(self, item: Any) -> Any:
        if type(item) is _CACHED_FUNCTION:  # by default it would be found by its name, and be the same cache
            return _cached, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


class _Reader(pickle.Unpickler):
    def __init__(self, stream: io.BytesIO, shared: Mapping[int, object]) -> None:
        super().__init__(stream)
        self._shared = shared

    def persistent_load(self, key: int) -> object:
        return self._shared[key]


def _cached(function: Callable[..., Any], parameters: Mapping[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)
