"""Semidefinite programs in the sparse format of SDPA (Fujisawa, Kojima and Nakata)."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import accumulate, islice, takewhile
from pathlib import Path

import numpy as np

from optbench import FileFormat, InputError
from optbench.kit.conic import ConeProgram, Cones
from optbench_problems.formats.caching import parsed_once
from optbench_problems.formats.fortran import real
from optbench_problems.formats.text import read_lines, read_opening

_ROW_LIMIT = 10**8  # the entries of all blocks together, each of which is a number in b
_FREE_ROWS = 10**5  # up to which blocks may be larger than their entries can fill
_COMMENT_MARKS = '"*#'
_PUNCTUATION = str.maketrans("{}(),=", "      ")
_INTEGER = re.compile(r"[+-]?[0-9]{1,15}(?:\.0*)?")
_SUFFIXES = (".dat-s", ".sdpa")
# Extensions hide in comments: a keyword such as *INTEGER, and then lines such as *3 with indices.
_EXTENSION = re.compile(r"\s*\*\s*([A-Za-z][\w-]*+)[\s*:]*+([0-9][0-9\s,*]*)?")
_INDICES = re.compile(r"\s*\*\s*[0-9][0-9\s,*]*")
_RESTRICTIONS = {
    "INTEGER": "integer variables",
    "INTEGERS": "integer variables",
    "RANK1": "rank-1 constraints",
}


class _Lines:
    """The words of each line that is not a comment, and the number of the line that was read last."""

    def __init__(self, path: Path, lines: Iterator[tuple[int, str]]) -> None:
        self._path = path
        self._lines = ((number, line) for number, line in lines if line.strip())
        self._number = 1

    def __iter__(self) -> Iterator[list[str]]:
        for number, line in self._lines:
            self._number = number
            words = line.translate(_PUNCTUATION).split()
            if words and words[0][0] not in _COMMENT_MARKS:
                yield words

    def error(self, reason: str) -> InputError:
        return InputError(f"{self._path}, line {self._number}: {reason}")

    def numbers(self, count: int, what: str) -> list[float]:
        """Read numbers that may fill several lines and be followed by a remark, as in `2 = nBLOCK`."""
        found: list[float] = []
        for words in self:
            leading = _leading_numbers(words)
            found += leading
            if len(found) >= count or len(leading) < len(words):
                break
        if len(found) != count:
            raise self.error(f"expected {what}: {count} in all, but found {len(found)} finite numbers")
        return found

    def sizes(self, count: int, what: str, *, signed: bool = False) -> list[int]:
        sizes = self.numbers(count, what)
        if not all(size.is_integer() and (size > 0 or (signed and size < 0)) for size in sizes):
            raise self.error(f"{what} must be whole and {'not 0' if signed else 'positive'}")
        if (largest := max(map(abs, sizes))) > _ROW_LIMIT:
            raise self.error(f"{what} must be at most {_ROW_LIMIT:,}, which is the limit, not {largest:g}")
        return [int(size) for size in sizes]


def _leading_numbers(words: list[str]) -> list[float]:
    return list(takewhile(math.isfinite, map(real, words)))


@parsed_once
def read_sdpa(path: Path) -> ConeProgram:
    """Read the program: minimize cᵀx subject to Σ xᵢFᵢ − F₀ ⪰ 0.

    Diagonal blocks and those of order 1 become inequalities.
    """
    from scipy.sparse import csc_array

    lines = _Lines(path, read_lines(path))
    [n] = lines.sizes(1, "the number of variables")
    [count] = lines.sizes(1, "the number of blocks")
    sizes = lines.sizes(count, "the sizes of the blocks", signed=True)
    cones = Cones(0, sum(abs(d) for d in sizes if d <= 1), (), tuple(d for d in sizes if d > 1))
    if cones.rows > _ROW_LIMIT:
        raise lines.error(f"the blocks have {cones.rows:,} entries, and the limit is {_ROW_LIMIT:,}")
    order = sum(map(abs, sizes))
    hollow = lines.error(f"the blocks have {order:,} rows in all, and most of them have no entry in the file")
    c = lines.numbers(n, "the costs")
    entries = _entries(lines, n, sizes, _first_rows(sizes, cones))
    if cones.rows > _FREE_ROWS and order > 2 * len(entries):
        raise hollow
    rows, matrices = np.array(list(entries)).T
    F = csc_array((list(entries.values()), (rows, matrices)), shape=(cones.rows, n + 1))
    return ConeProgram(np.array(c), -F[:, 1:], -F[:, [0]].toarray().ravel(), cones)


def _first_rows(sizes: list[int], cones: Cones) -> list[int]:
    diagonal = accumulate((abs(d) for d in sizes if d <= 1), initial=0)
    full = (rows.start for rows in cones.semidefinite_rows)
    return [next(full if d > 1 else diagonal) for d in sizes]


def _entries(lines: _Lines, n: int, sizes: list[int], first_rows: list[int]) -> dict[tuple[int, int], float]:
    """Return the entries of F₀, …, Fₙ by their row in the cones and their matrix."""
    entries: dict[tuple[int, int], float] = {}
    for words in lines:
        if not _is_entry(words):
            raise lines.error(f"expected 'matrix block row column value', not {' '.join(words)[:60]!r}")
        k, block, i, j = (int(float(word)) for word in words[:4])
        if k < 0:
            raise lines.error(
                "a negative matrix number marks an indicator constraint, which is not supported"
            )
        if not (0 <= k <= n and 1 <= block <= len(sizes)):
            raise lines.error(f"the entry is outside matrices 0..{n} or blocks 1..{len(sizes)}")
        d, first = sizes[block - 1], first_rows[block - 1]
        if not (1 <= i <= abs(d) and 1 <= j <= abs(d)):
            raise lines.error(f"the entry is outside block {block}, whose order is {abs(d)}")
        if d < 0 and i != j:
            raise lines.error(f"the entry is off the diagonal of block {block}, which is diagonal")
        offsets = {(i - 1) * d + j - 1, (j - 1) * d + i - 1} if d > 1 else {i - 1}
        for offset in offsets:
            if (first + offset, k) in entries:
                raise lines.error("this entry or its mirror image is listed twice; list one triangle")
            entries[first + offset, k] = real(words[4])
    if not entries:
        raise lines.error("the file ends before the entries of the matrices")
    return entries


def _is_entry(words: list[str]) -> bool:
    return len(_leading_numbers(words)) == 5 and all(map(_INTEGER.fullmatch, words[:4]))


def read_extensions(path: Path) -> list[tuple[int, str]]:
    """Return the line of each section that restricts the program further, and the name of its restrictions.

    A keyword that is not known counts if it is in capitals and has indices on the next line.
    """
    found, keyword, start = [], "", 0
    for number, line in read_lines(path):
        if heading := _EXTENSION.fullmatch(line):
            keyword, start = heading[1], number
        known = _RESTRICTIONS.get(keyword.upper())
        if (known and heading and heading[2]) or ((known or keyword.isupper()) and _INDICES.fullmatch(line)):
            found.append((start, f"{known or 'the restrictions'} (section *{keyword})"))
            keyword = ""
        elif not heading and line.strip() and line.lstrip()[0] not in _COMMENT_MARKS:
            keyword = ""
    return found


def _recognize(path: Path, parameters: Mapping[str, str]) -> str | None:
    """Look for two lines of one number each, and soon after them for an entry or a list of numbers.

    A table with words or gaps in its second column begins so too. It is told apart by not being readable.
    """
    opening = read_opening(path, _COMMENT_MARKS).split("\n")
    head = list(islice(_Lines(path, enumerate(opening, 1)), 100))
    lines = [_leading_numbers(words) for words in head]
    counts = [len(numbers) for numbers in lines]
    begins = counts[:2] == [1, 1] and lines[0][0] >= 1 and lines[1][0] >= 1
    follows = len(counts) > 3 and counts[2] <= max(lines[1], default=0) and max(counts) > 1
    is_named = any(suffix.lower() in _SUFFIXES for suffix in path.suffixes)
    if not ((begins and follows) or is_named):
        return None
    try:
        read_sdpa(path)
    except InputError:
        if is_named or (any(map(_is_entry, head)) and not _has_equal_rows(opening[:4])):
            raise
        return None
    return "sdp"


def _has_equal_rows(lines: list[str]) -> bool:
    """Say whether some separator cuts the lines into equally many cells, and at least as many as an entry."""
    widths = ({len(line.split(separator)) for line in lines} for separator in (",", "\t", None))
    return any(len(width) == 1 and min(width) >= 5 for width in widths)


FORMAT = FileFormat("SDPA", _recognize)
