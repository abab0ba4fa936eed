"""Comparisons across problems: performance profiles, data profiles and shifted geometric means.

E. D. Dolan and J. J. Moré, Benchmarking optimization software with performance profiles, 2002.
J. J. Moré and S. M. Wild, Benchmarking derivative-free optimization algorithms, 2009.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optbench.analysis.cost_to_target import Metric, can_decide, has_cost, to_target
from optbench.analysis.ranking import MethodResult
from optbench.contract.arrays import Vector

SHIFTS: dict[Metric, float] = {"cost": 10.0, "time": 0.01}
"""Efforts well below the shift count as equal in a geometric mean."""
PENALTY = 2.0
"""In a geometric mean, the effort on an unsolved problem counts as this many times the problem's limit."""
_TOLERANCES = (1e-1, 1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12)

Rankings = Mapping[str, Sequence[MethodResult]]


@dataclass(frozen=True, eq=False)
class Efforts:
    """What each method spent on each problem, as arrays of problems × methods.

    Attributes:
        by: Cost or time.
        methods: The method of each column.
        spent: The effort. It is infinite if some seed missed the target, or if the method was not run.
        ran: False where the method was skipped or was not requested.
        limits: For each problem, the most that any run was allowed or spent.
        dimensions: The dimension of each problem.
        unknown_cost: The methods that are left out, because their cost is unknown.
    """

    by: Metric
    methods: list[str]
    spent: Vector
    ran: NDArray[np.bool_]
    limits: Vector
    dimensions: Vector
    unknown_cost: list[str]

    @classmethod
    def of(cls, rankings: Rankings, by: Metric, tol: float | None = None) -> "Efforts":
        """Gather the efforts to reach `tol`, or each run's own target."""
        rows = [
            {item.method: item for item in ranking if item.ran} for ranking in measurable(rankings).values()
        ]
        results = [item for row in rows for item in row.values()]
        unknown_cost = {item.method for item in results if by == "cost" and not all(map(has_cost, item.runs))}
        methods = sorted({item.method for item in results} - unknown_cost)
        spent = np.full((len(rows), len(methods)), np.inf)
        ran = np.zeros(spent.shape, dtype=bool)
        for p, row in enumerate(rows):
            for s, method in enumerate(methods):
                ran[p, s] = method in row
                if method in row and (reached := to_target(row[method].runs, by, tol)):
                    spent[p, s] = reached.median
        limits = np.array([_limit(list(row.values()), by) for row in rows])
        dimensions = np.array([next(iter(row.values())).problem.dimension for row in rows], dtype=np.float64)
        return cls(by, methods, spent, ran, limits, dimensions, sorted(unknown_cost))

    def ratios(self) -> Vector:
        """Return each effort divided by the least on its problem. Dolan and Moré plot the share ≤ τ."""
        best = self.spent.min(axis=1, keepdims=True, initial=np.inf)
        with np.errstate(all="ignore"):
            ratios = np.where(self.spent == best, 1.0, self.spent / best)
        return np.where(np.isfinite(self.spent), ratios, np.inf)

    def order(self) -> list[int]:
        """Return the columns, best first: by the mean, then by the problems solved, then by those won."""
        solved, won = np.isfinite(self.spent).sum(axis=0), (self.ratios() == 1).sum(axis=0)
        return [int(column) for column in np.lexsort((-won, -solved, self.means()))]

    def budgets(self) -> Vector:
        """Return each cost in units of n + 1, or each time. Moré and Wild plot the share of these ≤ α."""
        return self.spent / (self.dimensions[:, None] + 1) if self.by == "cost" else self.spent

    def means(self) -> Vector:
        """Return each method's shifted geometric mean, or NaN unless it was run on every problem."""
        shift = SHIFTS[self.by]
        charged = np.where(np.isfinite(self.spent), self.spent, PENALTY * self.limits[:, None])
        return np.where(self.ran.all(axis=0), np.exp(np.log(charged + shift).mean(axis=0)) - shift, np.nan)


def steps(values: Vector) -> tuple[Vector, Vector]:
    """Return the empirical distribution function of the values: where it jumps, and to what height.

    Infinite values count towards the total, but give no jump.
    """
    jumps, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    return jumps, np.cumsum(counts) / len(values)


def measurable(rankings: Rankings) -> Rankings:
    """Return the problems on which some method ran and f* is known, so that a run can count as solved."""
    return {
        label: ranking
        for label, ranking in rankings.items()
        if any(item.ran and item.problem.optimum_kind is not None for item in ranking)
    }


def can_profile(rankings: Rankings, tol: float | None) -> bool:
    """Tell whether it can be decided, for every run, if the run reached this tolerance."""
    items = [item for ranking in measurable(rankings).values() for item in ranking if item.ran]
    measured = [run for item in items for run in item.runs if run.problem.optimum_kind is not None]
    return bool(measured) and all(can_decide(run, tol) for run in measured)


def tolerances(rankings: Rankings) -> list[float | None]:
    """Return the tolerances to offer, the finest first. None stands for the runs' own target."""
    own = {ranking[0].runs[0].settings.tol for ranking in rankings.values()}
    has_target = can_profile(rankings, None)
    looser = [tol for tol in reversed(_TOLERANCES) if not (has_target and own == {tol})]
    return [*([None] if has_target else []), *(tol for tol in looser if can_profile(rankings, tol))]


def _limit(items: Sequence[MethodResult], by: Metric) -> float:
    runs = [run for item in items for run in item.runs]
    allowed = [(run.settings.budget or 0.0) if by == "cost" else run.settings.timeout for run in runs]
    spent = [run.recording.effort.cost if by == "cost" else run.seconds for run in runs]
    return max(value for value in allowed + spent if math.isfinite(value))
