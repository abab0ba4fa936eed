"""Graphs as lists of arcs, one pair of node ids on each line, as the SNAP collection has them."""

import re
from array import array
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optbench import FileFormat, InputError
from optbench_problems.formats.delimited import SEPARATOR_LINE
from optbench_problems.formats.layout import PARAMETERS
from optbench_problems.formats.numerals import COMMENT_MARK
from optbench_problems.formats.text import read_lines, read_opening

_ID = r"\+?([0-9]{1,18})(?:\.0)?"  # more zeros might be a group of thousands
_NO_ATTRIBUTES = r"(?:\s+\{\})?"  # as NetworkX writes an arc
_BETWEEN = r"(?:\s*[,;]\s*|\s+)"
_SPACED_ARC = re.compile(rf"[0-9]+\s+[0-9]+{_NO_ATTRIBUTES}")
_ARC = re.compile(rf'"?{_ID}"?{_BETWEEN}"?{_ID}"?[,;]?{_NO_ATTRIBUTES}')
_TWO_WORDS = re.compile(rf'"?[^\W\d]\w*"?{_BETWEEN}"?[^\W\d]\w*"?[,;]?')
_OF_WHAT = r"(?:_\w+|[ .-]?(?:node|vertex))?(?:[ .-]?id)?"
_TAIL = rf'"?(?:from|source|src|tail|origin){_OF_WHAT}"?'
_HEAD = rf'"?(?:to|target|dst|dest|destination|head){_OF_WHAT}"?'
_ARC_HEADER = re.compile(
    rf"(?:{_TAIL}{_BETWEEN}{_HEAD}|(?P<backwards>{_HEAD}){_BETWEEN}{_TAIL})(?:{_BETWEEN}|$)", re.IGNORECASE
)
_COMMENT = re.compile(f"%|{COMMENT_MARK}")
_TITLE_LINES = 20


class EdgeList(NamedTuple):
    """One row (from, to) for each arc, and what a user should know about the reading."""

    arcs: NDArray[np.int64]
    notes: tuple[str, ...]


def read_edge_list(path: Path) -> EdgeList:
    """Read the arcs. A comma or a semicolon may part the ids, under a header, which may have titles above."""
    lines = _significant_lines(read_lines(path))
    first = list(islice(lines, _TITLE_LINES))
    start, backwards = _arc_header([line for _, line in first])
    if not start and first and _TWO_WORDS.fullmatch(first[0][1]):
        start = 1
    arcs = array("q")
    for number, line in chain(first[start:], lines):
        if not (arc := _ARC.fullmatch(line)):
            raise InputError(
                f"{path}, line {number}: expected two node ids, which are whole numbers from 0 of at most 18 "
                f"digits, and no weight, not {line[:60]!r}; if the file is a table of samples, name its "
                "target with target="
            )
        arcs.extend((int(arc[1]), int(arc[2])))
    if not arcs:
        raise InputError(f"{path}: lists no arc")
    skipped = [str(number) for number, _ in first[:start]]
    ends = "second node to its first" if backwards else "first node to its second"
    notes = [f"each line is an arc from its {ends} (undirected=)"]
    if skipped:
        notes.append(f"the header is line {skipped.pop()}")
    if skipped:
        notes.append(f"lines skipped as titles: {', '.join(skipped)}")
    return EdgeList(np.reshape(arcs, (-1, 2))[:, :: -1 if backwards else 1], tuple(notes))


def _arc_header(lines: list[str]) -> tuple[int, bool]:
    """Return the lines up to a header that names an arc's ends (0 if none), and whether the head is first."""
    for count, line in enumerate(takewhile(lambda line: not _ARC.match(line), lines[:_TITLE_LINES]), 1):
        if header := _ARC_HEADER.match(line):
            return count, header["backwards"] is not None
    return 0, False


def _significant_lines(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for number, line in lines:
        content = _COMMENT.split(line, 1)[0].strip()
        if content.strip(",; \t") and not SEPARATOR_LINE.fullmatch(line):
            yield number, content


def _recognize(path: Path, parameters: Mapping[str, str]) -> str | None:
    """Two columns of integers with commas or a header are a table of samples, unless the header says not."""
    if any(name.replace("-", "_") in PARAMETERS for name in parameters):
        return None
    lines = [line for _, line in _significant_lines(enumerate(read_opening(path, "#%").split("\n"), 1))]
    start, backwards = _arc_header(lines)
    arcs = [_SPACED_ARC.fullmatch(line) is not None for line in lines]
    # A wider table may well begin with the columns `target` and `source`.
    named = start and (not backwards or any(map(_ARC.fullmatch, lines[start:])))
    return "pagerank" if named or (arcs and arcs[0] and 2 * sum(arcs) > len(arcs)) else None


FORMAT = FileFormat("edge list", _recognize)
