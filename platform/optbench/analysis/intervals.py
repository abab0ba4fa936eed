"""The bootstrap interval of a median."""

import math
import statistics
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

_TAIL = 0.025


@dataclass(frozen=True)
class Interval:
    """A median and its 95% interval. With one sample, all three are that sample."""

    median: float
    low: float
    high: float
    samples: int

    def overlaps(self, other: "Interval") -> bool:
        """Tell whether the two intervals have a point in common."""
        return self.low <= other.high and other.low <= self.high


def bootstrap(samples: Sequence[float]) -> Interval:
    """Return the percentile interval over all possible resamples, so that nothing is random.

    With an even number of samples a resample has two middle entries, and the interval is that of both.
    """
    ordered = sorted(samples)
    outside = _outside(len(ordered))
    return Interval(statistics.median(ordered), ordered[outside], ordered[-1 - outside], len(ordered))


@cache
def _outside(n: int) -> int:
    """Return how many samples lie below the interval, and so by symmetry above it."""

    def share(j: int) -> float:
        """Return the share of resamples whose lower middle entry is among the j smallest samples.

        That is the case when at least half of the resample's entries are among those samples.
        """
        ways: int = sum(math.comb(n, i) * j**i * (n - j) ** (n - i) for i in range((n + 1) // 2, n + 1))
        return float(ways / n**n)

    return bisect_left(range(1, n + 1), _TAIL, key=share)
