"""Gathers the seeds of each method, and ranks the methods on a problem."""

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
    """The runs of one method on one problem. Its figures are medians over the seeds."""

    runs: Sequence[Run]

    @property
    def method(self) -> str:
        """The method's name with its parameters."""
        return self.runs[0].method

    @property
    def problem(self) -> ProblemInfo:
        """The problem, as the first seed met it."""
        return self.runs[0].problem

    @property
    def ran(self) -> bool:
        """Whether it was not skipped."""
        return any(run.status is not Status.SKIPPED for run in self.runs)

    @property
    def is_solved(self) -> bool:
        """Whether every seed settled the problem."""
        return self.answered == len(self.runs)

    @property
    def answered(self) -> int:
        """The number of seeds that settled the problem."""
        return sum(run.status.is_answer for run in self.runs)

    @property
    def worst(self) -> Run:
        """The first run with the worst status."""
        return max(self.runs, key=lambda run: list(Status).index(run.status))

    @property
    def guarantee(self) -> Verdict:
        """The most telling verdict of any seed."""
        return min((run.score.guarantee for run in self.runs), key=list(Verdict).index)

    @property
    def checks(self) -> list[GuaranteeCheck]:
        """Each guarantee, from the seed with the most telling verdict on it."""
        by_guarantee = zip(*(run.score.checks for run in self.runs), strict=True)
        return [min(found, key=lambda check: list(Verdict).index(check.verdict)) for found in by_guarantee]

    @property
    def error(self) -> float:
        """The error at the end."""
        return self.median(lambda run: run.score.error[-1] if run.score.error else math.nan)

    def median(self, figure: Callable[[Run], float]) -> float:
        """Return the median of a figure, counting a seed that has none as the worst."""
        figures = [figure(run) for run in self.runs]
        if all(math.isnan(value) for value in figures):
            return math.nan
        return statistics.median(math.inf if math.isnan(value) else value for value in figures)


def standings(runs: Iterable[Run]) -> dict[str, list[MethodResult]]:
    """Return the ranking on each problem.

    Methods that solved it with every seed come first, by cost, or by time where their cost is unknown. The
    others follow by the share of seeds that did and then by error, and diverged or failed ones come last.
    """
    return {
        label: sorted(map(MethodResult, grouped(on_problem, lambda run: run.method).values()), key=_place)
        for label, on_problem in grouped(runs, lambda run: run.problem.label).items()
    }


def winners(ranking: Sequence[MethodResult], by: Metric) -> list[tuple[MethodResult, Interval]]:
    """Return the method that solved the problem with the least effort, then those tied with it."""
    reached = [(item, effort) for item in ranking if (effort := to_target(item.runs, by))]
    reached.sort(key=lambda pair: pair[1].median)
    return [(item, effort) for item, effort in reached if effort.overlaps(reached[0][1])]


def _place(standing: MethodResult) -> tuple[float, ...]:
    if standing.is_solved:
        cost = standing.median(lambda run: run.recording.effort.cost)
        if math.isnan(cost):
            return 1, standing.median(lambda run: run.seconds)
        return 0, cost, standing.error  # not by time, so that the order is the same every time
    if standing.worst.status in _WORST_LAST:
        return (3 + _WORST_LAST.index(standing.worst.status),)
    return (
        2,
        -standing.answered / len(standing.runs),
        math.inf if math.isnan(standing.error) else standing.error,
    )
