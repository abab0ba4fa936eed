"""CSV files and their kin: a table with one sample in each row."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

import numpy as np
from annotated_types import Ge
from numpy.typing import NDArray

from optbench import FileFormat, InputError, Vector
from optbench_problems.formats.caching import parsed_once
from optbench_problems.formats.delimited_cells import Grid, find_separator, split_grid
from optbench_problems.formats.numerals import Mark, is_missing, is_numeral, number, numbers
from optbench_problems.formats.samples import Samples
from optbench_problems.formats.text import has_legacy_head
from optbench_problems.numerics.matrices import stored

Line: TypeAlias = Annotated[int, Ge(0)]
Incomplete: TypeAlias = Literal["refuse", "drop"]

_TARGET_NAMES = ("y", "target", "label")
_IDENTIFIER = re.compile(r"(?i:(.*[ _.-])?id|index|idx|row|row[ _.]?(names|number)|unnamed: 0)|.*[a-z]I[dD]")
_UNIT = re.compile("[$€£¥₹₽%]")
_RANGE = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")
_FEW_ROWS = 5  # fewer may well be consecutive by chance


@dataclass(frozen=True)
class Layout:
    """What a user says about a table. A column is given by its name or its number.

    + joins several columns, and 2-5 is a range of numbers.

    Attributes:
        target: The column to predict.
        columns: The columns of the features.
        ignore: Columns that are not features.
        header: The line of the header, or 0 if there is none.
        decimal: The decimal mark.
        incomplete: "drop" to leave out the rows in which a value is missing.
    """

    target: str | None = None
    columns: str | None = None
    ignore: str | None = None
    header: int | None = None
    decimal: str | None = None
    incomplete: str | None = None


@parsed_once
def read_delimited(path: Path, layout: Layout) -> Samples:
    """Read the samples of a table."""
    table = _Table(path, split_grid(path, layout.header))
    target, reason = table.target(layout)
    features = table.features(layout, target)
    mark = table.decimal_mark(layout, [*features, target])
    classes, targets = table.labels(target) or ((), numbers(table.grid.column(target), mark))
    if layout.header is None and len(classes) > 2:
        table.refuse_heading_as_label(target)
    if layout.target is None and len(classes) > 2:
        table.refuse_amounts_as_labels(target, classes)
    values = np.empty((len(targets), len(features)))
    for k, j in enumerate(features):
        values[:, k] = numbers(table.grid.column(j), mark)
    columns = {**dict(zip(features, values.T, strict=True)), target: targets}
    complete = table.complete_rows(columns, layout, mark)
    notes = [f"the target is column {table.describe(target)}{reason}", *table.grid.notes]
    if layout.columns is None:
        notes += table.row_numbers({j: columns[j] for j in features})
    if layout.target is None:
        table.refuse_identifier(target, targets, "name the column to predict with target=")
    if mark == "comma":
        notes.append("numbers have a decimal comma")
    if has_legacy_head(path):
        notes.append("the file is not UTF-8, so its names and labels are read as Windows-1252")
    lines = np.asarray(table.grid.lines)
    if not complete.all():
        notes.append(f"incomplete rows dropped: {np.count_nonzero(~complete)}")
        values, targets, lines = values[complete], targets[complete], lines[complete]
    other = f". The target is column {table.describe(target)}; target= picks another" if reason else ""
    if other and len(features) > 1:
        other += f", and ignore={target + 1} leaves it out"
    return Samples(str(path), stored(values), targets, lines, classes, tuple(notes), other)


@dataclass(frozen=True)
class _Table:
    """The meaning of the cells of a grid."""

    path: Path
    grid: Grid

    def name(self, j: int) -> str:
        return self.grid.names[j] if self.grid.names else ""

    def describe(self, j: int) -> str:
        return f"{j + 1} ({self.name(j)!r})" if self.name(j) else str(j + 1)

    def error(self, i: int, j: int, reason: str) -> InputError:
        return InputError(f"{self.path}, line {self.grid.lines[i]}: column {self.describe(j)} {reason}")

    def find(self, parameter: str, given: str) -> int:
        """Return the column with this name or, failing that, this number."""
        names, width = self.grid.names, self.grid.width
        exact = [j for j, name in enumerate(names) if name == given]
        found = exact or [j for j, name in enumerate(names) if name.casefold() == given.casefold()]
        if len(found) > 1:
            raise InputError(f"{self.path}: several columns are headed {given!r}; give {parameter}= a number")
        if found or (given.isdecimal() and len(given) < 10 and 1 <= int(given) <= width):
            return found[0] if found else int(given) - 1
        nearest = "".join(f"did you mean {name!r}? " for name in get_close_matches(given, names, 1, cutoff=0))
        raise InputError(f"{self.path}: {parameter}={given} is no column; {nearest}Columns are 1 to {width}")

    def find_all(self, parameter: str, given: str | None) -> list[int]:
        parts = [] if given is None else [given] if given in self.grid.names else given.split("+")
        found: list[int] = []
        for part in parts:
            ends = None if part in self.grid.names else _RANGE.fullmatch(part)
            first, last = (self.find(parameter, end) for end in (ends.groups() if ends else (part, part)))
            found += range(min(first, last), max(first, last) + 1)
        if len(set(found)) < len(found):
            raise InputError(f"{self.path}: {parameter}={given} names a column twice")
        return found

    def target(self, layout: Layout) -> tuple[int, str]:
        """Return the column of the target, and why it is that one."""
        if layout.target is not None:
            return self.find("target", layout.target), ""
        taken = {*self.find_all("ignore", layout.ignore), *self.find_all("columns", layout.columns)}
        free = [j for j in range(self.grid.width) if j not in taken]
        headed = [j for j in free if self.name(j).casefold() in _TARGET_NAMES]
        if len(headed) > 1 or not free:
            candidates = " or ".join(map(self.describe, headed)) or "none of those that are left"
            raise InputError(f"{self.path}: the target could be column {candidates}; name it with target=")
        if headed:
            return headed[0], ", by its name; target= picks another"
        return free[-1], ", the last; target= picks another"

    def features(self, layout: Layout, target: int) -> list[int]:
        chosen = self.find_all("columns", layout.columns)
        if target in chosen:
            raise InputError(f"{self.path}: column {self.describe(target)} cannot be target and feature")
        excluded = {target, *self.find_all("ignore", layout.ignore)}
        features = [j for j in chosen or range(self.grid.width) if j not in excluded]
        if not features:
            raise InputError(f"{self.path}: has no column of features besides the target")
        if self.grid.names and not chosen and features[0] == 0 and not self.name(0):
            raise InputError(
                f"{self.path}: column 1 has no heading, so it may only number the rows; "
                "leave it out with ignore=1, or list the features with columns="
            )
        return features

    def decimal_mark(self, layout: Layout, used: list[int]) -> Mark:
        """Return the mark of the first number that can be read in only one way."""
        if layout.decimal is not None:
            return "comma" if layout.decimal == "comma" else "point"
        # Where semicolons separate the cells, even 1.234 may mean a thousand and more.
        doubtful = ",." if self.grid.separator == ";" else ","
        if not any(self.grid.holds(j, sign) for j in used for sign in doubtful):
            return "point"
        doubt = None
        for j in used:
            for i, cell in enumerate(self.grid.column(j)):
                point, comma = number(cell, "point"), number(cell, "comma")
                if math.isnan(point) != math.isnan(comma):
                    return "comma" if math.isnan(point) else "point"
                if doubt is None and abs(point - comma) > 0:
                    reason = f"is {point:g} with decimal=point and {comma:g} with decimal=comma; say which"
                    doubt = self.error(i, j, f"holds {cell!r}, which {reason}")
        if doubt:
            raise doubt
        return "point"

    def labels(self, j: int) -> tuple[tuple[str, ...], Vector] | None:
        """Return the classes of a column of text and the position of each cell among them, else None."""
        cells = self.grid.column(j)
        if any(map(is_numeral, cells)):
            return None
        classes = {cell for cell in cells if not is_missing(cell)}
        if classes == {"+"}:  # then "-" is the other class, not a missing value
            classes |= {"-"} & set(cells)
        ordered = sorted(classes, key=lambda label: (label != "-", label.casefold(), label))
        positions = {label: float(k) for k, label in enumerate(ordered)}
        return tuple(ordered), np.array([positions.get(cell, math.nan) for cell in cells])

    def refuse_heading_as_label(self, j: int) -> None:
        """Refuse a label that only the first row has, since the other headings may be numbers."""
        cells = self.grid.column(j)
        if not self.grid.names and cells.count(cells[0]) == 1:
            remedy = f"say which with header={self.grid.lines[0]} or header=0"
            raise self.error(0, j, f"holds {cells[0]!r}, which could be a heading or a label; {remedy}")

    def refuse_amounts_as_labels(self, j: int, classes: tuple[str, ...]) -> None:
        """Refuse labels that are all numbers with a sign of currency or per cent."""
        if all(is_numeral(_UNIT.sub("", label).strip()) for label in classes):
            i, cell = next((i, cell) for i, cell in enumerate(self.grid.column(j)) if cell in classes)
            remedy = f"save the numbers without their unit, or take them as labels with target={j + 1}"
            raise self.error(i, j, f"holds {cell!r}, which is not a plain number; {remedy}")

    def refuse_identifier(self, j: int, values: Vector, remedy: str) -> None:
        """Refuse a column of whole numbers that is headed as an identifier is."""
        if _IDENTIFIER.fullmatch(self.name(j)) and (values[~np.isnan(values)] % 1 == 0).all():
            raise self.error(0, j, f"seems to identify the rows, not to measure them; {remedy}")

    def row_numbers(self, features: dict[int, Vector]) -> list[str]:
        """Refuse a feature that is headed as an identifier, and return a note on any that only counts."""
        notes = []
        for j, values in features.items():
            self.refuse_identifier(j, values, f"ignore={j + 1} leaves it out, and columns= may list it")
            counts = len(values) >= _FEW_ROWS and values[0] in (0, 1) and (np.diff(values) == 1).all()
            if counts and len(features) > 1:
                notes.append(f"column {self.describe(j)} counts the rows; ignore={j + 1} leaves it out")
        return notes

    def complete_rows(self, columns: dict[int, Vector], layout: Layout, mark: Mark) -> NDArray[np.bool_]:
        """Return the rows that have all their values, or refuse the first cell that is unusable."""
        complete = np.ones(len(self.grid.lines), dtype=np.bool_)
        faults: list[tuple[int, int, str]] = []
        for j, values in columns.items():
            if not (finite := np.isfinite(values)).all():
                complete &= finite
                faults += islice(self._faults(j, ~finite, layout, mark), 1)
        if faults:
            raise self.error(*min(faults))
        if not complete.any():
            raise InputError(f"{self.path}: every row lacks a value; ignore= leaves out a column")
        return complete

    def _faults(
        self, j: int, faulty: NDArray[np.bool_], layout: Layout, mark: Mark
    ) -> Iterator[tuple[int, int, str]]:
        cells, empty = self.grid.column(j), faulty.all()
        for i in np.flatnonzero(faulty).tolist():
            if not is_missing(cells[i]):
                yield i, j, f"holds {cells[i][:40]!r}, which {self._objection(i, j, cells[i], mark)}"
            elif empty:
                yield i, j, f"has no value in this or any row; ignore={j + 1} leaves it out"
            elif layout.incomplete != "drop":
                yield (
                    i,
                    j,
                    f"has no value; incomplete=drop leaves out such rows, and ignore={j + 1} the column",
                )

    def _objection(self, i: int, j: int, cell: str, mark: Mark) -> str:
        if is_numeral(cell) and math.isnan(number(cell, mark)):
            return f"is not a number with a decimal {mark}, the mark of this file; decimal= sets it"
        remedy = f"ignore={j + 1} leaves the column out"
        if not any(map(is_numeral, self.grid.column(j))):
            remedy += f", and target={j + 1} takes it as the labels"
        elif i == 0:
            remedy += f", and header={self.grid.lines[0]} takes this line as the header"
        return f"is not a finite number; {remedy}"


def _recognize(path: Path, parameters: Mapping[str, str]) -> str | None:
    if find_separator(path) is None:
        return None
    header = parameters.get("header")
    if header is not None and not (header.isdecimal() and len(header) < 10):
        raise InputError(f"header must be the number of a line, or 0 for none, not {header!r}")
    words = {name: parameters.get(name) for name in ("target", "columns", "ignore", "decimal", "incomplete")}
    layout = Layout(header=None if header is None else int(header), **words)
    return read_delimited(path, layout).usual_problem(parameters)


FORMAT = FileFormat("CSV", _recognize)
