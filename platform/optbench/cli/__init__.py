"""The `bench` command. Its modules import numpy and the plugins only once a command runs."""

import gc
import os

import click

from optbench.cli.check import check
from optbench.cli.compare import compare
from optbench.cli.listing import listing
from optbench.cli.new_plugin import new_plugin
from optbench.cli.report import report
from optbench.cli.reproduce import reproduce
from optbench.cli.show import show
from optbench.cli.streams import CommandGroup
from optbench.cli.track import track
from optbench.cli.worst_case import worst_case
from optbench.execution.threads import ONE_THREAD

_BETWEEN_COLLECTIONS = 20_000
"""Allocations between garbage collections. With the default, loading plugins causes hundreds of them."""


@click.group(cls=CommandGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="optbench", message="optbench %(version)s")
def bench() -> None:
    """Compare optimization methods by counted oracle calls, and check each run against its theorem.

    Start with `bench compare`, which runs a short tour, or with `bench compare FILE` on your own data.
    """


@bench.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def completion(shell: str) -> None:
    """Print the script that completes names in a shell.

    For bash, add this to ~/.bashrc: eval "$(bench completion bash)"
    """
    from click.shell_completion import get_completion_class

    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(bench, {}, "bench", "_BENCH_COMPLETE").source())


for command in (check, compare, listing, new_plugin, report, reproduce, show, track, worst_case):
    bench.add_command(command)


def main() -> None:
    """Run the command line."""
    os.environ.update(ONE_THREAD)
    gc.set_threshold(_BETWEEN_COLLECTIONS)
    try:
        bench(prog_name="bench")
    finally:
        # Skip the garbage collection at exit, which takes a tenth of the time of a short command.
        gc.freeze()
