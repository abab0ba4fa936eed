"""`bench check`."""

from collections.abc import Sequence
from pathlib import Path

import click

from optbench.cli.options import completer, format_option, jobs_option, plugin_option
from optbench.cli.streams import claimed_output, console_on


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
    help="Every method of a family, also where a method has the same name.",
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
    """Referee methods and problems.

    A method must make progress, keep its guarantees, beat no lower bound, stay feasible, repeat exactly,
    leave its inputs alone, and survive a start at the optimum and, if its steps are fixed, its exact worst
    cases. A problem's derivatives, constants, steps and optimum must be right.

    With no name, it checks everything in the plugin files, or else every installed method. The exit status is
    1 if a check failed.
    """
    from dataclasses import asdict, fields

    from optbench.cli.printing import print_rows
    from optbench.cli.progress import Display
    from optbench.tools.check.api import findings
    from optbench.tools.check.findings import CheckResult, CheckStatus
    from optbench.tools.check.terminal import findings_table

    with claimed_output() as output:
        with Display() as display:
            found = list(findings(subjects, families, on, plugins, jobs, display))
        if form == "table":
            console = console_on(output)
            console.print(findings_table(found, console.width), soft_wrap=True)
        else:
            print_rows(
                output,
                form,
                [asdict(finding) for finding in found],
                [field.name for field in fields(CheckResult)],
            )
    raise SystemExit(int(any(finding.outcome is CheckStatus.FAILED for finding in found)))
