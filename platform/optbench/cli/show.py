"""`bench show`."""

from collections.abc import Sequence
from pathlib import Path

import click

from optbench.cli.options import completer, format_option, plugin_option
from optbench.cli.streams import notify, results_output


@click.command()
@click.argument(
    "name",
    metavar="NAME|FILE",
    shell_complete=completer("methods", "problems", "suites", "studies", files=True),
)
@plugin_option
@format_option
def show(name: str, plugins: Sequence[Path], form: str) -> None:
    """Describe a method, problem, data file, suite or study."""
    from optbench.catalog.registry import Catalog
    from optbench.cli.printing import print_description
    from optbench.comparison.inspection import inspect_name

    with results_output() as output:
        catalog = Catalog.load(plugins)
        for notice in catalog.notices:
            notify(notice)
        print_description(output, form, inspect_name(catalog, name))
