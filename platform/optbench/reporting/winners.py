"""The answer on a problem, in words: who won, who is tied, what was tuned, and what went wrong."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from optbench.analysis.cost_to_target import METRICS, Metric, has_cost
from optbench.analysis.intervals import Interval
from optbench.analysis.ranking import MethodResult, winners
from optbench.analysis.sensitivity import grids
from optbench.reporting.wording import breaches, effort, small
from optbench.storage.records import Status

_TITLES: dict[Metric, str] = {"cost": "cheapest", "time": "fastest"}
_NAMED_TIES = 3


@dataclass(frozen=True)
class Answer:
    """The winner and its figure, both empty if there is none, and what qualifies the result."""

    method: str
    figure: str
    caveats: list[str]


def answer(ranking: Sequence[MethodResult], by: Metric) -> Answer:
    """Return the winner by cost or by time."""
    solved = [item for item in ranking if item.is_solved]
    unpriced = [item.method for item in solved if by == "cost" and not all(map(has_cost, item.runs))]
    caveats = [f"cost unknown for {_some(unpriced)}"] if unpriced else []
    if not (best := winners(ranking, by)):
        return Answer("", "", caveats or [_shortfall(ranking)])
    (first, interval), tied = best[0], [item.method for item, _ in best[1:]]
    if tied:
        caveats.insert(0, f"tied with {_some(tied)}")
    if first.method in _tuned(ranking):
        caveats.insert(0, "tuned")
    return Answer(first.method, f"{effort(interval.median, by)} {spread(interval, by)}".strip(), caveats)


def spread(interval: Interval | None, by: Metric) -> str:
    """Write the ends of an interval, if it has a width."""
    if interval is None or interval.low == interval.high:
        return ""
    return f"[{effort(interval.low, by)}, {effort(interval.high, by) if interval.high < math.inf else '∞'}]"


def answer_sentences(ranking: Sequence[MethodResult]) -> Iterator[str]:
    """Yield what the order of a table does not show: ties and intervals, and the best of each grid."""
    for by in METRICS:
        best = winners(ranking, by)
        if len(ranking) > 1 and any(interval.low < interval.high for _, interval in best):
            found = answer(ranking, by)
            yield (
                "; ".join([f"{_TITLES[by].capitalize()}: {found.method}, {found.figure}", *found.caveats])
                + "."
            )
    for grid in grids(ranking):
        if grid.best:
            yield f"Tuned: {grid.best.method} is the best of {len(grid.members)} settings on this problem."


def distinctions(ranking: Sequence[MethodResult]) -> dict[str, list[str]]:
    """Return the words that each method has earned."""
    words: dict[str, list[str]] = {item.method: [] for item in ranking}
    for by in METRICS if sum(item.ran for item in ranking) > 1 else ():
        best = winners(ranking, by)
        for item, _ in best:
            words[item.method].append(_TITLES[by] + " (tied)" * (len(best) > 1))
    for method in _tuned(ranking):
        words[method].append("tuned")
    return words


def alarms(standing: MethodResult) -> Iterator[str]:
    """Yield what casts doubt on a method or a problem: a failed run, or a broken bound."""
    if failed := next((run for run in standing.runs if run.status is Status.FAILED), None):
        yield f"Failed: {failed.score.ending.reason}"
    yield from breaches(standing)


def _tuned(ranking: Sequence[MethodResult]) -> set[str]:
    """The best of each grid, and any other member that wins, since it too is picked after the fact."""
    found = grids(ranking)
    members = {item.method for grid in found for item in grid.members}
    firsts = {item.method for by in METRICS if found for item, _ in winners(ranking, by)[:1]}
    return {grid.best.method for grid in found if grid.best} | (members & firsts)


def _shortfall(ranking: Sequence[MethodResult]) -> str:
    if not any(item.ran for item in ranking):
        return "every method was skipped"
    lead = "none solved it" + " with every seed" * any(item.answered for item in ranking)
    sound = [item for item in ranking if item.worst.status not in (Status.DIVERGED, Status.FAILED)]
    closest = min((item for item in sound if math.isfinite(item.error)), key=lambda i: i.error, default=None)
    return f"{lead}; the least error is {small(closest.error)}, by {closest.method}" if closest else lead


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED_TIES} more" if len(names) > _NAMED_TIES else ""
    return ", ".join(names[:_NAMED_TIES]) + more
