"""Numbers as spreadsheets write them: with either decimal mark, and perhaps in groups of three digits."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, TypeAlias

import numpy as np

from optbench import Vector

Mark: TypeAlias = Literal["point", "comma"]

# A spreadsheet's errors, such as #N/A, #DIV/0! and #NAME?, and their translations, without the #.
_ERROR = r"(?:[¡¿]?[A-ZÀ-ÞА-Я/0_]+[!?]|N/A|(?:N/[BD]|NV|Н/Д|GETTING_DATA)\b)"
COMMENT_MARK = rf"#(?!{_ERROR})"

_MISSING = frozenset({"", "-", ".", "?", "na", "n/a", "#n/a", "nan", "null", "'?'"})
_SPREADSHEET_ERROR = re.compile(rf"#{_ERROR}|Err:[0-9]{{3}}")
_NOT_PLAIN = re.compile(r"[^0-9eE.+-]")


def _numeral(mark: str, separators: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{separators} '’\u00a0\u202f][0-9]{{3}})+"
    return re.compile(rf"[+−-]?(?:(?:{grouped}|[0-9]+)(?:{mark})?|(?=[.,][0-9]){mark})(?:[eE][+−-]?[0-9]+)?")


_NUMERALS = {"point": _numeral(r"\.[0-9]*", ","), "comma": _numeral(",[0-9]+", ".")}
_SPACING = dict.fromkeys(" '’\u00a0\u202f")
_TO_PLAIN = {
    "point": str.maketrans({**_SPACING, "−": "-", ",": None}),
    "comma": str.maketrans({**_SPACING, "−": "-", ".": None, ",": "."}),
}


def is_missing(cell: str) -> bool:
    """Say whether the cell is empty, or holds a usual sign for a missing value or a spreadsheet's error."""
    return cell.lower() in _MISSING or _SPREADSHEET_ERROR.fullmatch(cell) is not None


def is_numeral(cell: str) -> bool:
    """Say whether the cell is a number with one decimal mark or the other."""
    return any(numeral.fullmatch(cell) for numeral in _NUMERALS.values())


def number(cell: str, mark: Mark) -> float:
    """Return the number in the cell, or NaN if there is none."""
    return float(cell.translate(_TO_PLAIN[mark])) if _NUMERALS[mark].fullmatch(cell) else math.nan


def numbers(cells: Sequence[str], mark: Mark) -> Vector:
    """Return the number in each cell, or NaN where there is none."""
    if mark == "point" and not _NOT_PLAIN.search("".join(cells)):
        with suppress(ValueError):
            return np.array(cells, dtype=np.float64)
    return np.array([number(cell, mark) for cell in cells])
