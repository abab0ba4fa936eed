"""`bench track`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from optbench.cli.streams import notify
from optbench.contract.errors import InputError
from optbench.contract.messages import counted

if TYPE_CHECKING:
    from optbench.tools.track.regressions import RegressionReport


@click.command()
@click.argument("span", required=False, metavar="[RANGE]")
@click.option("--against", "reference", metavar="REF", help="Compare the counts of HEAD with this commit's.")
@click.option("--serve", is_flag=True, help="Show the site on 127.0.0.1 until Ctrl-C.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8080,
    metavar="N",
    help="The port for --serve; 0 takes a free one. [default: 8080]",
)
@click.option("--machine", metavar="NAME", help="The machine's name in the history. [default: its host name]")
def track(span: str | None, reference: str | None, serve: bool, port: int, machine: str | None) -> None:
    """Keep the history of counts and times over commits, with asv.

    \b
      bench track HEAD            measure this commit, and publish the site
      bench track v1.0..main      the same for a range; ALL is the whole history
      bench track --serve         show the site
      bench track --against main  fail if a method needs more calls than on main

    With --against, the exit status is 1 if a count grew by over 1%, or a method stopped converging or no
    longer runs. The status is 2 for bad input, and when a build or a benchmark breaks.
    """  # noqa: D301 - click reads the \b
    if (reference is not None) == (span is not None or serve):
        raise InputError("Give either --against REF alone, or a RANGE such as HEAD, --serve, or both.")
    from optbench.tools.track.project import Project

    project = Project.around(Path.cwd())  # before the next import, so that a missing asv is explained

    from optbench.tools.track.commands import against, record

    say = partial(click.echo, err=True)
    if reference is not None:
        report = against(project, reference, machine, say)
        _print_regressions(report, reference)
        raise SystemExit(int(bool(report.worse)))
    if span is not None:
        record(project, span, machine, say)
        click.echo(f"The site is in {project.site}." + ("" if serve else " `bench track --serve` shows it."))
    if serve:
        _serve(project.site, port)


def _print_regressions(report: "RegressionReport", reference: str) -> None:
    for note in report.notes:
        notify(note)
    for line in (*report.better, *report.worse):
        click.echo(line)
    verdict = f"{counted(len(report.worse), 'pair')} got worse" if report.worse else "none grew by over 1%"
    click.echo(f"Counts compared with {reference}: {report.compared}; {verdict}.")


def _serve(site: Path, port: int) -> None:
    from optbench.tools.track.serving import HOST, site_server

    with site_server(site, port) as server:
        click.echo(f"Serving http://{HOST}:{server.server_port}/ until Ctrl-C.")
        server.serve_forever()
