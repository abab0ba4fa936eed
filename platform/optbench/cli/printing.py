"""Prints tables and descriptions in the format that --format selects."""

from collections.abc import Mapping, Sequence
from typing import Any, TextIO

from rich.console import RenderableType
from rich.table import Table

from optbench.cli.streams import console_on
from optbench.reporting.formats import as_csv, as_json, as_latex, as_markdown

_Description = Mapping[str, Any]


def print_rows(output: TextIO, form: str, rows: Sequence[_Description], shown: Sequence[str]) -> None:
    """Print one row for each description. JSON and CSV get every key, and tables only those in `shown`."""
    if form == "json":
        output.write(as_json(rows) + "\n")
    elif form == "csv":
        output.write(as_csv(list(rows[0]) if rows else shown, rows))
    elif rows:
        _print_table(output, form, shown, [{key: str(row[key] or "") for key in shown} for row in rows])


def print_description(output: TextIO, form: str, description: _Description) -> None:
    """Print one description in full."""
    if form == "json":
        output.write(as_json(description) + "\n")
    elif form == "csv":
        output.write(as_csv(list(description), [description]))
    else:
        rows = [
            {"field": key.replace("_", " ") if index == 0 else "", "value": text}
            for key, value in description.items()
            for index, text in enumerate(_lines(key, value))
        ]
        _print_table(output, form, ("field", "value"), rows, show_header=False)


def _print_table(
    output: TextIO,
    form: str,
    columns: Sequence[str],
    rows: Sequence[Mapping[str, str]],
    *,
    show_header: bool = True,
) -> None:
    if form != "table":
        output.write({"markdown": as_markdown, "latex": as_latex}[form](columns, rows))
        return
    table = Table(box=None, pad_edge=False, show_header=show_header)
    for column in columns:
        table.add_column(
            column,
            style="bold" if column == columns[0] else "",
            no_wrap=column != columns[-1],
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(row[column] for column in columns))
    print_rendered(output, table)


def print_rendered(output: TextIO, content: RenderableType) -> None:
    """Print rich content without trailing spaces, and flush the output."""
    console = console_on(output)
    with console.capture() as captured:
        console.print(content)
    output.writelines(f"{line.rstrip()}\n" for line in captured.get().splitlines())
    output.flush()


def _lines(key: str, value: Any) -> list[str]:
    if value is None or value in ("", [], {}) or value is False:
        return []
    if isinstance(value, Mapping):
        return [", ".join(f"{name} = {_text(item)}" for name, item in value.items())]
    if not isinstance(value, list):
        return [_text(value)]
    if key in ("details", "notes", "problems"):
        return value
    if key == "parameters":
        return [_parameter(item) for item in value]
    return [_theorem(item) for item in value] if isinstance(value[0], Mapping) else [", ".join(value)]


def _text(value: object) -> str:
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _parameter(item: _Description) -> str:
    default = "" if item["required"] or item["default"] is None else _text(item["default"])
    return f"{item['name']}={default} ({item['accepts']}) {item['help']}".strip()


def _theorem(item: _Description) -> str:
    parts = [item["statement"] or f"a bound on the {item['measure']}"]
    if item.get("in_expectation"):
        parts.append("in expectation")
    if item.get("assumes"):
        parts.append(f"if {', '.join(item['assumes'])}")
    if item.get("valid"):
        parts.append("for {:,} to {:,} calls".format(*item["valid"]))
    if item.get("binds"):
        parts.append(f"for methods with the trait {' and '.join(item['binds'])}")
    return "; ".join(parts) + (f" ({item['source']})" if item["source"] else "")
