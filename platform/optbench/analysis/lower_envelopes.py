"""A problem's lower bounds as envelopes, below which a plot can be shaded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from optbench.analysis.convergence import axes_of, on_measures
from optbench.analysis.ranking import MethodResult
from optbench.contract.arrays import Vector
from optbench.storage.grouping import grouped
from optbench.storage.records import LowerBoundCheck, Run

_POINTS = 100


@dataclass(frozen=True, eq=False)
class LowerEnvelope:
    """A lower bound, the methods that it applies to, and its edge (x, y) for each axis and measure."""

    check: LowerBoundCheck
    methods: list[str]
    edges: dict[tuple[str, str], tuple[Vector, Vector]]


def lower_envelopes(ranking: Sequence[MethodResult]) -> list[LowerEnvelope]:
    """Return an envelope for each lower bound that applies to some run of the ranking."""
    checks = [(run, check) for item in ranking for run in item.runs for check in run.score.floors]
    groups = grouped(checks, lambda pair: (pair[1].statement, pair[1].source, pair[1].measure)).values()
    envelopes = [
        LowerEnvelope(pairs[0][1], list(dict.fromkeys(run.method for run, _ in pairs)), dict(_edges(pairs)))
        for pairs in groups
    ]
    return [envelope for envelope in envelopes if envelope.edges]


def _edges(
    pairs: Sequence[tuple[Run, LowerBoundCheck]],
) -> Iterator[tuple[tuple[str, str], tuple[Vector, Vector]]]:
    curves: dict[tuple[str, str], list[tuple[Vector, Vector]]] = {}
    drawn = [(run, on_measures(run, check.measure, check.bound)) for run, check in pairs]
    for run, bounds in drawn:
        for axis, x in axes_of(run).items():
            for measure, y in bounds.items():
                if axis != "time":  # a lower bound limits the number of calls, not their time
                    curves.setdefault((axis, measure), []).append((x, y))
    for view, found in curves.items():
        x, y = _pointwise_minimum(found)
        if x.size:
            yield view, (x, y)


def _pointwise_minimum(curves: Sequence[tuple[Vector, Vector]]) -> tuple[Vector, Vector]:
    """Return the pointwise minimum of one lower bound's curves.

    Each run has its own curve, because methods differ in what they spend besides the calls that are bounded.
    """
    grid = np.unique(np.concatenate([x[(x > 0) & ~np.isnan(y)] for x, y in curves]))
    lowest = np.full(grid.shape, np.inf)
    for x, y in curves:
        following = x[np.minimum(np.searchsorted(x, grid), len(x) - 1)]
        own = y[np.searchsorted(x, following, side="right") - 1]
        # The minimum is NaN wherever some curve is outside the bound's valid range.
        lowest = np.minimum(lowest, np.where(grid <= x[-1], own, np.inf))
    valid = np.flatnonzero(np.isfinite(lowest))
    if valid.size > _POINTS:
        valid = valid[np.unique(np.geomspace(1, valid.size, _POINTS).round().astype(np.intp)) - 1]
    return grid[valid], lowest[valid]
