"""`bench check`."""

from collections.abc import Sequence
from pathlib import Path

import click

from optbench.cli.options import completer, format_option, jobs_option, plugin_option
from optbench.cli.streams import console_on, results_output


@click.command()
@click.argument(
    "subjects",
    nargs=-1,
    metavar="[METHOD|FAMILY|PROBLEM]...",
    shell_complete=completer("methods", "families", "problems"),
)
@click.option(
    "--on",
    multiple=True,
    metavar="PROBLEM",
    shell_complete=completer("problems", "suites", files=True),
    help="Check the methods on this problem, in place of the suite `referee`.",
)
@click.option(
    "-f",
    "--family",
    "families",
    multiple=True,
    metavar="FAMILY",
    shell_complete=completer("families"),
    help="Every method of a family, even if a method has the same name.",
)
@plugin_option
@jobs_option
@format_option
def check(
    subjects: Sequence[str],
    families: Sequence[str],
    on: Sequence[str],
    plugins: Sequence[Path],
    jobs: int | None,
    form: str,
) -> None:
    """Check that methods and problems do what they declare.

    A method must use known names, make progress, satisfy its guarantees, beat no lower bound, stay feasible,
    repeat exactly from a seed, leave its inputs unchanged, and work when started at the optimum. The
    guarantees of a fixed-step method are also tested on their exact worst cases. A problem's derivatives,
    constants, steps (project, prox, lmo) and optimum must be right.

    With no name, everything in the plugin files is checked, or else every installed method. The exit status
    is 1 if a check failed.
    """
    from dataclasses import asdict, fields

    from optbench.cli.printing import print_rows
    from optbench.cli.progress import ProgressDisplay
    from optbench.tools.check.api import run_checks
    from optbench.tools.check.results import CheckResult, CheckStatus
    from optbench.tools.check.terminal import results_table

    with results_output() as output:
        with ProgressDisplay() as display:
            results = list(run_checks(subjects, families, on, plugins, jobs, display))
        if form == "table":
            console = console_on(output)
            console.print(results_table(results, console.width), soft_wrap=True)
        else:
            print_rows(
                output,
                form,
                [asdict(result) for result in results],
                [field.name for field in fields(CheckResult)],
            )
    raise SystemExit(int(any(result.outcome is CheckStatus.FAILED for result in results)))
