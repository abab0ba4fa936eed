"""Estimates the rate of convergence of a residual from a finite run."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

_DEPTH = 1e-13
"""Residuals below this fraction of the first residual are at rounding level."""
_LINEAR = (1.4, 2.8)
"""The range of S that counts as linear. A power of k has S = 1, and a geometric sequence S = 2."""
_FEWEST = 4


@dataclass(frozen=True)
class Rate:
    """A rate of convergence.

    Attributes:
        kind: The class of the rate.
        figure: The p of k^(−p) for a sublinear rate, and the q of q^k for a linear rate.
        S: The decrease of ln r over the second half of the run, divided by that over the second quarter.
    """

    kind: Literal["sublinear", "linear", "superlinear", "undecided"]
    figure: float = math.nan
    S: float = math.nan


def classify(iterations: ArrayLike, residuals: ArrayLike, floor: float = 0.0) -> Rate:
    """Compare the decrease of ln r over the second half of a run with that over the second quarter.

    The test uses the running minimum, so oscillation does no harm. A long transient can give a wrong class.
    """
    k, r = np.asarray(iterations, dtype=np.float64), np.asarray(residuals, dtype=np.float64)
    k, r = k[np.isfinite(r)], np.minimum.accumulate(r[np.isfinite(r)])
    kept = (r > max(floor, 0.0)) & (r >= _DEPTH * r[:1])
    k, r = k[kept], r[kept]
    if not k.size or k[-1] < _FEWEST or k[0] > k[-1] / 4:
        return Rate("undecided")
    N = float(k[-1])
    quarter, half, whole = np.interp([N / 4, N / 2, N], k, np.log(r)).tolist()
    if quarter == half or (k[0] < N / 4 and quarter == np.log(r[0])):  # flat, or still in its transient
        return Rate("undecided")
    S = (half - whole) / (quarter - half)
    if _LINEAR[0] > S:
        return Rate("sublinear", (half - whole) / math.log(2), S)
    if _LINEAR[1] < S:
        return Rate("superlinear", S=S)
    return Rate("linear", math.exp(2 * (whole - half) / N), S)
