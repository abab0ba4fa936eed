"""Aggregates the seeds of each method, and ranks the methods on each problem."""

import math
import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from optbench.analysis.cost_to_target import Metric, to_target
from optbench.analysis.intervals import Interval
from optbench.storage.grouping import grouped
from optbench.storage.records import GuaranteeCheck, ProblemInfo, Run, Status, Verdict

_WORST_LAST = (Status.DIVERGED, Status.FAILED, Status.SKIPPED)


@dataclass(frozen=True)
class MethodResult:
    """The runs of one method on one problem. Its numbers are medians over the seeds."""

    runs: Sequence[Run]

    @property
    def method(self) -> str:
        """The method's name with its parameters."""
        return self.runs[0].method

    @property
    def problem(self) -> ProblemInfo:
        """The problem, as recorded by the first seed's run."""
        return self.runs[0].problem

    @property
    def ran(self) -> bool:
        """Whether some run was not skipped."""
        return any(run.status is not Status.SKIPPED for run in self.runs)

    @property
    def is_solved(self) -> bool:
        """Whether every seed solved the problem, or certified it infeasible or unbounded."""
        return self.solved_seeds == len(self.runs)

    @property
    def solved_seeds(self) -> int:
        """The number of seeds that solved the problem, or certified it infeasible or unbounded."""
        return sum(run.status.is_answer for run in self.runs)

    @property
    def worst(self) -> Run:
        """The first run with the worst status."""
        return max(self.runs, key=lambda run: list(Status).index(run.status))

    @property
    def broken_seeds(self) -> int:
        """The number of seeds that diverged, failed or were skipped."""
        return sum(run.status in _WORST_LAST for run in self.runs)

    @property
    def is_broken(self) -> bool:
        """Whether no seed solved the problem, and at least half diverged, failed or were skipped."""
        return not self.solved_seeds and 2 * self.broken_seeds >= len(self.runs)

    @property
    def guarantee(self) -> Verdict:
        """The verdict over all seeds: the first, in the order of `Verdict`, that any seed has."""
        return min((run.score.guarantee for run in self.runs), key=list(Verdict).index)

    @property
    def checks(self) -> list[GuaranteeCheck]:
        """The check of each guarantee, from the seed whose verdict is first in the order of `Verdict`."""
        by_guarantee = zip(*(run.score.checks for run in self.runs), strict=True)
        return [min(found, key=lambda check: list(Verdict).index(check.verdict)) for found in by_guarantee]

    @property
    def error(self) -> float:
        """The final error."""
        return self.median(_final_error)

    def median(self, quantity: Callable[[Run], float]) -> float:
        """Return the median of a quantity over the seeds. A seed with NaN counts as the worst."""
        values = [quantity(run) for run in self.runs]
        if all(math.isnan(value) for value in values):
            return math.nan
        return statistics.median(math.inf if math.isnan(value) else value for value in values)


def rank_methods(runs: Iterable[Run]) -> dict[str, list[MethodResult]]:
    """Return the ranking of the methods on each problem.

    Methods that solved the problem with every seed come first, by cost, or by time if their cost is unknown.
    The others follow, by the share of seeds that solved it and then by error, in which a seed that diverged
    or failed counts as the worst. Methods that are `is_broken` come last.
    """
    return {
        label: sorted(map(MethodResult, grouped(on_problem, lambda run: run.method).values()), key=_rank_key)
        for label, on_problem in grouped(runs, lambda run: run.problem.label).items()
    }


def winners(ranking: Sequence[MethodResult], by: Metric) -> list[tuple[MethodResult, Interval]]:
    """Return the method that solved the problem with the least effort, then those tied with it."""
    reached = [(item, effort) for item in ranking if (effort := to_target(item.runs, by))]
    reached.sort(key=lambda pair: pair[1].median)
    return [(item, effort) for item, effort in reached if effort.overlaps(reached[0][1])]


def _rank_key(result: MethodResult) -> tuple[float, ...]:
    if result.is_solved:
        cost = result.median(lambda run: run.recording.effort.cost)
        if math.isnan(cost):
            return 1, result.median(lambda run: run.seconds)
        return 0, cost, result.error  # ties are not broken by time, so that the order is reproducible
    if result.is_broken:
        return (3 + _WORST_LAST.index(result.worst.status),)
    error = result.median(lambda run: math.inf if run.status in _WORST_LAST else _final_error(run))
    seeds = len(result.runs)
    return (
        2,
        -result.solved_seeds / seeds,
        math.inf if math.isnan(error) else error,
        result.broken_seeds / seeds,
    )


def _final_error(run: Run) -> float:
    return run.score.error[-1] if run.score.error else math.nan
