"""LIBSVM (SVMlight) files: on each line a label, then index:value pairs.

They are not read by scikit-learn, whose reader names no line for a fault, refuses pairs that are out of
order, and takes longer to import than most files take to read.
"""

import math
import re
from array import array
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from optbench import FileFormat, InputError, Vector
from optbench_problems.formats.caching import parsed_once
from optbench_problems.formats.numerals import COMMENT_MARK
from optbench_problems.formats.samples import Samples
from optbench_problems.formats.text import read_head, read_pieces
from optbench_problems.numerics.matrices import DIMENSION_LIMIT, stored

SIZE_LIMIT = 2**34  # bytes
PAIR_LIMIT = 2 * 10**9  # so that they can be counted in 32 bits
INDEX_LIMIT = 10**8

_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
_INDEX = re.compile(r"\+?[0-9]{1,100}+")
_SAMPLE = re.compile(rf"{_NUMBER.pattern}(?:\s++{_INDEX.pattern}:{_NUMBER.pattern})*+")
_COMMENT = re.compile(rf"{COMMENT_MARK}.*")
_QUERY_ID = re.compile(r"[^\S\n](?i:qid):(?:[ \t]++[0-9]++(?![^\s#])|[^\s#]*)")
# Fixed-width writers pad a value. The value may not be the index of a next pair, as in "1: 2:3".
_PADDED_VALUE = re.compile(r"(?<=[0-9]):[ \t]++(?=[+−-]?\.?[0-9][^\s:]*+(?!:))")
_LIKE_A_PAIR = re.compile(r"((?i:qid)|[+-]?\d+):[^:;,]*(,\d*)?")
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+")  # before a time, which looks like a pair


def is_libsvm(path: Path) -> bool:
    """Say whether the file is meant as LIBSVM, damaged or not: it begins with many index:value pairs."""
    lines = list(_sample_lines(1, read_head(path)))
    if not any(":" in line for _, line in lines) and all(len(line.split()) == 1 for _, line in lines):
        # Comments, or samples with no feature, may fill a head.
        everything = (line for piece in read_pieces(path, SIZE_LIMIT) for line in _sample_lines(*piece))
        lines += islice(everything, len(lines), len(lines) + 100)
    rows = [line.split() for _, line in lines]
    words = [word for row in rows if not _DATE.search(row[0]) for word in row[1:]]
    pairs = sum(_LIKE_A_PAIR.fullmatch(word) is not None for word in words)
    return 3 * pairs > len(words)


def _read_libsvm(path: Path) -> Samples:
    """Read the samples. Pairs may come in any order, and indices count from 1 unless the index 0 occurs."""
    from scipy.sparse import csr_array

    # The arrays grow in place, so the file takes 12 bytes for a pair and is never held whole.
    lines, targets, counts, indices, values = (array(code) for code in "qdiid")
    query_ids, largest, largest_line = 0, 0, 0
    for first_line, piece in read_pieces(path, SIZE_LIMIT):
        text, found = _QUERY_ID.subn("", piece) if "qid" in piece.lower() else (piece, 0)
        query_ids += found
        if not (samples := dict(_sample_lines(first_line, text.replace("−", "-")))):
            continue
        if (parsed := _parse(list(samples.values()))) is None:
            faults = (f"line {k}: {why}" for k, line in samples.items() for why in _objections(line))
            raise InputError(f"{path}, {next(faults)}")
        if (top := int(parsed[2].max(initial=0))) > largest:
            largest, largest_line = top, int(np.repeat(list(samples), parsed[1])[parsed[2].argmax()])
        lines.extend(samples)
        for column, part in zip((targets, counts, indices, values), parsed, strict=True):
            column.frombytes(part.astype(column.typecode).tobytes())
        if len(values) > PAIR_LIMIT:
            raise InputError(f"{path}: has more than {PAIR_LIMIT:,} pairs, which is the limit")
    if not values:
        raise InputError(f"{path}: has no index:value pair")
    if largest > max(DIMENSION_LIMIT, len(values)):
        raise InputError(
            f"{path}, line {largest_line}: the index {largest} is above the limit, which is "
            f"{DIMENSION_LIMIT:,} or the number of pairs; number the features that occur consecutively"
        )
    columns = np.asarray(indices)
    first = min(int(columns.min()), 1)
    columns -= first
    pointers = np.append(0, np.cumsum(counts)).astype(np.int32)
    features = csr_array((np.asarray(values), columns, pointers), (len(lines), largest + 1 - first))
    features.eliminate_zeros()
    notes = ["query ids (qid) are not used"] if query_ids else []
    if first == 0:
        notes.append("the index 0 occurs, so indices count from 0")
    return Samples(str(path), stored(features), np.asarray(targets), np.asarray(lines), notes=tuple(notes))


read_libsvm = parsed_once(_read_libsvm, SIZE_LIMIT)


def _sample_lines(first: int, text: str) -> Iterator[tuple[int, str]]:
    if "#" in text:
        text = _COMMENT.sub("", text)
    if ": " in text or ":\t" in text:
        text = _PADDED_VALUE.sub(":", text)
    for number, line in enumerate(text.split("\n"), first):
        if sample := line.strip():
            yield number, sample


def _parse(lines: list[str]) -> tuple[Vector, NDArray[np.int64], Vector, Vector] | None:
    """Return the labels, the pairs on each line, the indices and the values; None on any objection."""
    if not all(map(_SAMPLE.fullmatch, lines)):
        return None
    counts = np.array([line.count(":") for line in lines])
    numbers = np.loadtxt([" ".join(lines).replace(":", " ")], ndmin=1)
    starts = 2 * (np.cumsum(counts) - counts) + np.arange(len(lines))
    indices, values = np.delete(numbers, starts).reshape(-1, 2).T
    if not np.isfinite(numbers).all() or indices.max(initial=0) > INDEX_LIMIT:
        return None
    places = np.sort(np.repeat(np.arange(len(lines)), counts) * (INDEX_LIMIT + 1) + indices, kind="stable")
    return (numbers[starts], counts, indices, values) if np.diff(places).all() else None


def _objections(line: str) -> Iterator[str]:
    label, *words = line.split()
    if not _is_finite(label):
        yield f"the label must be one finite number, not {label[:40]!r}"
    seen = set()
    for word in words:
        index, colon, value = word.partition(":")
        if not (colon and _INDEX.fullmatch(index)):
            yield f"expected index:value with a whole index of at least 0, not {word[:40]!r}"
        elif int(index) > INDEX_LIMIT:
            yield f"the index {index} is above the limit of {INDEX_LIMIT:,}"
        elif int(index) in seen:
            yield f"the index {index} occurs twice"
        elif not _is_finite(value):
            yield f"the value at index {index} must be one finite number, not {value[:40]!r}"
        else:
            seen.add(int(index))


def _is_finite(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None and math.isfinite(float(word))


def _recognize(path: Path, parameters: Mapping[str, str]) -> str | None:
    return read_libsvm(path).usual_problem(parameters) if is_libsvm(path) else None


FORMAT = FileFormat("LIBSVM", _recognize)
