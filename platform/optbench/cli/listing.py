"""`bench list`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from optbench.cli.options import format_option, plugin_option
from optbench.cli.streams import notify, results_output

_COLUMNS = {
    "methods": ("name", "family", "summary"),
    "problems": ("name", "summary"),
    "suites": ("name", "summary"),
    "modifiers": ("name", "summary"),
    "studies": ("name", "plugin", "summary"),
    "vocabulary": ("name", "kind", "plugin", "summary"),
    "plugins": ("name", "distribution", "version", "summary"),
}


@click.command("list")
@click.argument("kind", type=click.Choice(list(_COLUMNS)), default="methods")
@plugin_option
@format_option
def listing(kind: str, plugins: Sequence[Path], form: str) -> None:
    """List what is installed."""
    from optbench.catalog.descriptions import describe, describe_name, describe_plugin
    from optbench.catalog.registry import Catalog
    from optbench.cli.printing import print_rows

    with results_output() as output:
        catalog = Catalog.load(plugins)
        for notice in catalog.notices:
            notify(notice)
        if kind == "plugins":
            rows = [describe_plugin(plugin) for plugin in catalog.plugins]
        elif kind == "vocabulary":
            rows = [describe_name(entry, plugin) for entry, plugin in catalog.vocabulary()]
        else:
            rows = [describe(kind, entry) for entry in catalog.entries(kind)]
            if kind == "problems":
                rows.sort(key=lambda row: row["name"])
        if form not in ("json", "csv"):
            rows = [_marked(row) for row in rows]
        if not rows:
            notify(f"No {kind} are installed.")
        print_rows(output, form, rows, _COLUMNS[kind])


def _marked(row: dict[str, Any]) -> dict[str, Any]:
    """A table shows an oracle's arguments beside its name, and missing packages before the summary."""
    summary = f"[{row['missing']}] {row['summary']}" if row.get("missing") else row["summary"]
    return row | {"name": row["name"] + row.get("signature", ""), "summary": summary}
