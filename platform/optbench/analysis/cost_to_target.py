"""The effort, meaning the cost or the time, to reach a tolerance. It is infinite if a run never did."""

import math
import statistics
from collections.abc import Sequence
from typing import Literal

from optbench.analysis.intervals import Interval, bootstrap
from optbench.storage.records import Run, Status

Metric = Literal["cost", "time"]
METRICS: tuple[Metric, ...] = ("cost", "time")


def has_cost(run: Run) -> bool:
    """Tell whether the run's cost is known. It is unknown if the method reads the data directly."""
    return not (run.recording.trace.iteration and math.isnan(run.recording.effort.cost))


def efforts(run: Run, by: Metric, tol: float | None = None) -> list[float]:
    """Return the cost, or each timing, up to the first recorded error of `tol` or less.

    With no `tol`, the run's own target is used. A verified certificate of infeasibility or unboundedness
    counts as reaching every tolerance. A run that diverged or failed reaches no tolerance, even if an earlier
    iterate was accurate enough.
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
    # For a repeat with no time curve, use its total time: it had reached the tolerance by then at the latest.
    return [
        trace.seconds[row],
        *(repeat.curve[row] if repeat.curve else repeat.seconds for repeat in run.repeats),
    ]


def to_target(seeds: Sequence[Run], by: Metric, tol: float | None = None) -> Interval | None:
    """Return the median effort with its interval, or None unless every seed reached the target.

    The median is over the seeds. With only one seed, it is over that run's repeated timings.
    """
    each = [efforts(run, by, tol) for run in seeds]
    medians = [statistics.median(samples) for samples in each]
    if not all(map(math.isfinite, medians)):
        return None
    return bootstrap(each[0] if len(seeds) == 1 else medians)


def can_decide(run: Run, tol: float | None) -> bool:
    """Tell whether the run went on long enough, and f* is accurate enough, to say if it reached `tol`."""
    problem, settings = run.problem, run.settings
    if tol is None:
        return settings.has_target and not problem.optimum_accuracy > settings.target(problem.scale)
    if problem.no_optimum:
        return True
    stops_at = settings.relative_target(problem.scale)
    stopped_above = run.status is Status.SOLVED and run.score.error[-1] > tol
    return tol >= max(stops_at, _error_resolution(run)) and not stopped_above


def _error_resolution(run: Run) -> float:
    return max(run.problem.optimum_accuracy, run.resolution.get("gap", 0.0)) / run.problem.scale
