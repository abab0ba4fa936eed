"""`bench reproduce`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import click

from optbench.cli.options import (
    completer,
    format_option,
    jobs_option,
    memory_option,
    plugin_option,
    scheduler_option,
)
from optbench.cli.streams import INTERRUPTED, results_output

if TYPE_CHECKING:
    from optbench.tools.reproduce.outcomes import StudyResult


@click.command()
@click.argument(
    "names", nargs=-1, metavar="[STUDY|FAMILY]...", shell_complete=completer("studies", "families")
)
@click.option("--full", is_flag=True, help="Use the published sizes, which takes much longer.")
@plugin_option
@click.option("--timeout", type=float, metavar="SECONDS", help="Time limit for each run. [default: 3600]")
@jobs_option
@memory_option
@scheduler_option
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Store the runs here too, and resume from them. [default: only the report, in bench-results/]",
)
@click.option("--no-report", is_flag=True, help="Do not write report.html.")
@format_option
def reproduce(
    names: Sequence[str],
    full: bool,
    plugins: Sequence[Path],
    timeout: float | None,
    jobs: int | None,
    memory: str | None,
    scheduler: str | None,
    out: Path | None,
    no_report: bool,
    form: str,
) -> None:
    """Test published claims by running them.

    Each study prints its claim, the published figures and the measured ones. The outcome is `reproduced`,
    `refuted` (the claim is known to be false, and the runs show it) or `differs`. `bench list studies` has
    the names.

    With no name, the studies of the plugin files are run, or else all studies. The exit status is 1 if a
    study differs.
    """
    from optbench.catalog.registry import Catalog
    from optbench.cli.printing import print_rendered
    from optbench.cli.progress import ProgressDisplay
    from optbench.comparison.cache_keys import Keys
    from optbench.execution.executors import Resources
    from optbench.reporting.formats import as_json
    from optbench.storage.folder import results_folder, write_whole
    from optbench.storage.settings import Settings
    from optbench.tools.reproduce import runner
    from optbench.tools.reproduce.outcomes import ClaimStatus
    from optbench.tools.reproduce.output import as_data, outcome_counts
    from optbench.tools.reproduce.planning import Planner
    from optbench.tools.reproduce.terminal import study_summary

    Settings.of(timeout=timeout)  # rejects a bad --timeout before any work
    progress, resources = ProgressDisplay(), Resources(jobs, memory, scheduler)
    with results_output() as output, resources.executor(progress.notice) as executor:
        catalog = Catalog.load(plugins)
        progress.notice_all(catalog.notices)
        studies = runner.choose_studies(catalog, names)
        planner = Planner(catalog, plugins, Keys(catalog) if out else None, timeout)
        pending = runner.reproduce(studies, planner, progress, full=full, executor=executor, out=out)
        folder, finished = results_folder(out), []
        try:
            for _ in studies:
                with progress:
                    finished.append(next(pending))
                if form == "table":
                    print_rendered(output, study_summary(finished[-1]))
        except KeyboardInterrupt:
            progress.notice(f"Interrupted after {len(finished)} of {len(studies)} studies.")
        write_whole(folder / "studies.json", as_json([as_data(study) for study in finished]))
        _print(output, form, finished)
        if not no_report:
            from optbench.tools.reproduce.html_report import studies_page

            write_whole(folder / "report.html", studies_page(finished, progress.notices))
        where = f"Results are in {folder}" + ("." if no_report else "; report.html has the figures.")
        click.echo(
            f"{outcome_counts(finished)} {where}",
            file=output if form == "table" else None,
            err=form != "table",
        )
    if len(finished) < len(studies):
        raise SystemExit(INTERRUPTED)
    raise SystemExit(int(any(study.outcome is ClaimStatus.DIFFERS for study in finished)))


def _print(output: TextIO, form: str, finished: Sequence["StudyResult"]) -> None:
    """Print an object for each study as JSON, or else a row for each figure. Tables are printed earlier."""
    from optbench.cli.printing import print_rows
    from optbench.tools.reproduce.output import COLUMNS, as_data, figure_rows

    if form == "json":
        print_rows(output, form, [as_data(study) for study in finished], ())
    elif form != "table":
        print_rows(output, form, figure_rows(finished, as_text=form != "csv"), ("study", *COLUMNS))
