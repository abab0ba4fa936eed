"""An instance's lower bounds, as regions that the methods which they bind cannot enter."""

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
    """A lower bound, the methods that it binds, and its edge (x, y) for each axis and measure."""

    floor: LowerBoundCheck
    methods: list[str]
    edges: dict[tuple[str, str], tuple[Vector, Vector]]


def shades_of(ranking: Sequence[MethodResult]) -> list[LowerEnvelope]:
    """Return each lower bound that binds some run of the ranking."""
    bound = [(run, floor) for item in ranking for run in item.runs for floor in run.score.floors]
    groups = grouped(bound, lambda pair: (pair[1].statement, pair[1].source, pair[1].measure)).values()
    shades = [
        LowerEnvelope(pairs[0][1], list(dict.fromkeys(run.method for run, _ in pairs)), dict(_edges(pairs)))
        for pairs in groups
    ]
    return [shade for shade in shades if shade.edges]


def _edges(
    pairs: Sequence[tuple[Run, LowerBoundCheck]],
) -> Iterator[tuple[tuple[str, str], tuple[Vector, Vector]]]:
    curves: dict[tuple[str, str], list[tuple[Vector, Vector]]] = {}
    drawn = [(run, on_measures(run, floor.measure, floor.bound)) for run, floor in pairs]
    for run, bounds in drawn:
        for axis, x in axes_of(run).items():
            for measure, y in bounds.items():
                if axis != "time":  # the bound is about calls, however fast they are
                    curves.setdefault((axis, measure), []).append((x, y))
    for view, found in curves.items():
        x, y = _envelope(found)
        if x.size:
            yield view, (x, y)


def _envelope(curves: Sequence[tuple[Vector, Vector]]) -> tuple[Vector, Vector]:
    """Return the least of the floors. Methods differ in what else they spend, so each has its own."""
    grid = np.unique(np.concatenate([x[(x > 0) & ~np.isnan(y)] for x, y in curves]))
    lowest = np.full(grid.shape, np.inf)
    for x, y in curves:
        following = x[np.minimum(np.searchsorted(x, grid), len(x) - 1)]
        own = y[np.searchsorted(x, following, side="right") - 1]
        lowest = np.minimum(lowest, np.where(grid <= x[-1], own, np.inf))  # NaN where any is out of its range
    valid = np.flatnonzero(np.isfinite(lowest))
    if valid.size > _POINTS:
        valid = valid[np.unique(np.geomspace(1, valid.size, _POINTS).round().astype(np.intp)) - 1]
    return grid[valid], lowest[valid]
