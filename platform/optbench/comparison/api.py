"""`optbench.compare`: runs a comparison from Python."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from optbench.comparison.experiment import Experiment
from optbench.comparison.progress import Progress
from optbench.comparison.results import Results
from optbench.comparison.runner import run_experiment
from optbench.contract.method import Method
from optbench.contract.problem import Problem
from optbench.execution.executors import Resources
from optbench.reporting.provenance import caveats

_Problem: TypeAlias = str | PathLike[str] | Problem | Callable[..., Problem]


def compare(
    problems: _Problem | Iterable[_Problem] | Mapping[str, _Problem] = (),
    methods: str | Method | Iterable[str | Method] = (),
    *,
    families: str | Iterable[str] = (),
    plugins: object = (),
    tol: float | None = None,
    atol: float | None = None,
    budget: float | None = None,
    iterations: int | None = None,
    timeout: float | None = None,
    seeds: int | None = None,
    repeats: int | None = None,
    exact: bool = False,
    jobs: int | None = None,
    memory: str | None = None,
    scheduler: object = None,
    out: str | PathLike[str] | None = None,
    report: bool = True,
) -> Results:
    """Run methods on problems, as `bench compare` does, with the same defaults.

    Args:
        problems: Names with parameters, files, suites, `Problem` objects or functions that return one. The
            keys of a mapping become the labels. By default, the suite `tour`.
        methods: Names with parameters, "all", or objects made with `@method`. By default, the featured ones.
        families: Families whose methods are all run.
        plugins: Plugin files, or objects made with `@method` or `@problem`, to register by name.
        tol: The error at which a run is solved; 0 never stops early.
        atol: The unscaled gap at which a run is solved. Giving `atol` turns off the default `tol`.
        budget: The cost at which a run ends.
        iterations: The number of iterations at which a run ends.
        timeout: The time limit of each run, in seconds.
        seeds: The number of seeds for a random run.
        repeats: The number of times that a solved run is timed. The median time is reported.
        exact: Measure every iteration, to find the first one that reaches the target.
        jobs: The number of runs in parallel; by default, one for each core.
        memory: The memory that a run may use beyond its problem, such as "2GB". A run that uses more fails.
        scheduler: A Dask client, cluster or scheduler address, whose workers then execute the runs.
        out: A folder in which to store the runs, and from which to reuse them. By default nothing is written.
        report: Whether to write report.html into that folder.

    Raises:
        InputError: For a bad name, parameter or file, before any run starts.
    """
    experiment = Experiment(
        problems=problems if isinstance(problems, Mapping) else listed(problems),
        methods=listed(methods),
        families=listed(families),
        plugins=listed(plugins),
        tol=tol,
        atol=atol,
        budget=budget,
        iterations=iterations,
        timeout=timeout,
        seeds=seeds,
        repeats=repeats,
        exact=exact,
    )
    folder = None if out is None else Path(out).expanduser()
    progress, resources = Progress(), Resources(jobs, memory, scheduler)
    result = run_experiment(experiment, progress, resources, out=folder, report=report).complete()
    progress.notice_all(caveats(result.runs))
    return Results(result.runs, result.folder)


def listed(items: object) -> list[Any]:
    """Return the items as a list. A single name or object becomes a list of one."""
    if items is None:
        return []
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]
