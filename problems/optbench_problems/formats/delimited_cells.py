"""The cells of a delimited text file: its separator, its header and the rows below."""

import csv
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import NamedTuple

from optbench import InputError
from optbench_problems.formats.numerals import COMMENT_MARK, is_missing, is_numeral
from optbench_problems.formats.text import SIZE_LIMIT, read_lines, read_pieces

CELL_LIMIT = 2 * 10**8
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)  # with which a file tells Excel
_SEPARATORS = ("\t", ";", "|", ",", " ")
_COMMENT = re.compile(rf"\s*{COMMENT_MARK}")
_DIGIT = re.compile("[0-9]")
_BLOCK_ROWS = 128
_BETWEEN_CELLS = "\0"  # which no text holds
_TITLE_ROWS = 5  # more rows with numbers and gaps are rather samples
_SAMPLE_ROWS = 100
_SAMPLE_CHARACTERS = 2000  # of each row, since a header alone may fill any fixed part of a wide file


class _Row(NamedTuple):
    line: int
    cells: list[str]
    comment: bool


@dataclass(frozen=True)
class Grid:
    """A rectangle of text.

    Attributes:
        separator: The character between cells.
        names: The heading of each column; empty if there is no header.
        packed: For each column, its cells below the header, joined in blocks. A string for each cell would
            take ten times the memory.
        lines: The line of the file on which each row stands.
        notes: What was skipped or taken as the header.
    """

    separator: str
    names: list[str]
    packed: list[list[str]]
    lines: "array[int]"
    notes: list[str]

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.packed)

    def column(self, j: int) -> list[str]:
        """Return the cells of a column."""
        return _BETWEEN_CELLS.join(self.packed[j]).split(_BETWEEN_CELLS)

    def holds(self, j: int, sign: str) -> bool:
        """Say whether the character occurs in a column."""
        return any(sign in block for block in self.packed[j])


def find_separator(path: Path) -> str | None:
    """Return the separator that the file states, or that leaves the most digits in cells that are numbers."""
    texts = (line for _, line in read_lines(path) if line.strip())
    if stated := SEPARATOR_LINE.fullmatch(first := next(texts)):
        return stated[1]
    uncommented = (line for line in chain([first], texts) if _DIGIT.search(line) and not _COMMENT.match(line))
    lines = [line[:_SAMPLE_CHARACTERS] for line in islice(uncommented, _SAMPLE_ROWS)]

    def digits(separator: str) -> int:
        rows = (next(_reader([line], separator), []) for line in lines)
        cells = (cell.strip() for row in rows if len(row) > 1 for cell in row)
        return sum(sum(map(str.isdigit, cell)) for cell in cells if is_numeral(cell))

    scores = {separator: digits(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else None


def split_grid(path: Path, header: int | None) -> Grid:
    """Cut the text into cells. `header` is the line of the header, 0 if there is none, or None to find it."""
    separator = find_separator(path)
    if separator is None:
        raise InputError(f"{path}: has no row of numbers, either as LIBSVM pairs or in two or more columns")
    _check_size(path, separator)
    later = _rows(path, separator)
    rows, widths = _first_rows(later, header or 0)
    if not widths:
        raise InputError(f"{path}: has no row of numbers{' below its header' if header else ''}")
    width = widths.most_common(1)[0][0]
    start = _first_sample(rows, width, header)
    heading = _find_header(path, rows, start, width) if header is None else _header_at(path, rows, header)
    skipped = [row.line for row in rows[:start] if row is not heading]
    packed: list[list[str]] = [[] for _ in range(width)]
    lines, body = array("q"), chain(rows[start:], later)
    short = {len(heading.cells): heading} if heading else {}  # the first row of each length
    while block := list(islice(body, _BLOCK_ROWS)):
        skipped += [row.line for row in block if row.comment]
        block = [row for row in block if not row.comment]
        short = {len(row.cells): row for row in reversed(block) if len(row.cells) < width} | short
        lines.extend(row.line for row in block)
        for blocks, cells in zip(
            packed, zip(*(_fitted(path, row, width) for row in block), strict=True), strict=False
        ):
            blocks.append(_BETWEEN_CELLS.join(cells))
    names = _fitted(path, heading, width) if heading else []
    # Separators at the ends of the lines make no columns.
    while len(packed) > 1 and not any([*names[-1:], *(cells.strip(_BETWEEN_CELLS) for cells in packed[-1])]):
        packed, names = packed[:-1], names[:-1]
    if incomplete := [row for length, row in short.items() if length < len(packed)]:
        raise _wrong_length(path, min(incomplete), len(packed))
    notes = [f"the header is line {heading.line}" if heading else "the file has no header"]
    if skipped:
        listed = ", ".join(map(str, skipped[:5])) + (", …" if len(skipped) > 5 else "")
        notes.append(f"lines skipped as titles or comments: {listed}")
    return Grid(separator, names, packed, lines, notes)


def _check_size(path: Path, separator: str) -> None:
    """Count the cells where no quotation mark hides a separator, far faster than they can be read."""
    size = 0
    for _, piece in read_pieces(path, SIZE_LIMIT):
        if '"' not in piece:
            size += len(piece.split()) if separator == " " else piece.count(separator) + piece.count("\n")
        if size > CELL_LIMIT:
            raise _too_many_cells(path)


def _too_many_cells(path: Path) -> InputError:
    return InputError(f"{path}: has more than {CELL_LIMIT:,} cells, which is the limit")


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _rows(path: Path, separator: str) -> Iterator[_Row]:
    """Yield the rows that have a cell with anything in it."""
    taken: list[tuple[int, bool]] = []  # the lines of the present row, and whether each is a comment
    ended, size = False, 0

    def lines() -> Iterator[str]:
        nonlocal ended
        for number, line in read_lines(path):
            taken.append((number, comment := _COMMENT.match(line) is not None))
            yield (line.lstrip()[1:].replace('"', "") if comment else line) + "\n"
        ended = True

    try:
        for cells in _reader(lines(), separator):
            if ended:  # only an open quotation makes the reader look past a row's last line
                raise csv.Error
            if (size := size + len(cells)) > CELL_LIMIT:
                raise _too_many_cells(path)
            line, comment = taken[0]
            if any(stripped := list(map(str.strip, cells))):
                yield _Row(line, stripped, comment)
            taken.clear()
    except csv.Error:
        raise InputError(
            f"{path}, line {taken[0][0]}: a quotation mark is not closed, or a cell is too long"
        ) from None


def _first_rows(rows: Iterator[_Row], header: int) -> tuple[list[_Row], Counter[int]]:
    """Take enough rows to tell the layout, and count the lengths of those below `header` with a number."""
    first, widths = [], Counter[int]()
    for row in rows:
        first.append(row)
        if row.line > header and not row.comment and _has_number(row):
            widths[len(row.cells)] += 1
            if widths.total() == _SAMPLE_ROWS:
                break
    return first, widths


def _first_sample(rows: list[_Row], width: int, header: int | None) -> int:
    """Return the number of rows above the samples."""
    last_title = _line_of_fullest_heading(rows, width) if header is None else header
    samples = (row for row in rows if not row.comment and _has_number(row))
    labels = {place for row in samples for place in enumerate(row.cells) if not is_numeral(place[1])}
    above = takewhile(lambda row: row.line <= last_title or _is_preamble(row, width, labels), rows)
    return sum(1 for _ in above)


def _has_number(row: _Row) -> bool:
    return any(map(is_numeral, row.cells))


def _line_of_fullest_heading(rows: list[_Row], width: int) -> int:
    """Return the line of the first row to fill the width if it is all words, else 0.

    The emptier rows above it are titles, even if they hold a number such as a year.
    """
    uncommented = [row for row in rows if not row.comment]
    filled = [sum(not is_missing(cell) for cell in row.cells) for row in uncommented]
    fitting = [count for count, row in zip(filled, uncommented, strict=True) if len(row.cells) == width]
    k = next(k for k, count in enumerate(filled) if count >= max(fitting))
    first, *below = uncommented[k:]
    heads = len(first.cells) == width and not _has_number(first) and any(map(_has_number, below))
    return first.line if heads and k <= _TITLE_ROWS else 0


def _is_preamble(row: _Row, width: int, labels: set[tuple[int, str]]) -> bool:
    """Say whether a row is a title or a header: it has no number, or is a short row that starts with text.

    A row that holds nothing but the `labels` of later rows is a sample whose numbers are missing.
    """
    places = [(j, cell) for j, cell in enumerate(row.cells) if not is_missing(cell)]
    words = [cell for _, cell in places]
    if row.comment or not _has_number(row):
        return row.comment or not labels.issuperset(places)
    return (
        len(row.cells) != width and not is_numeral(words[0]) and 2 * sum(map(is_numeral, words)) <= len(words)
    )


def _find_header(path: Path, rows: list[_Row], start: int, width: int) -> _Row | None:
    headings = [row for row in rows[:start] if not row.comment and sum(map(bool, row.cells)) > 1]
    full = [row for row in headings if len(row.cells) == width and not _has_number(row)]
    if len(full) > 1:
        raise InputError(
            f"{path}, line {full[0].line}: this line or line {full[-1].line} could be the header; "
            f"say which with header={full[0].line} or header={full[-1].line}"
        )
    if full or headings:
        return (full or headings)[-1]
    if start and rows[start - 1].comment and len(rows[start - 1].cells) == width:
        return rows[start - 1]  # as numpy.savetxt writes it
    for row in islice(rows, start, start + 1):
        if [cell for cell in row.cells if cell] == [str(k) for k in range(max(3, sum(map(bool, row.cells))))]:
            raise InputError(
                f"{path}, line {row.line}: 0, 1, 2, … could be the numbers of the columns, or data; "
                f"say which with header={row.line} or header=0"
            )
    return None


def _header_at(path: Path, rows: list[_Row], line: int) -> _Row | None:
    heading = next((row for row in rows if row.line == line), None)
    if heading is None and line:
        raise InputError(f"{path}, line {line}: is empty, so it cannot be the header")
    return heading


def _fitted(path: Path, row: _Row, width: int) -> list[str]:
    """Return exactly `width` cells, by adding or cutting off empty ones."""
    if any(row.cells[width:]):
        raise _wrong_length(path, row, width)
    return row.cells if len(row.cells) == width else (row.cells + [""] * width)[:width]


def _wrong_length(path: Path, row: _Row, width: int) -> InputError:
    return InputError(
        f"{path}, line {row.line}: expected {width} cells like most rows, not {len(row.cells)}; "
        "mend the line, or start it with # to skip it"
    )
