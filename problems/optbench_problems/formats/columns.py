"""Which columns of a table or a matrix are the target and the features."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import groupby

from optbench import InputError
from optbench_problems.formats.layout import Layout

_TARGET_NAMES = ("y", "target", "label")
_RANGE = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")
_NAMED_COLUMNS = 100  # a message gives further columns by their numbers


@dataclass(frozen=True)
class Columns:
    """The columns as a user names them.

    Attributes:
        source: The file, for messages.
        width: The number of columns.
        names: The heading of each column; empty if there is no header.
        row_names: The columns that name the rows, and are used only if the user asks for them.
    """

    source: str
    width: int
    names: Sequence[str] = ()
    row_names: tuple[int, ...] = ()

    def name(self, j: int) -> str:
        """Return the heading of a column, which may be empty."""
        return self.names[j] if self.names else ""

    def describe(self, j: int) -> str:
        """Return the number of a column, with its heading."""
        return f"{j + 1} ({self.name(j)!r})" if self.name(j) else str(j + 1)

    def describe_all(self, columns: Sequence[int]) -> str:
        """Return "column 2 ('a')", or "columns" and a list of them."""
        if len(columns) == 1:
            return f"column {self.describe(columns[0])}"
        listed = [self.describe(j) for j in columns[:_NAMED_COLUMNS]]
        if further := columns[_NAMED_COLUMNS:]:
            listed.append(as_parameter(further))
        return f"columns {', '.join(listed[:-1])} and {listed[-1]}"

    def find(self, parameter: str, given: str) -> int:
        """Return the column with this name or, failing that, this number."""
        names, width = self.names, self.width
        exact = [j for j, name in enumerate(names) if name == given]
        found = exact or [j for j, name in enumerate(names) if name.casefold() == given.casefold()]
        if len(found) > 1:
            raise InputError(
                f"{self.source}: several columns are headed {given!r}; give {parameter}= a number"
            )
        if found or (given.isdecimal() and len(given) < 10 and 1 <= int(given) <= width):
            return found[0] if found else int(given) - 1
        nearest = "".join(f"did you mean {name!r}? " for name in get_close_matches(given, names, 1, cutoff=0))
        raise InputError(
            f"{self.source}: {parameter}={given} is no column; {nearest}Columns are 1 to {width}"
        )

    def find_all(self, parameter: str, given: str | None) -> list[int]:
        """Return the columns that a parameter lists."""
        parts = [] if given is None else [given] if given in self.names else given.split("+")
        found: list[int] = []
        for part in parts:
            ends = None if part in self.names else _RANGE.fullmatch(part)
            first, last = (self.find(parameter, end) for end in (ends.groups() if ends else (part, part)))
            found += range(min(first, last), max(first, last) + 1)
        if len(set(found)) < len(found):
            raise InputError(f"{self.source}: {parameter}={given} names a column twice")
        return found

    def target(self, layout: Layout) -> tuple[int, str]:
        """Return the column of the target, and why it is that one."""
        if layout.target is not None:
            return self.find("target", layout.target), ""
        taken = {*self.find_all("ignore", layout.ignore), *self.find_all("columns", layout.columns)}
        free = [j for j in range(self.width) if j not in taken and j not in self.row_names]
        headed = [j for j in free if self.name(j).casefold() in _TARGET_NAMES]
        if len(headed) > 1 or not free:
            candidates = " or ".join(map(self.describe, headed)) or "none of those that are left"
            raise InputError(f"{self.source}: the target could be column {candidates}; name it with target=")
        if headed:
            return headed[0], ", by its name; target= picks another"
        return free[-1], ", the last; target= picks another"

    def features(self, layout: Layout, target: int | None) -> list[int]:
        """Return the columns of the features. `target` is None if the targets are no column."""
        chosen = self.find_all("columns", layout.columns)
        if target is not None and target in chosen:
            raise InputError(f"{self.source}: column {self.describe(target)} cannot be target and feature")
        excluded = {target, *self.find_all("ignore", layout.ignore), *(() if chosen else self.row_names)}
        features = [j for j in chosen or range(self.width) if j not in excluded]
        if not features:
            raise InputError(f"{self.source}: has no column of features besides the target")
        return features


def as_parameter(columns: Iterable[int]) -> str:
    """Return columns as `ignore=` takes them, such as 1+4-7."""
    parts = []
    for _, group in groupby(enumerate(sorted(set(columns))), lambda pair: pair[1] - pair[0]):
        run = [str(j + 1) for _, j in group]
        parts += run if len(run) < 3 else [f"{run[0]}-{run[-1]}"]
    return "+".join(parts)
