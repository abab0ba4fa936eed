"""Writes rows as JSON, CSV, Markdown and LaTeX. Special characters in names and messages are escaped."""

import csv
import io
import json
import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "–": "--",
    "[": "{[}",
    "*": "{*}",
}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_json(data: Any) -> str:
    """Return strict JSON, with null for every number that is not finite."""
    return json.dumps(_finite(data), indent=2, allow_nan=False, default=str)


def as_csv(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """Return CSV, with nested values as JSON text and an empty cell for a number that is not finite."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_csv_cell(_finite(row[column])) for column in columns] for row in rows)
    return text.getvalue()


def as_markdown(
    columns: Sequence[str], rows: Iterable[Mapping[str, str]], numeric: Collection[str] = ()
) -> str:
    """Return a pipe table."""
    rule = ["---:" if column in numeric else "---" for column in columns]
    body = ([_markdown_cell(row[column]) for column in columns] for row in rows)
    return "".join(f"| {' | '.join(line)} |\n" for line in [columns, rule, *body])


def as_latex(columns: Sequence[str], rows: Iterable[Mapping[str, str]], numeric: Collection[str] = ()) -> str:
    """Return a tabular for the booktabs package."""

    def line(texts: Iterable[str]) -> str:
        return " & ".join(text.translate(str.maketrans(_LATEX)) for text in texts) + r" \\"

    alignment = "".join("r" if column in numeric else "l" for column in columns)
    body = [line(row[column] for column in columns) for row in rows]
    head = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", line(columns), r"\midrule"]
    return "\n".join([*head, *body, r"\bottomrule", r"\end{tabular}", ""])


def _finite(data: Any) -> Any:
    if isinstance(data, Mapping):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


def _csv_cell(value: Any) -> Any:
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, default=str)
    # A spreadsheet would run such text as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def _markdown_cell(text: str) -> str:
    # An underscore within a word is not emphasis.
    return re.sub(r"[\\`*\[\]<>|&$~]|\b_|_\b", r"\\\g<0>", " ".join(text.split()))
