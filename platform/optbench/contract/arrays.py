"""The array type of a point, copies of points, and machine epsilon."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Vector: TypeAlias = NDArray[np.float64]
"""A point or a direction, with the shape of the problem's starting point. That may be a matrix."""

EPSILON = float(np.finfo(np.float64).eps)
"""Machine epsilon in double precision."""


def frozen(values: ArrayLike) -> Vector:
    """Return a read-only copy in double precision, with at least one axis."""
    array = np.array(values, dtype=np.float64, ndmin=1)
    array.setflags(write=False)
    return array


def snapshot(point: Any) -> NDArray[Any]:
    """Return a copy of an iterate that a method yielded.

    An oracle may return objects that hide their entries from the method. The host reads those entries through
    `__optbench_array__()`.
    """
    if type(point) is np.ndarray:
        return point.copy()
    return np.array(point.__optbench_array__() if hasattr(point, "__optbench_array__") else point)
