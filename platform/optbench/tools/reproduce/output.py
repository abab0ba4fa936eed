"""Formats the results of studies as text and as plain data."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from optbench.kit.studies.claims import written
from optbench.tools.reproduce.outcomes import ClaimResult, ClaimStatus, StudyResult

COLUMNS = ("figure", "claimed", "measured", "outcome")
_KEYS = ("figure", "published", "criterion", "instead", "measured", "low", "high", "spread", "outcome")
_FEWEST_DIGITS, _MOST_DIGITS = 3, 15


def cells(result: ClaimResult) -> dict[str, str]:
    """Return a claim's text for each of `COLUMNS`."""
    claim = result.claim
    published = claim.criterion.text if claim.criterion else ""
    if claim.instead:
        published += f" (in truth {claim.instead.text})"
    return dict(zip(COLUMNS, (claim.text, published, _measured(result), result.outcome or ""), strict=True))


def as_data(study: StudyResult) -> dict[str, Any]:
    """Return the study as one object, with its figures as numbers."""
    return {
        "study": study.entry.name,
        "family": study.entry.plugin.name,
        "claim": study.entry.item.summary,
        "source": study.entry.item.source,
        "outcome": study.outcome.value,
        "reason": " ".join(study.faults) or None,
        "reduced": study.reduced or None,
        "runs": study.runs,
        "seconds": study.seconds,
        "figures": [_figure(result) for result in study.results],
    }


def figure_rows(studies: Sequence[StudyResult], *, as_text: bool) -> list[dict[str, Any]]:
    """Return a row for each claim and for each fault, so that every study that differs has a row."""
    row, rows = cells if as_text else _figure, []
    for study in studies:
        rows += [{"study": study.entry.name, **row(result)} for result in study.results]
        empty = dict.fromkeys(("study", *(COLUMNS if as_text else _KEYS)))
        rows += [
            empty | {"study": study.entry.name, "figure": why, "outcome": "differs"} for why in study.faults
        ]
    return rows


def outcome_counts(studies: Sequence[StudyResult]) -> str:
    """Return a sentence that counts the studies by outcome."""
    counts = Counter(study.outcome for study in studies)
    parts = ", ".join(f"{counts[outcome]} {outcome}" for outcome in reversed(ClaimStatus) if counts[outcome])
    return f"{len(studies)} {'study' if len(studies) == 1 else 'studies'}: {parts or 'nothing was run'}."


def _figure(result: ClaimResult) -> dict[str, Any]:
    claim, measured = result.claim, result.measured
    stated = (claim.criterion.published, claim.criterion.text) if claim.criterion else (None, None)
    found = (*measured[:3], measured.over or None, result.outcome and result.outcome.value)
    return dict(zip(_KEYS, (claim.text, *stated, claim.instead and claim.instead.text, *found), strict=True))


def _measured(result: ClaimResult) -> str:
    measured = result.measured
    value, low, high = (_number(result, number) for number in measured[:3])
    if not measured.over:
        return value
    if low == high:
        return f"{value} ({measured.over})"
    span = f"{low} to {high}"
    return f"{span} ({measured.over})" if measured.is_range else f"{value} ({span}, {measured.over})"


def _number(result: ClaimResult, number: float) -> str:
    """Format the number with enough digits that rounding does not change whether it meets the criterion."""
    if not math.isfinite(number):
        return "never reached" if number == math.inf else "undefined"
    criterion = result.claim.criterion
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS):
        shown = float(written(number, digits))
        if not criterion or (criterion.low <= shown <= criterion.high) == (
            criterion.low <= number <= criterion.high
        ):
            break
    return written(number, digits)
