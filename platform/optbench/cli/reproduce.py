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
from optbench.cli.streams import INTERRUPTED, claimed_output

if TYPE_CHECKING:
    from optbench.tools.reproduce.outcomes import Reproduction


@click.command()
@click.argument(
    "names", nargs=-1, metavar="[STUDY|FAMILY]...", shell_complete=completer("studies", "families")
)
@click.option("--full", is_flag=True, help="Use the published sizes, which takes much longer.")
@plugin_option
@click.option("--timeout", type=float, metavar="SECONDS", help="Time for each run. [default: 3600]")
@jobs_option
@memory_option
@scheduler_option
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Keep the runs too, here, and resume from them. [default: only the report, in bench-results/]",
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

    Each study prints its claim, the published figures and the measured ones, and is reproduced, refuted (the
    claim is known to be false, and the runs show it) or differs. `bench list studies` has the names.

    With no name, it runs the studies of the plugin files, or else all. The exit status is 1 if one differs.
    """
    from optbench.catalog.registry import Catalog
    from optbench.cli.printing import print_rendered
    from optbench.cli.progress import Display
    from optbench.comparison.cache_keys import Keys
    from optbench.execution.executors import Resources
    from optbench.reporting.formats import as_json
    from optbench.storage.folder import results_folder, write_whole
    from optbench.storage.settings import Settings
    from optbench.tools.reproduce import runner
    from optbench.tools.reproduce.outcomes import ClaimStatus
    from optbench.tools.reproduce.planning import Planner
    from optbench.tools.reproduce.terminal import study_sheet
    from optbench.tools.reproduce.wording import as_data, tally

    Settings.of(timeout=timeout)
    progress, resources = Display(), Resources(jobs, memory, scheduler)
    with claimed_output() as output, resources.executor(progress.notice) as executor:
        catalog = Catalog.load(plugins)
        progress.notice_all(catalog.notices)
        studies = runner.choose_studies(catalog, names)
        planner = Planner(catalog, plugins, Keys(catalog.plugins) if out else None, timeout)
        made = runner.reproduce(studies, planner, progress, full=full, executor=executor, out=out)
        folder, done = results_folder(out), []
        try:
            for _ in studies:
                with progress:
                    done.append(next(made))
                if form == "table":
                    print_rendered(output, study_sheet(done[-1]))
        except KeyboardInterrupt:
            progress.notice(f"Interrupted after {len(done)} of {len(studies)} studies.")
        write_whole(folder / "studies.json", as_json([as_data(study) for study in done]))
        _print(output, form, done)
        if not no_report:
            from optbench.tools.reproduce.html_report import studies_page

            write_whole(folder / "report.html", studies_page(done, progress.notices))
        where = f"Results are in {folder}" + ("." if no_report else "; report.html has the figures.")
        click.echo(f"{tally(done)} {where}", file=output if form == "table" else None, err=form != "table")
    if len(done) < len(studies):
        raise SystemExit(INTERRUPTED)
    raise SystemExit(int(any(study.outcome is ClaimStatus.DIFFERS for study in done)))


def _print(output: TextIO, form: str, done: Sequence["Reproduction"]) -> None:
    """JSON has an object for each study, and the other formats a row for each figure."""
    from optbench.cli.printing import print_rows
    from optbench.tools.reproduce.wording import COLUMNS, as_data, figure_rows

    if form == "json":
        print_rows(output, form, [as_data(study) for study in done], ())
    elif form != "table":
        print_rows(output, form, figure_rows(done, as_text=form != "csv"), ("study", *COLUMNS))
