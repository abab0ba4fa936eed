"""Tell the titles, the header, the comments and the samples among the rows of a CSV file or a sheet."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice, takewhile
from typing import NamedTuple

from optbench import InputError
from optbench_problems.formats.columns import Columns
from optbench_problems.formats.grid import BETWEEN_CELLS, Grid, abridged, unit_of
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.numerals import is_missing, is_numeral
from optbench_problems.formats.totals import is_total_label

SAMPLE_ROWS = 100  # which are enough to tell the layout
_BLOCK_ROWS = 128
TITLE_ROWS = 5  # more rows with numbers and gaps are rather samples
_SEARCHED_ROWS = 10_000  # for rows with a number


class Row(NamedTuple):
    """A row with something in it.

    Attributes:
        line: The line or the row of the file.
        cells: The cells, without the # of a comment.
        comment: The row starts with #.
        spaced: A space follows that #.
        quoted: The first cell is in quotation marks, as a name is and the numbers of the row are not.
    """

    line: int
    cells: list[str]
    comment: bool = False
    spaced: bool = False
    quoted: bool = False


@dataclass(frozen=True)
class _Place:
    """The file, as messages name it and its lines."""

    source: str
    unit: str

    def error(self, line: int, reason: str) -> InputError:
        return InputError(f"{self.source}, {self.unit} {line}: {reason}")


def arrange(source: str, rows: Iterator[Row], layout: Layout, separator: str | None) -> Grid:
    """Return the rows below the header as a grid. `separator` is None if they do not come from text."""
    place, header = _Place(source, unit_of(separator)), layout.header
    first = _first_rows(rows, header or 0)
    width, samples = _typical_rows(source, first, header)
    marked = _HashRows(place, layout.hash_rows, samples, width, by_spaces=separator == " ")
    first = list(marked.sorted_out(first, header))
    if all(map(_has_number, samples)):
        start = _first_sample(first, width, header)
        heading = _find_header(place, first, start, width) if header is None else None
    else:
        start, heading = _start_of_words(place, first, width, header)
    heading = heading or _header_at(place, first, header)
    skipped = [row.line for row in first[:start] if row is not heading]
    body = chain(first[start:], marked.sorted_out(rows, header))
    packed, lines, short = _pack(place, _refusing_repeated_header(place, body, heading), width, skipped)
    marked.refuse_unsettled()
    names = _fitted(place, heading, width) if heading else []
    # Separators at the ends of the lines make no columns.
    while len(packed) > 1 and not any([*names[-1:], *(cells.strip(BETWEEN_CELLS) for cells in packed[-1])]):
        packed, names = packed[:-1], names[:-1]
    notes = [f"the header is {place.unit} {heading.line}" if heading else "the file has no header"]
    row_names: tuple[int, ...] = ()
    if heading and len(heading.cells) == len(packed) - 1:  # as R's write.table leaves it
        names = ["", *heading.cells]
        row_names = (0,) if _are_row_names(packed[0], samples[0].quoted) else ()
        notes.append("the header is one cell short, so it is taken to start at column 2")
    elif heading:
        short.append(heading)
    if incomplete := [row for row in short if len(row.cells) < len(packed)]:
        row = min(incomplete)
        raise _wrong_length(place, row, len(packed), may_head=not heading and row.line == lines[0])
    if skipped:
        notes.append(f"{place.unit}s skipped as titles or comments: {abridged(skipped)}")
    columns = Columns(source, len(packed), names, row_names)
    return Grid(columns, packed, lines, notes + marked.notes(), separator)


def _refusing_repeated_header(place: _Place, body: Iterator[Row], heading: Row | None) -> Iterator[Row]:
    """Yield the rows, and refuse one that is the header again. A header of numbers may equal a sample."""
    worded = heading and not all(is_numeral(cell) or is_missing(cell) for cell in heading.cells)
    for row in body:
        if heading and worded and row.cells == heading.cells and not row.comment:
            raise place.error(
                row.line,
                f"repeats the header of {place.unit} {heading.line}, as where tables were joined; "
                f"delete each such {place.unit}, or start it with # to skip it",
            )
        yield row


def _pack(
    place: _Place, body: Iterator[Row], width: int, skipped: list[int]
) -> tuple[list[list[str]], "array[int]", list[Row]]:
    """Return the columns, the lines and the first short row of each length. Comments join `skipped`."""
    packed: list[list[str]] = [[] for _ in range(width)]
    lines, short = array("q"), dict[int, Row]()
    while block := list(islice(body, _BLOCK_ROWS)):
        skipped += [row.line for row in block if row.comment]
        block = [row for row in block if not row.comment]
        for row in block:
            if len(row.cells) < width and not is_total_label(row.cells[0]):
                short.setdefault(len(row.cells), row)
        lines.extend(row.line for row in block)
        columns = zip(*(_fitted(place, row, width) for row in block), strict=True)
        for blocks, cells in zip(packed, columns, strict=False):
            blocks.append(BETWEEN_CELLS.join(cells))
    return packed, lines, list(short.values())


@dataclass
class _HashRows:
    """The rows that start with # but have the cells of a sample. Only the user can say what they are."""

    place: _Place
    choice: str | None
    samples: list[Row]
    width: int
    by_spaces: bool
    lines: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        full = [row.cells for row in self.samples if len(row.cells) == self.width]
        self._numeric = [j for j, cells in enumerate(zip(*full, strict=True)) if _mostly_numbers(cells)]
        self._labels = {pair for cells in full for pair in enumerate(cells) if not is_missing(pair[1])}
        self._length = min(map(_filled_length, full))
        self._all_marked = self.samples[0].comment

    def sorted_out(self, rows: Iterable[Row], header: int | None) -> Iterator[Row]:
        """Yield the rows, among which those that look like samples are no longer comments."""
        for row in rows:
            if not (row.comment and row.line > (header or 0) and self._is_like_a_sample(row)):
                yield row
                continue
            self.lines.append(row.line)
            if self.choice != "drop":
                numbered = self._numeric[:1] == [0] and not self._all_marked
                yield Row(row.line, [row.cells[0] if numbered else f"#{row.cells[0]}", *row.cells[1:]])

    def _is_like_a_sample(self, row: Row) -> bool:
        if not self._length <= len(row.cells) or _filled_length(row.cells) > self.width:
            return False
        if not self._numeric:
            return not (row.spaced and self.by_spaces) and 2 * _filled(row) > self._length
        # A # that touches the first cell may be a part of it, as in #ff0000.
        compared = [j for j in self._numeric if j < len(row.cells) and (j or row.spaced or self.by_spaces)]
        if compared and all(is_missing(row.cells[j]) for j in compared):
            return self._is_like_a_sample_with_gaps(row)
        return _mostly_numbers([row.cells[j] for j in compared or [0]])

    def _is_like_a_sample_with_gaps(self, row: Row) -> bool:
        """Judge a row by its other cells, since a spreadsheet also pads a comment with empty ones."""
        if is_numeral(row.cells[0]) or not self._labels.isdisjoint(enumerate(row.cells)):
            return True
        return not row.spaced and _filled(row) > 1 and 0 not in self._numeric

    def refuse_unsettled(self) -> None:
        """Ask about the rows that were found, unless the user has said what they are."""
        if self.lines and self.choice is None:
            more = f", and so do {len(self.lines) - 1:,} more" if len(self.lines) > 1 else ""
            raise self.place.error(
                self.lines[0],
                f"starts with # like a comment, but has the cells of a sample{more}; "
                "hash-rows=keep reads such rows, and hash-rows=drop leaves them out",
            )
        if self._all_marked and self.choice == "drop":
            raise InputError(f"{self.place.source}: every sample starts with #; hash-rows=keep reads them")

    def notes(self) -> list[str]:
        """Return what became of the rows."""
        fate = "dropped" if self.choice == "drop" else "read as samples"
        return [f"{self.place.unit}s that start with # {fate}: {abridged(self.lines)}"] if self.lines else []


def _mostly_numbers(cells: Iterable[str]) -> bool:
    present = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_numeral, present)) > len(present)


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _filled_length(cells: list[str]) -> int:
    """Return the number of cells up to the last that is not empty."""
    return next((j + 1 for j in reversed(range(len(cells))) if cells[j]), 0)


def _has_number(row: Row) -> bool:
    return any(map(is_numeral, row.cells))


def _first_rows(rows: Iterator[Row], header: int) -> list[Row]:
    """Take enough rows below the line `header` to tell the layout."""
    first, searched, numbered = [], 0, 0
    for row in rows:
        first.append(row)
        if row.line > header and not row.comment:
            searched, numbered = searched + 1, numbered + _has_number(row)
            if numbered == SAMPLE_ROWS or searched == _SEARCHED_ROWS:
                break
    return first


def _typical_rows(source: str, rows: list[Row], header: int | None) -> tuple[int, list[Row]]:
    """Return the width of the table, and the rows that show it: those with a number, unless few have one."""
    below = [row for row in rows if row.line > (header or 0)]
    plain = [row for row in below if not row.comment]
    numbered = [row for row in plain if _has_number(row)]
    words = [row for row in plain if _filled(row) > 1 and not _has_number(row)]
    if words:
        width, count = Counter(len(row.cells) for row in words).most_common(1)[0]
        alone = count > 1 and all(_filled(row) == 1 for row in numbered)
        if 2 * count > len(plain) and (count > TITLE_ROWS or alone):
            return width, [row for row in plain if len(row.cells) == width and _filled(row) > 1]
    if not (numbered := numbered or [row for row in below if _has_number(row) and _filled(row) > 1]):
        raise InputError(f"{source}: has no row of numbers{' below its header' if header else ''}")
    return Counter(len(row.cells) for row in numbered).most_common(1)[0][0], numbered


def _start_of_words(place: _Place, rows: list[Row], width: int, header: int | None) -> tuple[int, Row | None]:
    """Return the number of rows above the samples of a table of words, and the header if it must be found.

    Categories recur in their column, and headings do not.
    """
    if header:
        return sum(row.line <= header for row in rows), None
    fullest = max(_filled(row) for row in rows if not row.comment)
    start = next(k for k, row in enumerate(rows) if not row.comment and 2 * _filled(row) > fullest)
    top, *below = (row for row in rows[start:] if not row.comment)
    if header == 0:
        return start, None
    recurring = {pair for row in below for pair in enumerate(row.cells)} & set(enumerate(top.cells))
    count = sum(bool(cell) for _, cell in recurring)
    if not count or len(top.cells) < width:
        return start + 1, top
    if 2 * count < _filled(top):
        remedy = f"say which with header={top.line} or header=0"
        raise place.error(top.line, f"could be the header or a sample; {remedy}")
    return start, None


def _first_sample(rows: list[Row], width: int, header: int | None) -> int:
    """Return the number of rows above the samples."""
    last_title = _line_of_fullest_heading(rows, width) if header is None else header
    samples = (row for row in rows if not row.comment and _has_number(row))
    labels = {place for row in samples for place in enumerate(row.cells) if not is_numeral(place[1])}
    above = takewhile(lambda row: row.line <= last_title or _is_preamble(row, width, labels), rows)
    return sum(1 for _ in above)


def _line_of_fullest_heading(rows: list[Row], width: int) -> int:
    """Return the line of the first row to fill the width if it is all words, else 0.

    The emptier rows above it are titles, even if they hold a number such as a year.
    """
    uncommented = [row for row in rows if not row.comment]
    filled = [sum(not is_missing(cell) for cell in row.cells) for row in uncommented]
    fitting = [count for count, row in zip(filled, uncommented, strict=True) if len(row.cells) == width]
    if not fitting:
        return 0
    k = next(k for k, count in enumerate(filled) if count >= max(fitting))
    first, *below = uncommented[k:]
    heads = len(first.cells) == width and not _has_number(first) and any(map(_has_number, below))
    return first.line if heads and k <= TITLE_ROWS else 0


def _is_preamble(row: Row, width: int, labels: set[tuple[int, str]]) -> bool:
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


def _find_header(place: _Place, rows: list[Row], start: int, width: int) -> Row | None:
    headings = [row for row in rows[:start] if not row.comment and _filled(row) > 1]
    full = [row for row in headings if len(row.cells) == width and not _has_number(row)]
    if len(full) > 1:
        raise place.error(
            full[0].line,
            f"this {place.unit} or {place.unit} {full[-1].line} could be the header; "
            f"say which with header={full[0].line} or header={full[-1].line}",
        )
    if full or headings:
        return (full or headings)[-1]
    if start and rows[start - 1].comment and len(rows[start - 1].cells) == width:
        return rows[start - 1]  # as numpy.savetxt writes it
    for row in islice(rows, start, start + 1):
        if [cell for cell in row.cells if cell] == [str(k) for k in range(max(3, _filled(row)))]:
            raise place.error(
                row.line,
                "0, 1, 2, … could be the numbers of the columns, or data; "
                f"say which with header={row.line} or header=0",
            )
    return None


def _header_at(place: _Place, rows: list[Row], line: int | None) -> Row | None:
    heading = next((row for row in rows if row.line == line), None)
    if heading is None and line:
        raise place.error(line, "is empty, so it cannot be the header")
    return heading


def _are_row_names(packed: list[str], quoted: bool) -> bool:
    """Say whether the cells of a column with no heading are surely names: distinct, and not measurements."""
    cells = BETWEEN_CELLS.join(packed).split(BETWEEN_CELLS)
    counting = set(cells) == {str(k + 1) for k in range(len(cells))}
    return len(set(cells)) == len(cells) and (quoted or counting or not any(map(is_numeral, cells)))


def _fitted(place: _Place, row: Row, width: int) -> list[str]:
    """Return exactly `width` cells, by adding or cutting off empty ones."""
    if any(row.cells[width:]):
        raise _wrong_length(place, row, width)
    return row.cells if len(row.cells) == width else (row.cells + [""] * width)[:width]


def _wrong_length(place: _Place, row: Row, width: int, *, may_head: bool = False) -> InputError:
    other = f", or take it as the header with header={row.line}" if may_head else ""
    return place.error(
        row.line,
        f"expected {width} cells like most rows, not {len(row.cells)}; "
        f"mend the {place.unit}, or start it with # to skip it{other}",
    )
