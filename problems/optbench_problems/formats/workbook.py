"""Excel workbooks: .xlsx and .xlsm through openpyxl, and .xls through xlrd.

The faster calamine is not used, since it allocates the rectangle between the farthest cells of a sheet and
aborts the process if that fails.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from io import StringIO
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple
from zipfile import ZipFile

from optbench import FileFormat, InputError
from optbench_problems.formats.binary import (
    SIZE_LIMIT,
    check_unpacked,
    extra_module,
    opened,
    starts_with,
    zip_members,
)
from optbench_problems.formats.caching import parsed_once
from optbench_problems.formats.grid import BETWEEN_CELLS, abridged, check_cells
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.numerals import COMMENT_MARK
from optbench_problems.formats.rows import Row, arrange
from optbench_problems.formats.samples import Samples
from optbench_problems.formats.signatures import OLD_OFFICE
from optbench_problems.formats.table import table_samples

_ROW_LIMIT = 2**20  # of Excel itself
_COMMENT = re.compile(COMMENT_MARK)
_LISTED_SHEETS = 20
# openpyxl reports this flag as set even where the file lacks it.
_CALCULATE_ON_LOAD = re.compile(rb"""\bfullCalcOnLoad\s*=\s*["'](?:1|true)["']""")


class _Sheet(NamedTuple):
    name: str
    visible: bool
    rows: Callable[[], Iterable[Sequence[object]]]


class _Cells(NamedTuple):
    """The rows that have anything in them, joined, by their numbers; and the columns that any row fills."""

    rows: dict[int, str]
    first: int
    end: int


def is_workbook(path: Path) -> bool:
    """Say whether the file is meant as a workbook of a kind that is read."""
    return starts_with(path, OLD_OFFICE) or "xl/workbook.xml" in zip_members(path)


def _read_workbook(path: Path, layout: Layout) -> Samples:
    """Read the samples on one sheet."""
    layout.check_applies("workbooks", f"{path} is a workbook")
    with opened(path, "workbook") as file:
        sheets = _xls_sheets(path, file) if starts_with(path, OLD_OFFICE) else _xlsx_sheets(path, file)
        name, cells = _chosen(path, sheets, layout)
    others = abridged((repr(sheet.name) for sheet in sheets if sheet.name != name), _LISTED_SHEETS)
    choice = f"sheet= picks another: {others}" if others and layout.sheet is None else ""
    try:
        samples = table_samples(arrange(f"{path}, sheet {name!r}", _rows(cells), layout, None), layout)
    except InputError as error:
        raise (
            InputError(f"{error}. This is the first sheet with a table; {choice}") if choice else error
        ) from None
    notes = [
        f"the sheet is {name!r}, the first with a table; {choice}" if choice else f"the sheet is {name!r}"
    ]
    if cells.first:
        notes.append(f"columns count from the first that is not empty, which is column {cells.first + 1}")
    return replace(samples, notes=(*notes, *samples.notes))


read_workbook = parsed_once(_read_workbook, SIZE_LIMIT)


def _chosen(path: Path, sheets: list[_Sheet], layout: Layout) -> tuple[str, _Cells]:
    names = [sheet.name for sheet in sheets]
    listed = abridged(map(repr, names), _LISTED_SHEETS)
    if layout.sheet is None:
        for sheet in sheets:
            if sheet.visible and _is_table(cells := _cells(path, sheet, layout)):
                return sheet.name, cells
        raise InputError(f"{path}: no visible sheet has a table; sheet= names one of {listed}")
    by_number = {str(k): sheet for k, sheet in enumerate(sheets, 1)}
    found = (by_number | {sheet.name.casefold(): sheet for sheet in sheets}).get(layout.sheet.casefold())
    if found is None:
        raise InputError(f"{path}: sheet={layout.sheet} is none of the sheets: {listed}")
    return found.name, _cells(path, found, layout)


def _is_table(cells: _Cells) -> bool:
    wide = (row for row in cells.rows.values() if BETWEEN_CELLS in row.lstrip(BETWEEN_CELLS))
    return len(list(islice(wide, 2))) == 2


def _cells(path: Path, sheet: _Sheet, layout: Layout) -> _Cells:
    rows, starts, end, count, size = {}, set(), 0, 0, 0
    for number, values in enumerate(sheet.rows(), 1):
        if number > _ROW_LIMIT:
            raise InputError(f"{path}: has more than {_ROW_LIMIT:,} rows on a sheet, which is the limit")
        check_cells(path, count := count + len(values))
        texts = [_text(value, layout) for value in values]
        if filled := [j for j, text in enumerate(texts) if text]:
            size += sum(map(len, texts))  # a text that is stored once may fill any number of cells
            check_unpacked(path, size)
            rows[number], end = BETWEEN_CELLS.join(texts[: filled[-1] + 1]), max(end, filled[-1] + 1)
            starts.add(filled[0])
            check_cells(path, len(rows) * end)
    return _Cells(rows, min(starts, default=0), end)


def _text(value: object, layout: Layout) -> str:
    """Return a cell as the table reads it: a number with all its digits, and with the user's decimal mark."""
    if value is None:
        return ""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text.replace(".", ",") if layout.decimal == "comma" else text
    return str(value).replace(BETWEEN_CELLS, "").strip()


def _rows(cells: _Cells) -> Iterator[Row]:
    for number, joined in cells.rows.items():
        texts = joined.split(BETWEEN_CELLS)
        first, *others = texts[cells.first :] + [""] * (cells.end - len(texts))
        if _COMMENT.match(first):
            yield Row(number, [first[1:].strip(), *others], comment=True, spaced=first.startswith("# "))
        else:
            yield Row(number, [first, *others])


def _xlsx_sheets(path: Path, file: BinaryIO) -> list[_Sheet]:
    zip_members(path)  # checks the sizes
    openpyxl = extra_module("openpyxl", path, "a workbook")
    load = partial(openpyxl.load_workbook, file, read_only=True, keep_links=False)
    with ZipFile(file) as archive:
        uncalculated = _CALCULATE_ON_LOAD.search(archive.read("xl/workbook.xml")) is not None
    value = partial(_result, uncalculated=uncalculated)

    def stored_cells(sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # some writers state too small a size, which would cut the table short
        yield from sheet.iter_rows()

    def rows(sheet: Any) -> Iterator[list[object]]:
        results = None  # the library gives formulas or their results, so a second reader starts at the first
        for k, cells in enumerate(stored_cells(sheet)):
            if results is None and any(cell.data_type == "f" for cell in cells):
                results = islice(stored_cells(load(data_only=True)[sheet.title]), k, None)
            yield list(map(value, cells, cells if results is None else next(results)))

    return [_Sheet(it.title, it.sheet_state == "visible", partial(rows, it)) for it in load().worksheets]


def _result(cell: Any, result: Any, *, uncalculated: bool) -> object:
    """Return the value of a cell, or its formula if no spreadsheet has calculated it.

    In a workbook that is marked as `uncalculated`, XlsxWriter stores 0 in place of each result.
    """
    placeholders = (None, 0) if uncalculated else (None,)
    if cell.data_type == "f" and result.data_type == "n" and result.value in placeholders:
        return getattr(cell.value, "text", cell.value)
    return result.value


def _xls_sheets(path: Path, file: BinaryIO) -> list[_Sheet]:
    content = file.read()
    if not any(name.encode("utf-16-le") + b"\0\0" in content for name in ("Workbook", "WORKBOOK", "Book")):
        raise InputError(
            f"{path}: is a workbook with a password, a truncated one, or another Office file; "
            "save the table as .xlsx with no password, or as CSV"
        )
    xlrd = extra_module("xlrd", path, "an old Excel workbook")
    book = xlrd.open_workbook(file_contents=content, logfile=StringIO(), ragged_rows=True)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[list[object]]:
        return (list(map(value, cells)) for cells in sheet.get_rows())

    return [_Sheet(sheet.name, not sheet.visibility, partial(rows, sheet)) for sheet in book.sheets()]


def _recognize(path: Path, parameters: Mapping[str, str]) -> str | None:
    if not is_workbook(path):
        return None
    return read_workbook(path, Layout.from_text(parameters)).usual_problem(parameters)


FORMAT = FileFormat("Excel workbook", _recognize)
