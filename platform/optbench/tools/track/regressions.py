"""Compares the counts of two commits, and reports the regressions."""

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
    """Identifies one count of one pair of a method and a problem.

    `count` is the count's name in words, and `options` are the options of `bench compare` that reproduce it.
    """

    suite: str
    count: str
    problem: str
    method: str
    options: str

    @property
    def pair(self) -> str:
        """The method and the problem, as text."""
        return f"{self.method} on {self.problem}"

    @property
    def command(self) -> str:
        """The command that reproduces the run."""
        return f"bench compare {shlex.quote(self.problem)} -m {shlex.quote(self.method)} {self.options}"


@dataclass(frozen=True)
class RegressionReport:
    """The outcome of comparing two commits.

    Attributes:
        compared: The number of counts that were compared.
        worse: A paragraph on each pair that regressed.
        better: A line on each count that improved.
        notes: What could not be compared.
    """

    compared: int
    worse: list[str]
    better: list[str]
    notes: list[str]


def compare_counts(before: Mapping[Cell, float], after: Mapping[Cell, float]) -> RegressionReport:
    """Compare the counts of two commits. A count of NaN means that the pair was not run (n/a).

    Raises:
        InputError: If the earlier commit has no count that could have grown.
    """
    known = {cell: old for cell, old in before.items() if old < UNSOLVED}
    worse: dict[tuple[str, str], list[str]] = defaultdict(list)
    better = []
    for cell, old in before.items():
        new = after.get(cell, math.nan)
        if regression := _regression(old, new):
            worse[f"{cell.pair} {regression}", cell.command].append(_change(cell, old, new))
        elif cell in known and 100 * new < (100 - ALLOWED_PERCENT) * old:
            better.append(f"{cell.pair} is faster: {_change(cell, old, new)}")
    notes = _not_compared(before, after)
    if not worse and not any(known.values()):
        raise InputError(" ".join(["Nothing was compared: the earlier commit has no count above 0.", *notes]))
    paragraphs = [f"{head}: {'; '.join(counts)}\n    {command}" for (head, command), counts in worse.items()]
    return RegressionReport(len(known), paragraphs, better, notes)


def _regression(old: float, new: float) -> str | None:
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


def _not_compared(before: Mapping[Cell, float], after: Mapping[Cell, float]) -> list[str]:
    """List what could not be compared, so that a misspelt name is not mistaken for a good result."""
    measured = [(cell, x) for counts in (before, after) for cell, x in counts.items() if not math.isnan(x)]
    running = {(cell.suite, name) for cell, _ in measured for name in (cell.problem, cell.method)}
    called = {(cell.suite, cell.count) for cell, x in measured if x}
    without_baseline = {cell: new for cell, new in after.items() if not before.get(cell, math.nan) < UNSOLVED}
    named = [(cell.suite, name) for cell in after for name in (cell.problem, cell.method)]
    lists = {
        "Solved only by the later commit": [
            cell.pair for cell, new in without_baseline.items() if new < UNSOLVED
        ],
        "Solved by neither commit": [cell.pair for cell, new in without_baseline.items() if new == UNSOLVED],
        "Run by neither commit": [
            f"{name} in {suite}" for suite, name in named if (suite, name) not in running
        ],
        "Always 0": [
            f"{cell.count} in {cell.suite}" for cell, _ in measured if (cell.suite, cell.count) not in called
        ],
    }
    return [f"{head}: {', '.join(dict.fromkeys(names))}." for head, names in lists.items() if names]
