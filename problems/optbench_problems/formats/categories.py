"""Columns of text: true and false, categories, and the labels of classes."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from optbench import Vector
from optbench_problems.formats.numerals import is_missing, is_numeral
from optbench_problems.numerics.matrices import Matrix

# As spreadsheets write them in English, German, French, Spanish and Russian.
_TRUTH = dict.fromkeys(("true", "wahr", "vrai", "verdadero", "истина"), 1.0) | dict.fromkeys(
    ("false", "falsch", "faux", "falso", "ложь"), 0.0
)
_UNIT = re.compile("[$€£¥₹₽%]")
_MEASUREMENT = re.compile(r"['(<>~≤≥ ]*([+−-]?(?:[0-9][0-9.,]*(?:e[+-]?[0-9]+)?|inf)) ?[^\W\d]*[')*°]*", re.I)
_FORMULA = re.compile(r"=.*(?:[A-Z]\$?[0-9]|\w[(\[]|[0-9] ?[-+*/^] ?[0-9(]).*")
_FEW_VALUES = 10  # so few whole numbers may well be codes, as in 2, 3, 4, 5more
_RARE = 0.1  # the share of cells in a column of names that may happen to be numbers
_MANY_ROWS = 20  # among which a category would recur


def truth_values(cells: Sequence[str]) -> Vector | None:
    """Return 1 for true, 0 for false and NaN for a missing cell, or None if any cell is something else."""
    values = {cell: _TRUTH.get(cell.lower(), math.nan) for cell in set(cells)}
    unknown = [cell for cell, value in values.items() if math.isnan(value)]
    if len(unknown) == len(values) or not all(map(is_missing, unknown)):
        return None
    return np.array([values[cell] for cell in cells])


def is_amount(cell: str) -> bool:
    """Say whether a cell is a number with a sign of currency or per cent."""
    bare, signs = _UNIT.subn("", cell)
    return signs > 0 and is_numeral(bare.strip())


def is_formula(cell: str) -> bool:
    """Say whether a cell is a spreadsheet's formula in place of its value."""
    return _FORMULA.fullmatch(cell) is not None


def is_categorical(cells: Sequence[str], heading: str) -> bool:
    """Say whether a column holds categories, and not numbers that are mistyped or have a unit."""
    counts = Counter(cell for cell in cells if not is_missing(cell))
    numerals = {cell for cell in counts if is_numeral(cell)}
    texts = counts.keys() - numerals
    if not texts or any(map(is_formula, texts)) or (numerals and heading in texts):
        return False

    def rows(kind: set[str]) -> int:
        return sum(counts[cell] for cell in kind)

    if 2 * rows(set(filter(is_amount, texts))) > rows(texts):
        return False
    measured = {cell: match[1] for cell in texts if (match := _MEASUREMENT.fullmatch(cell))}
    values = {*numerals, *measured.values()}
    if rows({*numerals, *measured}) < _RARE * counts.total():
        return True
    codes = len(values) <= _FEW_VALUES and all(value.lstrip("+-").isdecimal() for value in values)
    # Among codes, one word is a slip, and numbers that never recur are measurements.
    recurring = rows(numerals) > len(numerals) or rows(texts) > rows(numerals)
    return codes and (not numerals or (rows(texts) > 1 and recurring))


def are_names(classes: Sequence[str], positions: Vector) -> bool:
    """Say whether a column has too many different texts for them to be categories."""
    rows = np.count_nonzero(~np.isnan(positions))
    return bool(rows >= _MANY_ROWS and 2 * len(classes) > rows)


def classes_of(cells: Sequence[str], *, literal: bool = False) -> tuple[tuple[str, ...], Vector]:
    """Return the different texts in alphabetical order, and the position of each cell among them or NaN.

    If the cells are `literal`, only an empty one is missing, and NA is a text like any other.
    """
    classes = {cell for cell in set(cells) if cell and (literal or not is_missing(cell))}
    if classes == {"+"}:  # then "-" is the other class, not a missing value
        classes |= {"-"} & set(cells)
    ordered = sorted(classes, key=lambda label: (label != "-", label.casefold(), label))
    positions = {label: float(k) for k, label in enumerate(ordered)}
    return tuple(ordered), np.array([positions.get(cell, math.nan) for cell in cells])


def composed(cells: Sequence[str]) -> list[str]:
    """Return the cells with each accent joined to its letter, so that texts that look equal are equal."""
    forms = {cell: unicodedata.normalize("NFC", cell) for cell in set(cells)}
    return [forms[cell] for cell in cells]


def similar_spellings(levels: Sequence[str]) -> list[str]:
    """Return the categories that differ from another only in case, spacing or a final full stop."""
    keys = ["".join(unicodedata.normalize("NFKC", level).casefold().split()).rstrip(".") for level in levels]
    counts = Counter(keys)
    return [level for level, key in zip(levels, keys, strict=True) if counts[key] > 1]


def one_hot(values: Vector, categorical: Sequence[bool]) -> Matrix:
    """Replace each categorical column by a 0/1 column for each value that occurs, in increasing order."""
    from scipy.sparse import csr_array

    m, n = values.shape
    indices, entries, width = np.empty((m, n), np.int32), values.copy(), 0
    for j in range(n):
        if categorical[j]:
            levels, positions = np.unique(values[:, j], return_inverse=True)
            indices[:, j], entries[:, j], width = width + positions, 1, width + len(levels)
        else:
            indices[:, j], width = width, width + 1
    features = csr_array((entries.ravel(), indices.ravel(), n * np.arange(m + 1)), shape=(m, width))
    features.eliminate_zeros()
    return features
