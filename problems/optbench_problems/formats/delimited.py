"""CSV files and their kin: text with one sample in each line, and a separator between its cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path

from optbench import FileFormat, InputError
from optbench_problems.formats.caching import parsed_once
from optbench_problems.formats.grid import Grid, check_cells
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.numerals import COMMENT_MARK, is_numeral
from optbench_problems.formats.rows import SAMPLE_ROWS, TITLE_ROWS, Row, arrange
from optbench_problems.formats.samples import Samples
from optbench_problems.formats.signatures import refuse_json
from optbench_problems.formats.table import table_samples
from optbench_problems.formats.text import SIZE_LIMIT, has_legacy_head, read_head, read_lines, read_pieces

SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)  # with which a file tells Excel
_SEPARATORS = ("\t", ";", "|", ",", " ")
_COMMENT = re.compile(rf"\s*{COMMENT_MARK}")
_DIGIT = re.compile("[0-9]")
_SAMPLE_CHARACTERS = 2000  # of each row, since a header alone may fill any fixed part of a wide file


@parsed_once
def read_delimited(path: Path, layout: Layout) -> Samples:
    """Read the samples of a table."""
    layout.check_applies("CSV files", f"{path} is a CSV file")
    samples = table_samples(split_grid(path, layout), layout)
    if has_legacy_head(path):
        note = "the file is not UTF-8, so its names and labels are read as Windows-1252"
        return replace(samples, notes=(*samples.notes, note))
    return samples


def split_grid(path: Path, layout: Layout) -> Grid:
    """Cut the text into cells."""
    separator = _find_separator(path)
    if separator is None:
        raise InputError(f"{path}: has no row of numbers, either as LIBSVM pairs or in two or more columns")
    _check_size(path, separator)
    return arrange(str(path), _rows(path, separator), layout, separator)


def _find_separator(path: Path) -> str | None:
    """Return the separator that the file states, or that shows the most numbers, or else parts words."""
    refuse_json(path, read_head(path))

    def texts() -> Iterator[str]:
        return (line for _, line in read_lines(path) if line.strip())

    if stated := SEPARATOR_LINE.fullmatch(next(texts())):
        return stated[1]
    plain = list(islice((line for line in texts() if not _COMMENT.match(line)), SAMPLE_ROWS))
    by_numbers = _separator_of_numbers(line for line in texts() if not _COMMENT.match(line))
    if by_numbers not in (None, " "):
        return by_numbers
    by_words = next((separator for separator in _SEPARATORS if _parts_categories(plain, separator)), None)
    if by_numbers and by_words:  # spaces also set off the number in a cell such as "under 40 years"
        return max(by_numbers, by_words, key=lambda separator: len(_even_rows(plain, separator)))
    if by_numbers or by_words:
        return by_numbers or by_words
    # Below the titles and the header, every sample may start with #.
    return _separator_of_numbers(texts()) if len(plain) <= TITLE_ROWS else None


def _separator_of_numbers(texts: Iterable[str]) -> str | None:
    """Return the separator that leaves the most digits in cells that are numbers."""
    lines = [line[:_SAMPLE_CHARACTERS] for line in islice(filter(_DIGIT.search, texts), SAMPLE_ROWS)]

    def digits(separator: str) -> int:
        rows = (_cells(line, separator) for line in lines)
        cells = (cell for row in rows if len(row) > 1 for cell in row)
        return sum(sum(map(str.isdigit, cell)) for cell in cells if is_numeral(cell))

    scores = {separator: digits(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else None


def _even_rows(lines: list[str], separator: str) -> list[list[str]]:
    """Return the rows of the commonest length, if they have several cells and are most of the rows."""
    rows = [_cells(line[: csv.field_size_limit()], separator) for line in lines]
    length = max(Counter(map(len, rows)).items(), key=lambda pair: pair[1], default=(0, 0))[0]
    even = [row for row in rows if len(row) == length > 1]
    return even if 2 * len(even) > len(rows) else []


def _parts_categories(lines: list[str], separator: str) -> bool:
    """Say whether the separator gives most rows one length, and two columns in which a word recurs."""
    columns = ([cell for cell in cells if cell] for cells in zip(*_even_rows(lines, separator), strict=True))
    return sum(len(set(cells)) < len(cells) for cells in columns) > 1


def _check_size(path: Path, separator: str) -> None:
    """Count the cells where no quotation mark hides a separator, far faster than they can be read."""
    size = 0
    for _, piece in read_pieces(path, SIZE_LIMIT):
        if '"' not in piece:
            size += len(piece.split()) if separator == " " else piece.count(separator) + piece.count("\n")
        check_cells(path, size)


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":  # R's write.table puts a backslash before a quotation mark in a cell
        lines = (line.replace("\t", " ").replace('\\"', '""').strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _cells(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in next(_reader([line], separator), [])]


def _rows(path: Path, separator: str) -> Iterator[Row]:
    """Yield the rows that have a cell with anything in it."""
    numbered, size = read_lines(path), 0
    opening: list[str] = []  # the first line of the next row

    def lines() -> Iterator[str]:
        while True:
            if opening:
                yield opening.pop() + "\n"
            elif following := next(numbered, None):  # inside quotation marks, where # starts no comment
                yield following[1] + "\n"
            else:
                raise csv.Error

    reader = _reader(lines(), separator)
    for number, line in numbered:
        comment = _COMMENT.match(line) is not None
        text = line.lstrip()[1:] if comment else line
        try:
            if comment:  # which ends with its line, even if it opens a quotation
                cells = _cells(text.replace('"', "") if text.count('"') % 2 else text, separator)
            else:
                opening.append(text)
                cells = list(map(str.strip, next(reader)))
        except csv.Error:
            raise InputError(
                f"{path}, line {number}: a quotation mark is not closed, or a cell is too long"
            ) from None
        check_cells(path, size := size + len(cells))
        if any(cells):
            yield Row(number, cells, comment, text.startswith(" "), _starts_with_name(text, cells))


def _starts_with_name(text: str, cells: list[str]) -> bool:
    """Say whether quotation marks show the first cell to be a name. They do not if numbers have them."""
    if not text.startswith('"'):
        return False
    if text.count('"') < 2 * len(cells):
        return True
    return cells[0].isdecimal() and not any(map(is_numeral, cells[1:]))


def _recognize(path: Path, parameters: Mapping[str, str]) -> str | None:
    if _find_separator(path) is None:
        return None
    return read_delimited(path, Layout.from_text(parameters)).usual_problem(parameters)


FORMAT = FileFormat("CSV", _recognize)
