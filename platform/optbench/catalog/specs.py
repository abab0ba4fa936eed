"""Parses names with parameters, such as `quadratic:n=100:cond=1e2,1e4`, and expands their grids."""

import itertools
import math
import os
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from optbench.contract.errors import InputError

MAX_GRID = 100_000  # limits the points of one grid, and also the number of seeds
MAX_RUNS = 1_000_000

# A colon is a separator only before `key=`, so that paths may contain colons.
_SEPARATOR = re.compile(r":(?=[A-Za-z_][\w-]*=)")


@dataclass(frozen=True)
class Spec:
    """A name or a path (the head), and the values given for each parameter."""

    head: str
    values: Mapping[str, tuple[str, ...]]

    def __str__(self) -> str:
        return label(self.head, {key: ",".join(values) for key, values in self.values.items()})

    @property
    def size(self) -> int:
        """The number of points in the grid. Raises `InputError` above `MAX_GRID`."""
        size = math.prod(len(values) for values in self.values.values())
        if size > MAX_GRID:
            raise InputError(f"The grid of {self.head} has {size:,} points; the limit is {MAX_GRID:,}.")
        return size

    def grid(self) -> Iterator[dict[str, str]]:
        """Yield every combination of the values."""
        for combination in itertools.islice(itertools.product(*self.values.values()), self.size):
            yield dict(zip(self.values, combination, strict=True))


def label(head: str, given: Mapping[str, str]) -> str:
    """Return a name with its parameters, as written on the command line."""
    return ":".join([head, *(f"{key}={value}" for key, value in given.items())])


def parse_spec(text: str) -> Spec:
    """Split the text into its head and its parameters. The path of an existing file is never split."""
    pieces = deque(_SEPARATOR.split(text))
    head = _take(pieces, ":")
    values: dict[str, tuple[str, ...]] = {}
    while pieces:
        key, _, pieces[0] = pieces[0].partition("=")
        value = _take(pieces, ":")
        if key.replace("_", "-") in (other.replace("_", "-") for other in values):
            raise InputError(f"{key} is given twice in {text!r}. Separate several values by commas.")
        values[key] = _split_values(value)
        if "" in values[key]:
            raise InputError(f"{key} has an empty value in {text!r}.")
    return Spec(head, values)


def check_size(problems: Iterable[object], methods: Iterable[object], seeds: int) -> None:
    """Refuse a comparison with too many runs, before any grid is expanded."""
    if seeds > MAX_GRID:
        raise InputError(f"seeds must be at most {MAX_GRID:,}, which is the limit, not {seeds:,}.")
    p, m = (
        max(1, sum(parse_spec(item).size if isinstance(item, str) else 1 for item in items))
        for items in (problems, methods)
    )
    if p * m * seeds > MAX_RUNS:
        raise InputError(
            f"Problems × methods × seeds is {p:,} × {m:,} × {seeds:,}; the limit is {MAX_RUNS:,} runs."
        )


def is_file(text: str) -> bool:
    """Tell whether the text is the path of a file. Text that is not a valid path gives False."""
    return os.path.isfile(os.path.expanduser(text))  # noqa: PTH111, PTH113 - Path raises on such text


def _split_values(text: str) -> tuple[str, ...]:
    values, pieces = [], deque(text.split(","))
    while pieces:
        values.append(_take(pieces, ","))
    return tuple(dict.fromkeys(values))


def _take(pieces: deque[str], separator: str) -> str:
    """Remove and return the first piece, or the first several if together they are the path of a file."""
    max_pieces = 8
    first = list(itertools.islice(pieces, max_pieces))
    count = next((k for k in range(len(first), 1, -1) if is_file(separator.join(first[:k]))), 1)
    return separator.join(pieces.popleft() for _ in range(count))
