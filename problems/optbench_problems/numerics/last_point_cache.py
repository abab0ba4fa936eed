"""Share work between the oracles that are asked about one point."""

import os
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from optbench import Vector
from optbench_problems.numerics.matrices import Matrix, is_dense

_Result = TypeVar("_Result")

_SMALL = 2**15  # entries; with fewer, a product takes hardly longer than remembering it does

_forks: list[None] = []  # grows in each forked process, and is quicker to ask than the process's id is
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _forks.append(None))


class LastCall(Generic[_Result]):
    """A function of a point that remembers its last result, which callers must not change or hand out.

    The point is known by its bytes, so a method may overwrite it. Only the process that computed a result
    reuses it: building a problem asks it about the start, and a forked run must not get that answer free.
    """

    def __init__(self, function: Callable[[Vector], _Result]) -> None:
        self._function = function
        self._last: tuple[object, _Result] | None = None

    def __call__(self, x: Vector) -> _Result:
        """Return the function's result at x."""
        x = np.asarray(x, np.float64)
        key, last = (x.tobytes(), x.shape, len(_forks)), self._last
        if last is None or last[0] != key:
            self._last = last = key, self._function(x)
        return last[1]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_last": None}  # a copy starts with nothing remembered


def is_worth_sharing(A: Matrix) -> bool:
    """Say whether one product with A is slow enough to be remembered."""
    return not is_dense(A) or bool(A.size >= _SMALL)


def shared(function: Callable[[Vector], _Result], A: Matrix) -> Callable[[Vector], _Result]:
    """Return a function that is little more than a product with A, as a `LastCall` where that pays."""
    return LastCall(function) if is_worth_sharing(A) else function
