"""Prints the results of runs, and computes the exit status."""

from collections.abc import Sequence
from typing import TextIO

import click

from optbench.cli.streams import console_on
from optbench.reporting.tables import problem_notes, results_as
from optbench.reporting.terminal import ranked_table
from optbench.storage.records import Run


def print_runs(output: TextIO, form: str, runs: Sequence[Run]) -> None:
    """Print the runs. In formats other than `table`, the notes on the problems go to standard error."""
    if form == "table":
        console = console_on(output)
        console.print(ranked_table(runs, console.width), soft_wrap=True)
    else:
        output.write(results_as(form, runs))
        click.echo(problem_notes(runs), err=True, nl=False)


def exit_status(runs: Sequence[Run]) -> int:
    """Return 1 if a run failed or violated a guarantee, and else 0."""
    return int(any(run.is_faulty for run in runs))
