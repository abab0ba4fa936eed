"""The samples in the cells of a table, whether of a CSV file, a workbook or a Parquet file."""

import math
import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from optbench import InputError, Vector
from optbench_problems.formats.categories import (
    are_names,
    classes_of,
    composed,
    is_amount,
    is_categorical,
    is_formula,
    one_hot,
    similar_spellings,
    truth_values,
)
from optbench_problems.formats.faults import Doubt, Fault, refusal
from optbench_problems.formats.grid import Grid, abridged
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.numerals import Mark, is_missing, is_numeral, number, numbers
from optbench_problems.formats.samples import Samples
from optbench_problems.formats.totals import total_rows
from optbench_problems.numerics.matrices import stored

_IDENTIFIER = re.compile(r"(?i:(.*[ _.-])?id|index|idx|row|row[ _.]?(names|number)|unnamed: 0)|.*[a-z]I[dD]")
_FEW_ROWS = 5  # fewer may well be consecutive by chance
_LEAVE_OUT = "{ignore} leaves such columns out"


def table_samples(grid: Grid, layout: Layout) -> Samples:
    """Return the samples, or refuse the table with one message that names every column at fault."""
    return _Table(grid, layout).samples()


class _Table:
    """The meaning of the cells of a grid.

    Attributes:
        values: One column for each feature, then the targets. NaN marks an unusable cell. Text is given by
            its position among the `classes` of its column.
    """

    def __init__(self, grid: Grid, layout: Layout) -> None:
        self.grid, self.layout, self.columns = grid, layout, grid.columns
        self.target, reason = self.columns.target(layout)
        self.features = self.columns.features(layout, self.target)
        self.used = [*self.features, self.target]
        self.mark = _decimal_mark(grid, layout, self.used)
        self.values = np.empty((len(grid.lines), len(self.used)))
        for k, j in enumerate(self.used):
            self.values[:, k] = numbers(grid.column(j), self.mark)
        self.classes: dict[int, tuple[str, ...]] = {}
        self.notes = [f"the target is column {self.columns.describe(self.target)}{reason}", *grid.notes]
        if row_names := [j for j in self.columns.row_names if j not in self.used]:
            self.notes.append(f"left out as the names of the rows: {self.columns.describe_all(row_names)}")

    def samples(self) -> Samples:
        doubts = self._set_totals_aside()
        self._read_text()
        self._refuse_heading_as_text()
        faults = [fault for k, j in enumerate(self.used) for fault in self._faults(j, self.values[:, k])]
        if faults or doubts:
            raise refusal(self.grid, self.layout, faults, doubts)
        self.notes += self._counting_columns()
        if self.mark == "comma":
            self.notes.append("numbers have a decimal comma")
        values, lines = self.values, np.asarray(self.grid.lines)
        if not (complete := np.isfinite(values).all(axis=1)).any():
            raise InputError(f"{self.columns.source}: every row lacks a value; ignore= leaves out a column")
        if not complete.all():
            self.notes.append(f"incomplete rows dropped: {np.count_nonzero(~complete)}")
            values, lines = values[complete], lines[complete]
        features = values[:, :-1]
        if any(categorical := [j in self.classes for j in self.features]):
            self.notes += self._one_hot_notes(features)
            features = one_hot(features, categorical)
        return Samples(
            self.columns.source,
            stored(features),
            values[:, -1].copy(),
            lines,
            self.classes.get(self.target, ()),
            tuple(self.notes),
            self._other_target(),
            self.grid.unit,
        )

    def _other_target(self) -> str:
        if self.layout.target is not None:
            return ""
        other = f". The target is column {self.columns.describe(self.target)}; target= picks another"
        return f"{other}, and ignore={self.target + 1} leaves it out" if len(self.features) > 1 else other

    def _set_totals_aside(self) -> list[Doubt]:
        """Remove the totals unless the user keeps them, and return a doubt unless the user has chosen."""
        if not (totals := total_rows(self.grid, self.values, self.used)):
            return []
        lines, choice, unit = [self.grid.lines[i] for i in totals], self.layout.totals, self.grid.unit
        fate = "read as samples" if choice == "keep" else "dropped"
        self.notes.append(f"{unit}s of totals {fate}: {abridged(lines)}")
        if choice != "keep" and len(totals) < len(self.values):
            kept = [i not in totals for i in range(len(self.values))]
            self.grid, self.values = self.grid.only(kept), self.values[kept]
        elif choice == "drop":
            raise InputError(f"{self.columns.source}: every row looks like a total; totals=keep reads them")
        if choice is not None:
            return []
        more = f", like {unit}s {abridged(lines[1:])}" if len(lines) > 1 else ""
        reason = f"{next(iter(totals.values()))}, so it seems to be a total and no sample{more}"
        remedy = "totals=drop leaves out such rows, and totals=keep reads them"
        return [Doubt(f"{unit} {lines[0]}: {reason}; {remedy}", "totals=drop")]

    def _read_text(self) -> None:
        """Give values to the columns of labels, of true and false, and of categories."""
        truths = []
        for k, j in enumerate(self.used):
            if j in self.grid.categorical and j != self.target:
                if self.layout.categorical == "one-hot":
                    self._read_classes(k, j, composed(self.grid.column(j)))
                    continue
                if np.isfinite(self.values[:, k]).any():
                    self.notes.append(
                        f"column {self.columns.describe(j)} is stored as categories, but read as numbers; "
                        "categorical=one-hot gives each value a feature"
                    )
            if j in self.grid.nested or np.isfinite(self.values[:, k]).all():
                continue
            cells = self.grid.column(j)
            if j == self.target:
                if not any(is_numeral(cell) or is_formula(cell) for cell in cells):
                    self._read_classes(k, j, cells)
            elif (truth := truth_values(cells)) is not None:
                self.values[:, k] = truth
                truths.append(j)
            elif is_categorical(cells, self.columns.name(j)):
                self._read_classes(k, j, composed(cells))
        if truths:
            self.notes.append(f"true is 1 and false is 0 in {self.columns.describe_all(truths)}")

    def _read_classes(self, k: int, j: int, cells: list[str]) -> None:
        literal = j in self.grid.literal
        self.classes[j], self.values[:, k] = classes_of(cells, literal=literal)
        if literal and (signs := [repr(text) for text in self.classes[j] if is_missing(text)]):
            self.notes.append(
                f"in column {self.columns.describe(j)} only nulls and empty texts are missing, "
                f"and not {abridged(signs)}"
            )

    def _refuse_heading_as_text(self) -> None:
        """Refuse a first row whose texts no other row has, since the other headings may be numbers."""
        if self.columns.names or self.layout.header is not None:
            return
        unique = [
            j
            for j, values in zip(self.used, self.values.T, strict=True)
            if j in self.classes and np.count_nonzero(values == values[0]) == 1
        ]
        labels = self.target in unique and len(self.classes[self.target]) > 2
        one_hot_only = self.layout.categorical == "one-hot" and set(unique) - {self.target}
        if labels or (one_hot_only and len(unique) == len(self.classes)):
            j = self.target if labels else unique[0]
            remedy = f"say which with header={self.grid.lines[0]} or header=0"
            cell = self.grid.column(j)[0]
            raise self.grid.error(0, j, f"holds {cell!r}, which could be a heading or a label; {remedy}")

    def _faults(self, j: int, values: Vector) -> Iterator[Fault]:
        """Yield what keeps a column from being used."""
        if fault := self._fault_of_whole(j, values):
            yield fault
            return
        unusable = ~np.isfinite(values)
        if j in self.classes and j != self.target and self.layout.categorical != "one-hot":
            i = int(unusable.argmin())
            remedy = f"categorical=one-hot gives each value a feature, {_LEAVE_OUT}, and target= takes labels"
            names = are_names(self.classes[j], values)
            reason = f"holds text, such as {self.classes[j][int(values[i])][:40]!r}"
            yield Fault(i, j, reason, remedy, None if names else "categorical=one-hot")
        if unusable.any():
            yield from self._faults_of_cells(j, unusable)

    def _fault_of_whole(self, j: int, values: Vector) -> Fault | None:
        """Return the reason not to use a column, whatever its single cells are."""
        if j in self.grid.nested:
            return Fault(0, j, f"holds no single values, but {self.grid.nested[j]}", _LEAVE_OUT)
        chosen = self.layout.target if j == self.target else self.layout.columns
        if chosen is not None:
            return None
        remedy = f"{_LEAVE_OUT}, and columns= may list them"
        if j == 0 != self.target and self.columns.names and not self.columns.name(0):
            return Fault(0, j, "has no heading, so it may only number the rows", remedy)
        if self._identifies(j, values):
            reason = "seems to identify the rows, not to measure them"
            if j == self.target:
                return Fault(0, j, reason, "name the column to predict with target=", "")
            return Fault(0, j, reason, remedy)
        labels = self.classes.get(j, ()) if j == self.target else ()
        if len(labels) > 2 and all(map(is_amount, labels)):
            i = int(np.isnan(values).argmin())
            remedy = f"save the numbers without their unit, or take them as labels with target={j + 1}"
            return Fault(i, j, f"holds {labels[int(values[i])]!r}, which is not a plain number", remedy, "")
        return None

    def _identifies(self, j: int, values: Vector) -> bool:
        """Say whether a column is headed as an identifier is, and holds whole numbers or distinct texts."""
        present = values[np.isfinite(values)]
        if not (_IDENTIFIER.fullmatch(self.columns.name(j)) and len(present)):
            return False
        if j in self.classes and j != self.target:
            return len(self.classes[j]) == len(present)
        return bool((present % 1 == 0).all())

    def _faults_of_cells(self, j: int, unusable: NDArray[np.bool_]) -> Iterator[Fault]:
        cells, rows = self.grid.column(j), np.flatnonzero(unusable).tolist()
        missing = [i for i in rows if is_missing(cells[i])]
        if len(missing) == len(cells):
            yield Fault(0, j, "has no value in this or any row", _LEAVE_OUT)
        elif len(missing) < len(rows):
            i = next(i for i in rows if not is_missing(cells[i]))
            yield self._objection(i, j, cells[i])
        elif self.layout.incomplete != "drop":
            cell = cells[missing[0]]
            reason = f"has no value, but the error {cell}" if cell.startswith("#") else "has no value"
            remedy = "incomplete=drop leaves out such rows, and {ignore} the columns"
            mostly = 2 * len(missing) > len(cells) and j != self.target
            yield Fault(missing[0], j, reason, remedy, None if mostly else "incomplete=drop")

    def _objection(self, i: int, j: int, cell: str) -> Fault:
        holds = f"holds {cell[:40]!r}, which"
        if is_numeral(cell) and math.isnan(number(cell, self.mark)):
            reason = f"{holds} is not a number with a decimal {self.mark}, the mark of this file"
            return Fault(i, j, reason, "decimal= sets it", "")
        if is_formula(cell):
            remedy = "open the file in a spreadsheet and save it, which stores the values"
            return Fault(i, j, f"{holds} is a formula with no value", remedy, "")
        remedy = f"write plain numbers there, or {_LEAVE_OUT}"
        if i == 0 and not self.columns.names:
            remedy += f", and header={self.grid.lines[0]} takes this {self.grid.unit} as the header"
        return Fault(i, j, f"{holds} is not a finite number", remedy, "" if j == self.target else None)

    def _counting_columns(self) -> Iterator[str]:
        """Yield a note on each feature that only counts the rows."""
        if self.layout.columns is None and len(self.features) > 1 and len(self.values) >= _FEW_ROWS:
            for j, values in zip(self.features, self.values.T, strict=False):
                if j not in self.classes and values[0] in (0, 1) and (np.diff(values) == 1).all():
                    yield f"column {self.columns.describe(j)} counts the rows; ignore={j + 1} leaves it out"

    def _one_hot_notes(self, features: Vector) -> Iterator[str]:
        for j, values in zip(self.features, features.T, strict=True):
            if j in self.classes:
                levels = [self.classes[j][int(k)] for k in np.unique(values)]
                note = f"column {self.columns.describe(j)} is one-hot, with {len(levels):,} values: "
                note += abridged(" ".join(level[:40].split()) for level in levels)
                if similar := similar_spellings(levels):
                    note += (
                        f"; these are spelled nearly alike, but kept apart: {abridged(map(repr, similar))}"
                    )
                if are_names(levels, values):
                    note += f"; few of them recur, and ignore={j + 1} leaves it out"
                yield note


def _decimal_mark(grid: Grid, layout: Layout, used: list[int]) -> Mark:
    """Return the mark of the first number that can be read in only one way."""
    if layout.decimal is not None:
        return layout.decimal
    # Where semicolons separate the cells, even 1.234 may mean a thousand and more.
    doubtful = ",." if grid.separator == ";" else ","
    if not any(grid.holds(j, sign) for j in used for sign in doubtful):
        return "point"
    doubt = None
    for j in used:
        for i, cell in enumerate(grid.column(j)):
            point, comma = number(cell, "point"), number(cell, "comma")
            if grid.separator is None:  # the numbers that such a file stores say nothing about its text
                if "," in cell and is_numeral(cell):
                    raise grid.error(i, j, f"holds {cell!r} as text; say decimal=point or decimal=comma")
            elif math.isnan(point) != math.isnan(comma):
                return "comma" if math.isnan(point) else "point"
            elif doubt is None and abs(point - comma) > 0:
                reason = f"is {point:g} with decimal=point and {comma:g} with decimal=comma; say which"
                doubt = grid.error(i, j, f"holds {cell!r}, which {reason}")
    if doubt:
        raise doubt
    return "point"
