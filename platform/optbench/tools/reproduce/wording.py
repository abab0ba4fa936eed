"""Studies and their findings as text and as plain data."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from optbench.kit.studies.claims import written
from optbench.tools.reproduce.outcomes import ClaimResult, ClaimStatus, Reproduction

COLUMNS = ("figure", "claimed", "measured", "outcome")
_KEYS = ("figure", "published", "criterion", "instead", "measured", "low", "high", "spread", "outcome")
_FEWEST_DIGITS, _MOST_DIGITS = 3, 15


def cells(finding: ClaimResult) -> dict[str, str]:
    """Return the texts of COLUMNS."""
    claim = finding.claim
    published = claim.criterion.text if claim.criterion else ""
    if claim.instead:
        published += f" (in truth {claim.instead.text})"
    return dict(zip(COLUMNS, (claim.text, published, _measured(finding), finding.outcome or ""), strict=True))


def as_data(done: Reproduction) -> dict[str, Any]:
    """Return the study as one object, with its figures as numbers."""
    return {
        "study": done.entry.name,
        "family": done.entry.plugin.name,
        "claim": done.entry.item.summary,
        "source": done.entry.item.source,
        "outcome": done.outcome.value,
        "reason": " ".join(done.faults) or None,
        "reduced": done.reduced or None,
        "runs": done.runs,
        "seconds": done.seconds,
        "figures": [_figure(finding) for finding in done.findings],
    }


def figure_rows(studies: Sequence[Reproduction], *, as_text: bool) -> list[dict[str, Any]]:
    """Return a row for each figure, and one for each fault, so that a study that differs always shows."""
    row, rows = cells if as_text else _figure, []
    for done in studies:
        rows += [{"study": done.entry.name, **row(finding)} for finding in done.findings]
        empty = dict.fromkeys(("study", *(COLUMNS if as_text else _KEYS)))
        rows += [
            empty | {"study": done.entry.name, "figure": why, "outcome": "differs"} for why in done.faults
        ]
    return rows


def tally(studies: Sequence[Reproduction]) -> str:
    """Count the outcomes."""
    counts = Counter(done.outcome for done in studies)
    parts = ", ".join(f"{counts[outcome]} {outcome}" for outcome in reversed(ClaimStatus) if counts[outcome])
    return f"{len(studies)} {'study' if len(studies) == 1 else 'studies'}: {parts or 'nothing was run'}."


def _figure(finding: ClaimResult) -> dict[str, Any]:
    claim, measured = finding.claim, finding.measured
    stated = (claim.criterion.published, claim.criterion.text) if claim.criterion else (None, None)
    found = (*measured[:3], measured.over or None, finding.outcome and finding.outcome.value)
    return dict(zip(_KEYS, (claim.text, *stated, claim.instead and claim.instead.text, *found), strict=True))


def _measured(finding: ClaimResult) -> str:
    measured = finding.measured
    value, low, high = (_number(finding, number) for number in measured[:3])
    if not measured.over:
        return value
    if low == high:
        return f"{value} ({measured.over})"
    span = f"{low} to {high}"
    return f"{span} ({measured.over})" if measured.is_range else f"{value} ({span}, {measured.over})"


def _number(finding: ClaimResult, number: float) -> str:
    """Give enough digits that rounding does not carry the number across an end of the criterion."""
    if not math.isfinite(number):
        return "never reached" if number == math.inf else "undefined"
    criterion = finding.claim.criterion
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS):
        shown = float(written(number, digits))
        if not criterion or (criterion.low <= shown <= criterion.high) == (
            criterion.low <= number <= criterion.high
        ):
            break
    return written(number, digits)
