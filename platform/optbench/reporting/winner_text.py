"""The winners on a problem, in words: who won, who is tied, what was tuned, and what went wrong."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from optbench.analysis.cost_to_target import METRICS, Metric, has_cost
from optbench.analysis.intervals import Interval
from optbench.analysis.ranking import MethodResult, winners
from optbench.analysis.sensitivity import grids
from optbench.reporting.wording import effort, error_text, violations
from optbench.storage.records import Status

_TITLES: dict[Metric, str] = {"cost": "cheapest", "time": "fastest"}
_NAMED_TIES = 3


@dataclass(frozen=True)
class Winner:
    """The winning method, its effort as text, and caveats. With no winner, the first two are empty."""

    method: str
    effort: str
    caveats: list[str]


def winner(ranking: Sequence[MethodResult], by: Metric) -> Winner:
    """Return the winner by cost or by time."""
    solved = [item for item in ranking if item.is_solved]
    unknown_cost = [item.method for item in solved if by == "cost" and not all(map(has_cost, item.runs))]
    caveats = [f"cost unknown for {_short_list(unknown_cost)}"] if unknown_cost else []
    if not (best := winners(ranking, by)):
        return Winner("", "", caveats or [_why_no_winner(ranking)])
    (first, interval), tied = best[0], [item.method for item, _ in best[1:]]
    if tied:
        caveats.insert(0, f"tied with {_short_list(tied)}")
    if first.method in _tuned(ranking):
        caveats.insert(0, "tuned")
    return Winner(first.method, f"{effort(interval.median, by)} {spread(interval, by)}".strip(), caveats)


def spread(interval: Interval | None, by: Metric) -> str:
    """Format the ends of an interval. Return "" if there is no interval or it is a single point."""
    if interval is None or interval.low == interval.high:
        return ""
    return f"[{effort(interval.low, by)}, {effort(interval.high, by) if interval.high < math.inf else '∞'}]"


def winner_sentences(ranking: Sequence[MethodResult]) -> Iterator[str]:
    """Yield what the order of a table does not show: ties and intervals, and the best of each grid."""
    for by in METRICS:
        best = winners(ranking, by)
        if len(ranking) > 1 and any(interval.low < interval.high for _, interval in best):
            found = winner(ranking, by)
            yield (
                "; ".join([f"{_TITLES[by].capitalize()}: {found.method}, {found.effort}", *found.caveats])
                + "."
            )
    for grid in grids(ranking):
        if grid.best:
            yield f"Tuned: {grid.best.method} is the best of {grid.settings} settings on this problem."


def winner_labels(ranking: Sequence[MethodResult]) -> dict[str, list[str]]:
    """Return the labels of each method: "cheapest", "fastest" and "tuned"."""
    labels: dict[str, list[str]] = {item.method: [] for item in ranking}
    for by in METRICS if sum(item.ran for item in ranking) > 1 else ():
        best = winners(ranking, by)
        for item, _ in best:
            labels[item.method].append(f"{_TITLES[by]} (tied)" if len(best) > 1 else _TITLES[by])
    for method in _tuned(ranking):
        labels[method].append("tuned")
    return labels


def alarms(result: MethodResult) -> Iterator[str]:
    """Yield what casts doubt on a method or a problem: a failed run, or a violated bound."""
    if failed := next((run for run in result.runs if run.status is Status.FAILED), None):
        yield f"Failed: {failed.score.ending.reason}"
    yield from violations(result)


def _tuned(ranking: Sequence[MethodResult]) -> set[str]:
    """Return the methods that count as tuned.

    These are the best setting of each grid, and any other setting of a grid that wins by cost or by time,
    since that too is picked after the runs.
    """
    found = grids(ranking)
    members = {item.method for grid in found for item in grid.members}
    firsts = {item.method for by in METRICS if found for item, _ in winners(ranking, by)[:1]}
    return {grid.best.method for grid in found if grid.best} | (members & firsts)


def _why_no_winner(ranking: Sequence[MethodResult]) -> str:
    if not any(item.ran for item in ranking):
        return "every method was skipped"
    lead = "no method solved the problem"
    if any(item.solved_seeds for item in ranking):
        lead += " with every seed"
    normal = [item for item in ranking if not item.is_broken]
    closest = min((item for item in normal if math.isfinite(item.error)), key=lambda i: i.error, default=None)
    return f"{lead}; the least error is {error_text(closest.error)}, by {closest.method}" if closest else lead


def _short_list(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED_TIES} more" if len(names) > _NAMED_TIES else ""
    return ", ".join(names[:_NAMED_TIES]) + more
