"""The cells of a table as text, whatever file they came from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

from optbench import InputError
from optbench_problems.formats.columns import Columns

CELL_LIMIT = 2 * 10**8
BETWEEN_CELLS = "\0"  # which no cell holds


@dataclass(frozen=True)
class Grid:
    """A rectangle of text.

    Attributes:
        columns: The file and the headings.
        packed: For each column, its cells below the header, joined in blocks. A string for each cell would
            take ten times the memory.
        lines: The line of the file, or the row of the sheet, on which each row stands.
        notes: What was skipped or taken as the header.
        separator: The character between cells, or None if the file is not text.
        nested: The type of each column whose cells hold no single value.
        literal: The columns of text in a file that has nulls, where a text such as NA is no missing value.
        categorical: The columns that the file declares to be categories, even if they hold numbers.
    """

    columns: Columns
    packed: list[list[str]]
    lines: Sequence[int]
    notes: list[str]
    separator: str | None = None
    nested: Mapping[int, str] = field(default_factory=dict)
    literal: frozenset[int] = frozenset()
    categorical: frozenset[int] = frozenset()

    @property
    def unit(self) -> str:
        """What `lines` counts."""
        return unit_of(self.separator)

    def column(self, j: int) -> list[str]:
        """Return the cells of a column."""
        return BETWEEN_CELLS.join(self.packed[j]).split(BETWEEN_CELLS)

    def holds(self, j: int, sign: str) -> bool:
        """Say whether the text occurs in a column."""
        return any(sign in block for block in self.packed[j])

    def error(self, i: int, j: int, reason: str) -> InputError:
        """Return the error for a cell."""
        place = f"{self.columns.source}, {self.unit} {self.lines[i]}"
        return InputError(f"{place}: column {self.columns.describe(j)} {reason}")

    def only(self, kept: Sequence[bool]) -> "Grid":
        """Return the grid of the rows that are kept."""
        packed = [[BETWEEN_CELLS.join(compress(self.column(j), kept))] for j in range(len(self.packed))]
        return replace(self, packed=packed, lines=list(compress(self.lines, kept)))


def unit_of(separator: str | None) -> str:
    """Return what messages count: the lines of a text, or the rows of any other table."""
    return "row" if separator is None else "line"


def check_cells(source: object, count: int) -> None:
    """Refuse a table or an array with this many cells, if that is too many."""
    if count > CELL_LIMIT:
        raise InputError(f"{source}: has more than {CELL_LIMIT:,} cells, which is the limit")


def abridged(items: Iterable[object], most: int = 5) -> str:
    """Return the first few items, as a note lists them."""
    texts = list(map(str, items))
    return ", ".join(texts[:most]) + (", …" if len(texts) > most else "")
