"""Formats the results of checks for a terminal."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.text import Text

from optbench.tools.check.results import CheckResult, CheckStatus

_STYLES = {CheckStatus.PASSED: "green", CheckStatus.FAILED: "bold red", CheckStatus.UNTESTED: "yellow"}
_MOST_SHOWN_IN_FULL = 3
"""With more subjects than this, each subject gets only a summary line and its failures."""
_MARGIN = " " * 12


def results_table(results: Sequence[CheckResult], width: int) -> Text:
    """Return the checks of each method or problem, and a count of the outcomes."""
    subjects = {name: list(group) for name, group in groupby(results, lambda result: result.name)}
    lines = []
    for name, group in subjects.items():
        if len(subjects) <= _MOST_SHOWN_IN_FULL:
            lines.append(Text(name, style="bold"))
        else:
            lines.append(Text.assemble((name, "bold"), f": {_outcome_counts(group)}"))
            group = [result for result in group if result.outcome is CheckStatus.FAILED]
        lines += [line for result in group for line in _lines(result, width)]
    return Text("\n").join([*lines, Text(), Text(f"Checks: {_outcome_counts(results)}.")])


def _lines(result: CheckResult, width: int) -> Iterator[Text]:
    first, *rest = textwrap.wrap(
        f"{result.check}: {result.detail}",
        max(width - len(_MARGIN), 30),
        break_long_words=False,
        break_on_hyphens=False,
    )
    yield Text.assemble((f"  {result.outcome}".ljust(len(_MARGIN)), _STYLES[result.outcome]), first)
    yield from (Text(_MARGIN + line) for line in rest)
    if result.reproduce:
        yield Text(_MARGIN + result.reproduce, style="bold")


def _outcome_counts(results: Sequence[CheckResult]) -> str:
    counts = Counter(result.outcome for result in results)
    return ", ".join(f"{counts[outcome]} {outcome}" for outcome in CheckStatus if counts[outcome])
