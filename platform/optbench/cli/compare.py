"""`bench compare`."""

from pathlib import Path
from typing import Any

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


@click.command()
@click.argument(
    "problems",
    nargs=-1,
    metavar="[PROBLEM|FILE|SUITE]...",
    shell_complete=completer("problems", "suites", files=True),
)
@click.option(
    "-m",
    "--method",
    "methods",
    multiple=True,
    metavar="METHOD",
    shell_complete=completer("methods"),
    help="A method, or all that fit: -m all. [default: the featured ones]",
)
@click.option(
    "-f",
    "--family",
    "families",
    multiple=True,
    metavar="FAMILY",
    shell_complete=completer("families"),
    help="Every method of a family.",
)
@plugin_option
@click.option(
    "--tol", type=float, help="Relative error at which a run is solved; 0 never stops. [default: 1e-6]"
)
@click.option(
    "--atol", type=float, help="The gap f − f* at which a run is solved; replaces the default --tol."
)
@click.option(
    "--budget",
    type=float,
    metavar="COST",
    help="Cost, in gradients, at which a run ends. [default: 100000; none with --iterations]",
)
@click.option("--iterations", type=float, metavar="N", help="Iterations at which a run ends.")
@click.option("--timeout", type=float, metavar="SECONDS", help="Time limit for each run. [default: 20]")
@click.option("--seeds", type=int, metavar="N", help="Number of seeds for a randomized run. [default: 5]")
@click.option(
    "--repeats", type=int, metavar="N", help="Time each solved run N times, and take the median. [default: 1]"
)
@click.option(
    "--exact",
    is_flag=True,
    default=None,
    help="Measure every iteration, to find the first that reaches the tolerance.",
)
@jobs_option
@memory_option
@scheduler_option
@click.option(
    "--config",
    type=click.Path(path_type=Path),
    metavar="FILE.toml",
    help="Read the experiment from a file; other options override it.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Where the results go; an existing folder is resumed. [default: a new one in bench-results/]",
)
@click.option("--no-report", is_flag=True, help="Do not write report.html.")
@format_option
def compare(config: Path | None, out: Path | None, no_report: bool, form: str, **given: Any) -> None:
    """Run methods on problems, and rank them.

    Parameters follow a name after colons, and commas make a grid. With no problem, the suite `tour` runs.

    \b
      bench compare logistic:data=breast-cancer
      bench compare my-data.csv -f accelerated
      bench compare quadratic:cond=1e2,1e4 -m fista -m gradient-descent:step=1,1.9

    The exit status is 1 if a run failed or a guarantee was violated, and 2 for bad input.
    """  # noqa: D301 - click reads the \b
    from dataclasses import replace

    from optbench.cli.progress import ProgressDisplay
    from optbench.cli.results import exit_status, print_runs
    from optbench.comparison.experiment import Experiment
    from optbench.comparison.runner import run_experiment
    from optbench.execution.executors import Resources
    from optbench.reporting.provenance import caveats

    resources = Resources(given.pop("jobs"), given.pop("memory"), given.pop("scheduler"))
    experiment = Experiment.read(config) if config else Experiment()
    overrides = {name: value for name, value in given.items() if value not in (None, ())}
    if "problems" in overrides:
        overrides["base"] = None
    if "atol" in overrides:
        overrides.setdefault("tol", None)
    if overrides.keys() & {"methods", "families"}:
        overrides = {"methods": (), "families": (), **overrides}
    with results_output() as output:
        with ProgressDisplay() as display:
            result = run_experiment(
                replace(experiment, **overrides), display, resources, out=out or "new", report=not no_report
            )
            display.notice_all(caveats(result.runs))
        reused = f" ({result.reused} of {len(result.runs)} runs reused)" if result.reused else ""
        ending = "." if no_report else "; report.html has the curves."
        where = f"Results are in {result.folder}{reused}{ending}"
        print_runs(output, form, result.runs)
        if form == "table":
            output.write(f"\n{where}\n")
        else:
            click.echo(where, err=True)
    if result.unfinished:
        click.echo(f"To resume, give the same command with --out {result.folder}", err=True)
        raise SystemExit(INTERRUPTED)
    raise SystemExit(exit_status(result.runs))
