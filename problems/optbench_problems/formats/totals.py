"""Rows that sum up the other rows of a table, as spreadsheets and reports have them."""

import re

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
_LAST_ROWS = 3
_FEW_TERMS = 3  # fewer may well add up to the next by chance
_ROUNDING = 1e-3  # of a total that is shown with three or four digits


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
    for j in range(len(grid.packed)):
        if j not in numeric:
            found |= _labelled(grid, j, used[-1])
    # Footnotes and labelled totals may follow the sums.
    rows = np.setdiff1d(np.flatnonzero(finite.any(axis=1)), list(found)).astype(np.intp)
    for row in rows[-1:].tolist() + rows[:1].tolist():
        if _are_sums(list(values.T), row, rows[rows != row]):
            found[row] = "holds the sums of the other rows"
    return dict(sorted(found.items()))


def _labelled(grid: Grid, j: int, target: int) -> dict[int, str]:
    text = "".join(grid.packed[j]).lower()
    if not any(word in text for word in _STEMS):
        return {}
    cells = grid.column(j)
    distinct = set(cells)
    labels = {cell for cell in distinct if is_total_label(cell) and (j != target or cells.count(cell) == 1)}
    # Further up than the last row, such a word counts only if the rows below it are summaries too.
    for cell in reversed(cells[-_LAST_ROWS:]):
        if cell not in labels and not (_SUMMARY.fullmatch(cell) and cells.count(cell) == 1):
            break
        labels.add(cell)
    return {i: f"is labelled {cell!r}" for i, cell in enumerate(cells) if cell in labels}


def _are_sums(columns: list[Vector], row: int, others: NDArray[np.intp]) -> bool:
    """Say whether most of the numbers in a row are the sums of their columns."""
    present = [values for values in columns if np.isfinite(values[row])]
    sums = 0
    for values in present:
        terms = np.nan_to_num(values[others], posinf=0, neginf=0)
        with np.errstate(over="ignore", invalid="ignore"):
            close = abs(terms.sum() - values[row]) < _ROUNDING * abs(values[row])
        sums += bool(close and np.count_nonzero(terms) >= _FEW_TERMS)
    # One sum may be chance, unless the row has nothing else.
    return 2 * sums > len(present) and (sums > 1 or _has_gaps(columns, row))


def _has_gaps(columns: list[Vector], row: int) -> bool:
    return any(np.isnan(values[row]) and np.isfinite(values).any() for values in columns)
