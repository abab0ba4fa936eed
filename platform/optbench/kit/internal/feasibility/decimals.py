"""The exact number that a float stands for in a proof."""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from optbench.contract.arrays import Vector

_DIGITS = 12  # a field of an MPS file; with more, many computed floats would pass for decimals by chance
_TINY = 1e-290  # near underflow, a decimal may be far from its float


@lru_cache(maxsize=2**14)
def written(a: float) -> Fraction:
    """Return the decimal of at most 12 digits that rounds to the float, or else the float's own value."""
    return Fraction(_decimal(a) or a)


def corrections(v: Vector) -> Vector:
    """Return written(a) − a for each entry, rounded."""
    values, positions = np.unique(v, return_inverse=True)
    differences = [float(written(a) - Fraction(a)) if _decimal(a) else 0.0 for a in values.tolist()]
    return np.array(differences)[positions]


def _decimal(a: float) -> str | None:
    text = f"{a:.{_DIGITS}g}"
    return text if _TINY < abs(a) < np.inf and float(text) == a else None
