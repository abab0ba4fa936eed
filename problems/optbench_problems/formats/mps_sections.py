"""What each section of an MPS file says."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from optbench_problems.formats.fortran import real
from optbench_problems.formats.mps_records import Records
from optbench_problems.formats.program_file import INFINITY, Fault

_SENSES = {
    "MIN": False,
    "MINIMIZE": False,
    "MINIMISE": False,
    "MAX": True,
    "MAXIMIZE": True,
    "MAXIMISE": True,
}
_SEMICONTINUOUS = ("SC", "SI")
_BOUNDS_WITH_VALUE = ("LO", "UP", "FX", "LI", "UI", *_SEMICONTINUOUS)
_BOUNDS_WITHOUT_VALUE = {
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "BV": (0.0, 1.0),
}


class QEntry(NamedTuple):
    """An entry of Q as it is listed. It is `mirrored` if its section lists one triangle."""

    value: float
    line: int
    mirrored: bool


@dataclass
class Sections:
    """The entries of a file, by the numbers of their rows and columns."""

    maximize: bool | None = None
    objective: str | None = None
    rows: dict[str, int] = field(default_factory=dict)
    kinds: list[str] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)
    entries: dict[tuple[int, int], float] = field(default_factory=dict)
    right_sides: dict[int, float] = field(default_factory=dict)
    ranges: dict[int, float] = field(default_factory=dict)
    lower: dict[int, float] = field(default_factory=dict)
    upper: dict[int, float] = field(default_factory=dict)
    quadratic: dict[tuple[int, int], QEntry] = field(default_factory=dict)
    discrete_lines: dict[int, int] = field(default_factory=dict)
    semicontinuous: set[int] = field(default_factory=set)
    sets: dict[str, list[str]] = field(default_factory=dict)
    _inside_markers: bool = False
    _line: int = 0

    def read(self, records: Records) -> None:
        """Take in every record, or raise `Fault` at the first bad one."""
        readers: dict[str, Callable[[list[str]], None]] = {
            "OBJSENSE": self._sense,
            "OBJSENSE header": self._sense,
            "OBJNAME": self._objective_name,
            "OBJNAME header": self._objective_name,
            "ROWS": self._row,
            "COLUMNS": self._column,
            "RHS": lambda fields: self._row_values("RHS", self.right_sides, fields),
            "RANGES": lambda fields: self._row_values("RANGES", self.ranges, fields),
            "BOUNDS": self._bound,
            "QUADOBJ": lambda fields: self._quadratic(fields, mirrored=True),
            "QSECTION": lambda fields: self._quadratic(fields, mirrored=True),
            "QSECTION header": self._quadratic_row,
            "QMATRIX": lambda fields: self._quadratic(fields, mirrored=False),
        }
        for section, fields in records:
            self._line = records.line
            if section in readers:
                readers[section](fields)
            elif section != "NAME header":
                raise Fault(f"expected a section such as NAME or ROWS, not {_shown(fields)}")
        if not self.columns:
            raise Fault("the file has no columns")
        if self.objective is not None and self.kinds[_find(self.rows, self.objective, "ROWS")] != "N":
            raise Fault(f"the objective {self.objective!r} is not a row of type N")

    def declares(self, name: str) -> bool:
        """Say whether a row or a column that has been read has this name."""
        return name in self.rows or name in self.columns

    def _sense(self, fields: list[str]) -> None:
        if len(fields) != 1 or fields[0].upper() not in _SENSES:
            raise Fault(f"expected MIN or MAX, not {_shown(fields)}")
        self.maximize = _SENSES[fields[0].upper()]

    def _objective_name(self, fields: list[str]) -> None:
        self.objective = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[0].upper() not in ("N", "E", "L", "G"):
            raise Fault(f"expected a row's type (N, E, L or G) and its name, not {_shown(fields)}")
        kind, name = fields[0].upper(), fields[1]
        if name in self.rows:
            raise Fault(f"the row {name!r} is declared twice")
        self.rows[name] = len(self.kinds)
        self.kinds.append(kind)
        if kind == "N" and self.objective is None:
            self.objective = name

    def _column(self, fields: list[str]) -> None:
        if len(fields) >= 3 and fields[-2].upper() in ("'MARKER'", '"MARKER"'):
            if (marker := fields[-1].upper().strip("'\"")) not in ("INTORG", "INTEND"):
                raise Fault(f"the marker {fields[-1]} is not supported")
            self._inside_markers = marker == "INTORG"
            return
        pairs = _pairs(fields, 1, "a column, then one or two pairs of a row and a number")
        j = self.columns.setdefault(fields[0], len(self.columns))
        if self._inside_markers:
            self.discrete_lines.setdefault(j, self._line)
        for row, word in pairs:
            position = _find(self.rows, row, "ROWS"), j
            if position in self.entries:
                raise Fault(f"the column {fields[0]!r} has a second entry in the row {row!r}")
            self.entries[position] = _finite(word)

    def _row_values(self, section: str, values: dict[int, float], fields: list[str]) -> None:
        named = len(fields) % 2
        pairs = _pairs(fields, named, "a set's name, then one or two pairs of a row and a number")
        for row, word in pairs:
            i, value = _find(self.rows, row, "ROWS"), _extended(word)
            if not self._in_first_set(section, fields[:named]):
                continue
            if i in values:
                raise Fault(f"the row {row!r} has a second entry in {section}")
            harmless = {"L": math.inf, "G": -math.inf}.get(self.kinds[i])
            if section == "RHS" and math.isinf(value) and value != harmless:
                raise Fault(f"the right side of the row {row!r} cannot be {word}, which counts as infinite")
            values[i] = value

    def _bound(self, fields: list[str]) -> None:
        kind, *names = fields or [""]
        kind = kind.upper()
        if kind in _SEMICONTINUOUS and names and names[-1] in self.columns and math.isnan(real(names[-1])):
            names.append("inf")  # the upper bound may be left out
        lower: float | None
        upper: float | None
        if kind in _BOUNDS_WITH_VALUE and len(names) in (2, 3):
            value = _extended(names.pop())
            lower = value if kind in ("LO", "LI", "FX") else None
            upper = None if kind in ("LO", "LI") else value
        elif kind in _BOUNDS_WITHOUT_VALUE and len(names) in (1, 2, 3):
            if len(names) == 3 or (names[0] in self.columns and names[-1] not in self.columns):
                _extended(names.pop())  # some writers add a number, which means nothing
            lower, upper = _BOUNDS_WITHOUT_VALUE[kind]
        else:
            raise Fault(f"expected a bound's type, set, column and value, not {_shown(fields)}")
        j = _find(self.columns, names[-1], "COLUMNS")
        if lower == math.inf or upper == -math.inf:
            raise Fault(f"no number meets this bound on {names[-1]!r}, which counts as infinite")
        if not self._in_first_set("BOUNDS", names[:-1]):
            return
        if lower is not None:
            self.lower[j] = lower
        if upper is not None:
            self.upper[j] = upper
        if kind in ("BV", "LI", "UI", *_SEMICONTINUOUS):
            self.discrete_lines.setdefault(j, self._line)
        if kind in _SEMICONTINUOUS:
            self.semicontinuous.add(j)

    def _quadratic_row(self, fields: list[str]) -> None:
        if " ".join(fields) != self.objective:
            raise Fault(f"the row {_shown(fields)} is quadratic, which only the objective may be")

    def _quadratic(self, fields: list[str], *, mirrored: bool) -> None:
        for column, word in _pairs(fields, 1, "two columns and a number"):
            i, j = _find(self.columns, fields[0], "COLUMNS"), _find(self.columns, column, "COLUMNS")
            if (i, j) in self.quadratic:
                raise Fault(f"the entry of {fields[0]!r} and {column!r} is given twice")
            self.quadratic[i, j] = QEntry(_finite(word), self._line, mirrored)

    def _in_first_set(self, section: str, name: list[str]) -> bool:
        """Say whether the line counts: a file may hold alternative sets, of which the first is the model."""
        names = self.sets.setdefault(section, [])
        if name and name[0] not in names:
            names.append(name[0])
        return not name or name[0] == names[0]


def _pairs(fields: list[str], first: int, expected: str) -> list[tuple[str, str]]:
    if len(fields) - first not in (2, 4):
        raise Fault(f"expected {expected}, not {_shown(fields)}")
    return list(zip(fields[first::2], fields[first + 1 :: 2], strict=True))


def _find(numbers: dict[str, int], name: str, section: str) -> int:
    if name not in numbers:
        raise Fault(f"{name!r} is not declared in {section}")
    return numbers[name]


def _extended(word: str) -> float:
    value = real(word)
    if math.isnan(value):
        raise Fault(f"{_shown([word])} is not a number")
    return value if abs(value) < INFINITY else math.copysign(math.inf, value)


def _finite(word: str) -> float:
    if math.isinf(value := _extended(word)):
        raise Fault(f"the coefficient {word} is too large: {INFINITY:g} counts as infinite")
    return value


def _shown(fields: list[str]) -> str:
    return repr(" ".join(fields)[:60])
