"""What it took to reach a target. A run that did not reach it took infinitely much."""

import math
import statistics
from collections.abc import Sequence
from typing import Literal

from optbench.analysis.intervals import Interval, bootstrap
from optbench.storage.records import Run, Status

Metric = Literal["cost", "time"]
METRICS: tuple[Metric, ...] = ("cost", "time")


def has_cost(run: Run) -> bool:
    """Tell whether the run can be priced, which it cannot if its method reads the data directly."""
    return not (run.recording.trace.iteration and math.isnan(run.recording.effort.cost))


def efforts(run: Run, by: Metric, tol: float | None = None) -> list[float]:
    """Return the cost, or each timing, up to the first recorded error of `tol` or less.

    With no `tol` the target is the run's own. A verified certificate settles a problem to any tolerance. A
    run that diverged or failed reached nothing, whatever it passed on its way.
    """
    if tol is None or run.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        if not run.status.is_answer:
            return [math.inf]
        return [run.recording.effort.cost] if by == "cost" else run.timings
    row = next((row for row, error in enumerate(run.score.error) if error <= tol), None)
    if row is None or run.status in (Status.DIVERGED, Status.FAILED):
        return [math.inf]
    trace = run.recording.trace
    if by == "cost":
        return [trace.cost[row]]
    # A repeat with no curve of its own had crossed by its end, at the latest.
    return [
        trace.seconds[row],
        *(again.curve[row] if again.curve else again.seconds for again in run.repeats),
    ]


def to_target(seeds: Sequence[Run], by: Metric, tol: float | None = None) -> Interval | None:
    """Return the median over seeds, or over a lone run's timings; None unless every seed has a figure."""
    each = [efforts(run, by, tol) for run in seeds]
    medians = [statistics.median(figures) for figures in each]
    if not all(map(math.isfinite, medians)):
        return None
    return bootstrap(each[0] if len(seeds) == 1 else medians)


def can_judge(run: Run, tol: float | None) -> bool:
    """Tell whether the run went on far enough, and f* is known well enough, to say if it reached `tol`."""
    problem, settings = run.problem, run.settings
    if tol is None:
        return settings.has_target and not problem.optimum_accuracy > settings.target(problem.scale)
    if problem.no_optimum:
        return True
    stops_at = settings.relative_target(problem.scale)
    stopped_above = run.status is Status.SOLVED and run.score.error[-1] > tol
    return tol >= max(stops_at, _resolved(run)) and not stopped_above


def _resolved(run: Run) -> float:
    return max(run.problem.optimum_accuracy, run.resolution.get("gap", 0.0)) / run.problem.scale
