"""Decides whether the counts of one commit are worse than those of another."""

import math
import shlex
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from optbench.contract.errors import InputError
from optbench.tools.track.counts import UNSOLVED

ALLOWED_PERCENT = 1


@dataclass(frozen=True)
class Cell:
    """One count of one pair, by its name in words, with the options of `bench compare` that give it."""

    suite: str
    count: str
    problem: str
    method: str
    options: str

    @property
    def pair(self) -> str:
        """Its method and problem."""
        return f"{self.method} on {self.problem}"

    @property
    def command(self) -> str:
        """The command that makes its run."""
        return f"bench compare {shlex.quote(self.problem)} -m {shlex.quote(self.method)} {self.options}"


@dataclass(frozen=True)
class RegressionReport:
    """The number of counts that were compared, a paragraph on each pair that changed, and the blind spots."""

    compared: int
    worse: list[str]
    better: list[str]
    notes: list[str]


def rule(before: Mapping[Cell, float], after: Mapping[Cell, float]) -> RegressionReport:
    """Compare two commits. NaN stands for n/a.

    Raises:
        InputError: If the earlier commit has no count that could have grown.
    """
    known = {cell: old for cell, old in before.items() if old < UNSOLVED}
    worse: dict[tuple[str, str], list[str]] = defaultdict(list)
    better = []
    for cell, old in before.items():
        new = after.get(cell, math.nan)
        if loss := _loss(old, new):
            worse[f"{cell.pair} {loss}", cell.command].append(_change(cell, old, new))
        elif cell in known and 100 * new < (100 - ALLOWED_PERCENT) * old:
            better.append(f"{cell.pair} is faster: {_change(cell, old, new)}")
    notes = _blind_spots(before, after)
    if not worse and not any(known.values()):
        raise InputError(" ".join(["Nothing was compared: the earlier commit has no count above 0.", *notes]))
    paragraphs = [f"{head}: {'; '.join(counts)}\n    {command}" for (head, command), counts in worse.items()]
    return RegressionReport(len(known), paragraphs, better, notes)


def _loss(old: float, new: float) -> str | None:
    if math.isnan(old) or old == new:
        return None
    if math.isnan(new):
        return "no longer runs"
    if new == UNSOLVED:
        return "stopped converging"
    return "is slower" if 100 * new > (100 + ALLOWED_PERCENT) * old else None


def _change(cell: Cell, old: float, new: float) -> str:
    shown = ("n/a" if math.isnan(x) else "unsolved" if x == UNSOLVED else f"{x:,.10g}" for x in (old, new))
    ratio = f" ({new / old - 1:+.1%})" if 0 < old < UNSOLVED and new < UNSOLVED else ""
    return f"{cell.count} {' -> '.join(shown)}{ratio}"


def _blind_spots(before: Mapping[Cell, float], after: Mapping[Cell, float]) -> list[str]:
    """Name what the gate could not guard, so that a misspelt name does not pass for a good result."""
    made = [(cell, x) for counts in (before, after) for cell, x in counts.items() if not math.isnan(x)]
    running = {(cell.suite, name) for cell, _ in made for name in (cell.problem, cell.method)}
    called = {(cell.suite, cell.count) for cell, x in made if x}
    fresh = {cell: new for cell, new in after.items() if not before.get(cell, math.nan) < UNSOLVED}
    named = [(cell.suite, name) for cell in after for name in (cell.problem, cell.method)]
    lists = {
        "Solved only by the later commit": [cell.pair for cell, new in fresh.items() if new < UNSOLVED],
        "Solved by neither commit": [cell.pair for cell, new in fresh.items() if new == UNSOLVED],
        "Run by neither commit": [
            f"{name} in {suite}" for suite, name in named if (suite, name) not in running
        ],
        "Always 0": [
            f"{cell.count} in {cell.suite}" for cell, _ in made if (cell.suite, cell.count) not in called
        ],
    }
    return [f"{head}: {', '.join(dict.fromkeys(names))}." for head, names in lists.items() if names]
