"""The network, trips and flow files of the collection Transportation Networks for Research (TNTP)."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from optbench import FileFormat, InputError, Vector
from optbench_problems.formats.text import read_lines, read_opening

_Integers = NDArray[np.int64]

_TAG = re.compile(r"<([^<>]*)>([^~]*)")
_KNOWN_TAG = re.compile(
    r"^[ \t]*<\s*(NUMBER\s+OF\s+(ZONES|NODES|LINKS)|END\s+OF\s+METADATA)\s*>", re.I | re.M
)
_EXTENSIONS = r"(?:\.(?:tntp|txt|dat))*(?:\.(?:gz|bz2|xz))?"
_NETWORK_NAME = re.compile(rf"(.*)net(?:work)?((?![a-z]).*?){_EXTENSIONS}", re.I)
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_INFINITE = re.compile(r"\+?(inf(inity)?|∞|1\.#INF0*)", re.I)
_NODE = re.compile(r"[0-9]{1,15}(\.0*)?")
_HEADER = re.compile(r"\s*(~.*(capacity|volume)|(init|tail|from)[^~]*$)", re.I)
_ORIGIN = re.compile(r"origin\s*(\S+)(.*)", re.I)
_TRIP = re.compile(r"\s*([^\s:,]+)\s*[:,]\s*([^\s:]+)\s*")
_COLUMNS = ("init node", "term node", "capacity", "length", "free flow time", "b", "power", "speed", "toll")
_REQUIRED_COLUMNS = 7
_HEADINGS = (r"capacity", r"length", r"free.?flow|fft", r"\bb\b", r"power")
_TOTAL_AGREEMENT = 1e-4  # relative; totals are rounded, and some were added up in single precision


@dataclass(frozen=True, eq=False)
class Network:
    """The open links of a network, in the order of the file.

    Attributes:
        links: One row (init node, term node) for each link, with the file's numbers.
        capacity: With the next three, gives the time free_flow_time·(1 + b·(flow/capacity)^power).
        length: Counts in the cost of a link `distance_factor` times.
        toll: Counts in the cost of a link `toll_factor` times.
        first_through_node: No path passes through a node with a lower number.
        closed_lines: The lines of the links that are left out, since any flow takes an infinite time on them.
    """

    links: _Integers
    capacity: Vector
    free_flow_time: Vector
    b: Vector
    power: Vector
    length: Vector
    toll: Vector
    first_through_node: int = 0
    distance_factor: float = 0.0
    toll_factor: float = 0.0
    closed_lines: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Trips:
    """The demands that are positive and between two different nodes.

    Attributes:
        pairs: One row (origin, destination) for each demand.
        demands: The amounts.
        lines: Where each stands in the file.
        notes: What a user should know about the reading.
    """

    pairs: _Integers
    demands: Vector
    lines: _Integers
    notes: tuple[str, ...] = ()


class _File:
    """The metadata of a file, and its other lines without comments, each with its number."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.tags: dict[str, tuple[int, str]] = {}
        self.rows: list[tuple[int, str]] = []
        self.header = 0, ""  # the line that names the columns, if there is one
        for number, line in read_lines(path):
            if tag := _TAG.match(line.lstrip()):
                self.tags[" ".join(tag[1].upper().split())] = number, tag[2].strip().rstrip(";").strip()
            elif not self.rows and _HEADER.match(line):
                self.header = number, line
            elif (row := line.partition("~")[0].strip()).strip(";"):
                self.rows.append((number, row))

    def error(self, line: int, reason: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {reason}")

    def node(self, line: int, name: str, word: str) -> int:
        if not _NODE.fullmatch(word):
            limit = " of at most 15 digits" if word.isdecimal() else ""
            raise self.error(line, f"the {name} must be a whole number from 0{limit}, not {word[:40]!r}")
        return int(float(word))

    def amount(self, line: int, name: str, word: str) -> float:
        if not (_NUMBER.fullmatch(word) and 0 <= float(word) < math.inf):
            raise self.error(line, f"the {name} must be a finite number of at least 0, not {word[:40]!r}")
        return float(word)

    def tag(self, name: str) -> float | None:
        line, word = self.tags.get(name, (0, ""))
        return self.amount(line, f"value of <{name}>", word) if word else None


def read_network(path: Path) -> Network:
    """Read a `_net` file. Its columns have the usual order, and those after the power may be absent."""
    file = _File(path)
    rows = [(line, text.replace(";", " ").split()) for line, text in file.rows]
    _check_column_order(file)
    if not rows:
        raise InputError(f"{path}: lists no link")
    if _ORIGIN.match(file.rows[0][1]):
        raise InputError(f"{path}: is a trips file; name the network, and its trips are found beside it")
    width = len(rows[0][1])
    links = {line: _link(file, line, words, width) for line, words in rows}
    if (stated := file.tag("NUMBER OF LINKS")) not in (None, len(links)):
        line = file.tags["NUMBER OF LINKS"][0]
        raise file.error(line, f"announces {stated:.0f} links, but the file has {len(links)}")
    if not any(links.values()):
        raise InputError(f"{path}: every link is closed, by an infinite time or a capacity of 0")
    columns = np.array([link for link in links.values() if link]).T
    capacity, length, free_flow_time, b, power, toll = columns[2:]
    return Network(
        columns[:2].T.astype(np.int64),
        capacity,
        free_flow_time,
        b,
        power,
        length,
        toll,
        first_through_node=int(file.tag("FIRST THRU NODE") or file.tag("FIRST THROUGH NODE") or 0),
        distance_factor=file.tag("DISTANCE FACTOR") or 0.0,
        toll_factor=file.tag("TOLL FACTOR") or 0.0,
        closed_lines=tuple(line for line, link in links.items() if link is None),
    )


def _check_column_order(file: _File) -> None:
    line, text = file.header
    places = [found.start() for heading in _HEADINGS if (found := re.search(heading, text, re.I))]
    if len(places) == len(_HEADINGS) and places != sorted(places):
        raise file.error(line, f"the columns must have the order {', '.join(_COLUMNS)}")


def _link(file: _File, line: int, words: list[str], width: int) -> list[float] | None:
    """Return the ends and the amounts of a link, or None if the link is closed."""
    if len(words) < _REQUIRED_COLUMNS:
        expected = ", ".join(_COLUMNS[:_REQUIRED_COLUMNS])
        raise file.error(line, f"has {len(words)} fields, but a link of a network needs {expected}")
    if len(words) != width:  # which one is missing cannot be told, and the others would shift
        raise file.error(line, f"has {len(words)} fields, but the first link has {width}")
    fields = {"toll": "0"} | dict(zip(_COLUMNS, words, strict=False))
    ends = [file.node(line, name, fields[name]) for name in _COLUMNS[:2]]
    if _INFINITE.fullmatch(fields["free flow time"]):
        return None
    if _INFINITE.fullmatch(fields["capacity"]):  # the time is the same at every flow
        fields["capacity"] = "1"
        if file.amount(line, "power", fields["power"]):
            fields["b"] = "0"
    amounts = [file.amount(line, name, fields[name]) for name in (*_COLUMNS[2:_REQUIRED_COLUMNS], "toll")]
    capacity, _, free_flow_time, b, power, _ = amounts
    return None if capacity == 0 and free_flow_time and b and power else [*ends, *amounts]


def read_trips(path: Path) -> Trips:
    """Read a `_trips` file: a line `Origin o`, then entries `destination : demand ;`, and so on."""
    file = _File(path)
    entries: dict[tuple[int, int], tuple[float, int]] = {}
    origin = None
    for line, text in file.rows:
        if heading := _ORIGIN.match(text):
            origin, text = file.node(line, "origin", heading[1].rstrip(":;")), heading[2]
        for entry in filter(str.strip, text.split(";")):
            if origin is None or not (trip := _TRIP.fullmatch(entry)):
                expected = "'Origin' and its number" if origin is None else "'destination : demand ;'"
                raise file.error(line, f"expected {expected}, not {entry.strip()[:40]!r}")
            pair = origin, file.node(line, "destination", trip[1])
            if pair in entries:
                raise file.error(
                    line, f"the trip from {origin} to {pair[1]} is on line {entries[pair][1]} too"
                )
            entries[pair] = file.amount(line, "demand", trip[2]), line
    travels = {pair: entry for pair, entry in entries.items() if entry[0] > 0 and pair[0] != pair[1]}
    if not travels:
        raise InputError(f"{path}: has no demand between two different nodes")
    demands, lines = np.array(list(travels.values())).T
    notes = _trip_notes(file, sum(demand for demand, _ in entries.values()), demands.sum())
    return Trips(np.array(list(travels), dtype=np.int64), demands, lines.astype(np.int64), notes)


def _trip_notes(file: _File, *totals: float) -> tuple[str, ...]:
    """The announced total may or may not count the trips within a zone."""
    name, stated = file.path.name, file.tag("TOTAL OD FLOW")
    notes = [f"<{tag}> of {name} is not used" for tag in ("TOLL FACTOR", "DISTANCE FACTOR") if file.tag(tag)]
    if stated and not any(math.isclose(stated, total, rel_tol=_TOTAL_AGREEMENT) for total in totals):
        notes.append(
            f"{name} announces {stated:,.10g} trips but lists {totals[0]:,.10g}: it may be cut short"
        )
    return tuple(notes)


def read_flows(path: Path, network: Network) -> Vector:
    """Read a `_flow` file, with rows `from to volume cost`, in the order of the network's links."""
    file = _File(path)
    volumes: dict[tuple[int, int], list[float]] = {}
    for line, text in file.rows:
        words = re.sub("[:;]", " ", text).split()
        if len(words) < 3:
            raise file.error(line, f"expected from, to and volume, not {text[:40]!r}")
        link = file.node(line, "init node", words[0]), file.node(line, "term node", words[1])
        volumes.setdefault(link, []).append(file.amount(line, "volume", words[2]))
    flows = []
    for tail, head in network.links.tolist():
        if not volumes.get((tail, head)):
            raise InputError(f"{path}: has no volume for the link from {tail} to {head}")
        flows.append(volumes[tail, head].pop(0))
    return np.array(flows)


def beside(path: Path, kind: str) -> Path | None:
    """Return the file that has `kind` (trips, flow) for the network's "net", in any case or compression."""
    named = _NETWORK_NAME.fullmatch(path.name)
    before, after = named.groups() if named else (f"{path.name.partition('.')[0]}_", "")
    wanted = re.compile(re.escape(before + kind + after) + _EXTENSIONS, re.IGNORECASE)
    found = [file for file in path.parent.glob("*") if wanted.fullmatch(file.name)]
    return min(
        found,
        key=lambda file: (not file.name.startswith(before), file.suffixes != path.suffixes, file.name),
        default=None,
    )


def _recognize(path: Path, parameters: Mapping[str, str]) -> str | None:
    """A flow or node file has no metadata, and must not pass for a table of samples."""
    return "traffic" if ".tntp" in path.name.lower() or _KNOWN_TAG.search(read_opening(path, "~")) else None


FORMAT = FileFormat("TNTP", _recognize)
