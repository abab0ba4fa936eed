"""`bench report`."""

from pathlib import Path

import click

from optbench.cli.options import format_option
from optbench.cli.streams import notify, results_output
from optbench.contract.errors import InputError


@click.command()
@click.argument("folders", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="DIR...")
@click.option("--figures", type=click.Choice(["pdf", "svg", "png"]), help="Also write figures for a paper.")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Where the files go. [default: DIR itself; for several, a new folder in bench-results/]",
)
@click.option("--no-report", is_flag=True, help="Do not write report.html.")
@click.option("--older-code", is_flag=True, help="Include the runs of code that has since changed, marked.")
@format_option
def report(
    folders: tuple[Path, ...],
    figures: str | None,
    out: Path | None,
    no_report: bool,
    older_code: bool,
    form: str,
) -> None:
    """Report on stored runs, from one folder or several. Nothing is run again.

    The command prints the ranked table and writes report.html. Runs that are not comparable are shown
    separately or left out, with a note. The exit status is 1 if a run failed or a guarantee was violated, and
    2 for bad input.
    """
    from optbench.cli.results import exit_status, print_runs
    from optbench.reporting.html_report import report_page
    from optbench.reporting.provenance import caveats
    from optbench.storage.folder import write_whole
    from optbench.storage.loading import read_folders

    notices: list[str] = []
    try:
        runs = read_folders(folders, notices.append, older_code=older_code)
        notices += caveats(runs)
    finally:
        for notice in dict.fromkeys(notices):
            notify(notice)
    with results_output() as output:
        print_runs(output, form, runs)
    if figures or not no_report:
        folder = _destination(folders, out)
        if not no_report:
            write_whole(folder / "report.html", report_page(runs, notices))
            click.echo(f"The report is {folder / 'report.html'}.", err=True)
        if figures:
            import matplotlib

            matplotlib.use("agg")  # open no window, whichever backend the user has set
            from optbench.reporting.figure_set import FigureSet

            count = FigureSet(runs).save(folder / "figures", figures)
            click.echo(f"Figures written to {folder / 'figures'}: {count}.", err=True)
    raise SystemExit(exit_status(runs))


def _destination(folders: tuple[Path, ...], out: Path | None) -> Path:
    import time

    from optbench.storage.folder import DEFAULT_PARENT

    if out is None and len(folders) == 1:
        return folders[0]
    folder = out or DEFAULT_PARENT / time.strftime("%Y-%m-%d-%H%M%S-merged")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The report cannot be written to {folder}: {error.strerror}.") from error
    return folder
