"""The findings, for a terminal."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.text import Text

from optbench.tools.check.findings import CheckResult, CheckStatus

_STYLES = {CheckStatus.PASSED: "green", CheckStatus.FAILED: "bold red", CheckStatus.UNTESTED: "yellow"}
_IN_FULL = 3
"""With more subjects than this, each gets one line and its failures."""
_MARGIN = " " * 12


def findings_table(findings: Sequence[CheckResult], width: int) -> Text:
    """Return the checks of each method or problem, and a count of the outcomes."""
    subjects = {name: list(group) for name, group in groupby(findings, lambda finding: finding.name)}
    lines = []
    for name, group in subjects.items():
        if len(subjects) <= _IN_FULL:
            lines.append(Text(name, style="bold"))
        else:
            lines.append(Text.assemble((name, "bold"), f": {_counted(group)}"))
            group = [finding for finding in group if finding.outcome is CheckStatus.FAILED]
        lines += [line for finding in group for line in _lines(finding, width)]
    return Text("\n").join([*lines, Text(), Text(f"Checks: {_counted(findings)}.")])


def _lines(finding: CheckResult, width: int) -> Iterator[Text]:
    first, *rest = textwrap.wrap(
        f"{finding.check}: {finding.detail}",
        max(width - len(_MARGIN), 30),
        break_long_words=False,
        break_on_hyphens=False,
    )
    yield Text.assemble((f"  {finding.outcome}".ljust(len(_MARGIN)), _STYLES[finding.outcome]), first)
    yield from (Text(_MARGIN + line) for line in rest)
    if finding.reproduce:
        yield Text(_MARGIN + finding.reproduce, style="bold")


def _counted(findings: Sequence[CheckResult]) -> str:
    counts = Counter(finding.outcome for finding in findings)
    return ", ".join(f"{counts[outcome]} {outcome}" for outcome in CheckStatus if counts[outcome])
