"""Rows that sum up the other rows of a table, as spreadsheets and reports have them."""

import re
import warnings

import numpy as np
from numpy.typing import NDArray

from optbench import Vector
from optbench_problems.formats.grid import Grid

_STEMS = ("total", "sum", "all", "av", "me", "gesamt", "итог", "всего", "合")  # of the labels below
_TOTAL = re.compile(
    r"(?:(?:grand|sub|overall)[ -]?)?"
    r"(?:total[es]?|summe|gesamt(?:summe|ergebnis)?|итого?|всего|合计|合計)\W*",
    re.IGNORECASE,
)
# These may as well be names or categories, so they count only once in a column, and at its end.
_SUMMARY = re.compile(r"(?:sum|all|average|avg|mean|median|totals?\b.*|.*\btotal)\W*", re.IGNORECASE)
# These count only next to one of the above.
_STATISTIC = re.compile(
    r"(?:count|n|min(?:imum)?|max(?:imum)?|range|mode|var(?:iance)?|s\.?[de]|sem|std|q[123]|[0-9]{1,2}%"
    r"|(?:std?|standard)\W*(?:dev(?:iation)?|err(?:or)?))\W*",
    re.IGNORECASE,
)
_LAST_ROWS = 12  # which hold the eight of pandas' describe(), and a few more
_FEW_TERMS = 3  # fewer may well add up to the next by chance
_ROUNDING = 1e-3  # of a total that is shown with three or four digits
_COARSEST = 0.1  # the largest share of a sum that rounding is taken to change
_DECIMALS = 12  # further digits may differ with the order of summation
_UNLIKELY = 1e-6  # as the chance that a sample agrees so well with a statistic


def is_total_label(cell: str) -> bool:
    """Say whether a cell is a word such as Total."""
    return _TOTAL.fullmatch(cell) is not None


def total_rows(grid: Grid, values: Vector, used: list[int]) -> dict[int, str]:
    """Return the rows that look like totals, each with the reason.

    `values` has the numbers of the columns that are `used`, of which the target is the last.
    """
    found: dict[int, str] = {}
    finite = np.isfinite(values)
    numeric = {used[k] for k in np.flatnonzero(finite.all(axis=0))}
    has_number = np.asarray(finite.any(axis=1))
    for j in range(len(grid.packed)):
        if j not in numeric:
            found |= _labelled(grid, j, used[-1], has_number)
    # Footnotes and labelled totals may follow the sums.
    rows = np.setdiff1d(np.flatnonzero(has_number), list(found)).astype(np.intp)
    table = values[np.ix_(rows, np.flatnonzero(finite.any(axis=0)))]
    table[np.isinf(table)] = np.nan
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # the statistics of an empty column are NaN
        found |= {int(rows[i]): reason for i, reason in _final_statistics(table).items()}
        if len(table) and _are_sums(table[0], table[1:]):
            found[int(rows[0])] = "holds the sums of the other rows"
    return dict(sorted(found.items()))


def _labelled(grid: Grid, j: int, target: int, has_number: NDArray[np.bool_]) -> dict[int, str]:
    text = "".join(grid.packed[j]).lower()
    if not any(word in text for word in _STEMS):
        return {}
    cells = grid.column(j)
    distinct = set(cells)
    labels = {cell for cell in distinct if is_total_label(cell) and (j != target or cells.count(cell) == 1)}
    # Further up than the last row, such a word counts only if the rows below it are summaries or footnotes.
    final = []
    for i in reversed(range(len(cells))[-_LAST_ROWS:]):
        cell = cells[i]
        worded = _SUMMARY.fullmatch(cell) or _STATISTIC.fullmatch(cell)
        if cell in labels or (worded and cells.count(cell) == 1):
            final.append(cell)
        elif has_number[i] or not has_number.any():
            break
    if final and final[-1] == "Max" and "Min" not in final:  # rather the name of the last sample
        final.pop()
    if any(cell in labels or _SUMMARY.fullmatch(cell) for cell in final):
        labels.update(final)
    return {i: f"is labelled {cell!r}" for i, cell in enumerate(cells) if cell in labels}


def _final_statistics(table: Vector) -> dict[int, str]:
    """Return the last rows if they are statistics of the rows above, beginning with sums or means."""
    for start in range(max(_FEW_TERMS, len(table) - _LAST_ROWS), len(table)):
        body, block = table[:start], table[start:]
        counted = len(block) > 1 and _agrees(block[0], np.isfinite(body).sum(axis=0))
        first, means = block[int(counted)], np.nanmean(body, axis=0)
        if _are_sums(first, body):
            kind, sure = "sums", _is_beyond_chance(first, np.nansum(body, axis=0), body)
        elif _agrees(first, means) and (counted or _is_beyond_chance(first, means, body)):
            kind, sure = "means", True
        else:
            continue
        statistics = _statistics(body)
        found = {
            start + k: f"holds {'the ' + kind if k == counted else 'statistics'} of the rows above"
            for k, row in enumerate(block)
            if k <= counted or any(_agrees(row, statistic) for statistic in statistics)
        }
        if sure or len(found) == len(block):
            return found
    return {}


def _statistics(body: Vector) -> list[Vector]:
    variances = [np.nanvar(body, axis=0, ddof=ddof) for ddof in (0, 1)]
    quartiles = np.nanquantile(body, [0, 0.25, 0.5, 0.75, 1], axis=0)
    totals = [np.isfinite(body).sum(axis=0), np.nansum(body, axis=0), np.nanmean(body, axis=0)]
    return [*totals, *variances, *np.sqrt(variances), *quartiles]


def _rounding(row: Vector) -> Vector:
    """Return half a unit of the last digit of each number."""
    error = 10.0**-_DECIMALS * np.maximum(1, abs(row))
    for decimals in reversed(range(_DECIMALS)):
        error = np.where(np.round(row, decimals) == row, np.maximum(error, 0.5 * 10.0**-decimals), error)
    return error


def _agrees(row: Vector, statistic: Vector) -> bool:
    """Say whether a row has several numbers, each of which is the statistic of its column, as rounded."""
    present = np.isfinite(row)
    return bool(present.sum() > 1 and (abs(row - statistic) <= _rounding(row))[present].all())


def _is_beyond_chance(row: Vector, statistic: Vector, body: Vector) -> bool:
    """Say whether a sample would hardly come so near the statistic. Whole numbers are no evidence."""
    error = _rounding(row)
    near = (abs(row - statistic) <= error) & (row % 1 != 0)
    alike = abs(body[:, near] - row[near]) <= error[near]
    chances = np.maximum(alike.mean(axis=0), error[near] / np.nanstd(body[:, near], axis=0))
    return bool(np.minimum(chances, 1).prod() < _UNLIKELY and not alike.all(axis=1).any())


def _are_sums(row: Vector, others: Vector) -> bool:
    """Say whether most of the numbers in a row are the sums of their columns."""
    error = np.clip(_rounding(row), _ROUNDING * abs(row), _COARSEST * abs(row))
    close = abs(np.nansum(others, axis=0) - row) < error
    sums = np.count_nonzero((abs(others[:, close]) > 0).sum(axis=0) >= _FEW_TERMS)
    present = np.count_nonzero(np.isfinite(row))
    # One sum may be chance, unless the row has nothing else.
    return bool(2 * sums > present and (sums > 1 or present < len(row)))
