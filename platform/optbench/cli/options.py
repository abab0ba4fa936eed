"""The options that commands share, and the completion of names."""

from collections.abc import Callable
from pathlib import Path

import click
from click.shell_completion import CompletionItem

_Completer = Callable[[click.Context, click.Parameter, str], list[CompletionItem]]

plugin_option = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE.py",
    help="A file with your own methods or problems.",
)
jobs_option = click.option(
    "-j", "--jobs", type=int, metavar="N", help="Number of runs in parallel. [default: one for each core]"
)
memory_option = click.option(
    "--memory",
    metavar="SIZE",
    help="Memory limit for each run, not counting its problem, such as 2GB. [default: no limit]",
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Make the runs on the workers of this Dask scheduler."
)
format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "csv", "markdown", "latex"]),
    default="table",
    help="How to print the result.",
)


def completer(*kinds: str, files: bool = False) -> _Completer:
    """Return a function that completes registered names of these kinds, or else paths."""

    def complete(context: click.Context, _: click.Parameter, typed: str) -> list[CompletionItem]:
        from contextlib import redirect_stdout
        from io import StringIO

        from optbench.catalog.registry import Catalog

        # Plugin files are not loaded: pressing Tab should run none of the user's code.
        with redirect_stdout(StringIO()):
            catalog = Catalog.load()
        names = {entry.name for kind in kinds if kind != "families" for entry in catalog.entries(kind)}
        if "families" in kinds:
            names |= {entry.plugin.name for entry in catalog.entries("methods")}
        matches = [CompletionItem(name) for name in sorted(names) if name.startswith(typed)]
        return matches if matches or not files else [CompletionItem(typed, type="file")]

    return complete
