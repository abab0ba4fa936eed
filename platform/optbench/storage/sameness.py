"""Decides from stored runs alone which of them had the same problem, and which repeat each other."""

import math
from collections.abc import Hashable, Sequence

from optbench.storage.grouping import grouped
from optbench.storage.labels import without_paths
from optbench.storage.records import Run

_ROUNDING = 1e-9
"""The relative difference up to which two recorded numbers agree."""
_FIRST_ITERATIONS = 10
"""Problems are compared on these iterations only, since a method may amplify rounding errors later."""
_FROM_THE_MINIMIZER = ("R", "Theta")


def problem_key(run: Run) -> Hashable:
    """Return what runs share if they had one problem and one f*, under any path of the problem's files."""
    return without_paths(run.problem.label), run.fingerprint


def differ_only_in_optimum(first: Sequence[Run], second: Sequence[Run]) -> bool:
    """Tell whether two groups of runs, each with one `problem_key`, seem to have had the same problem.

    A fingerprint includes f*, so it cannot tell. The problem counts as the same unless the label, the
    description, the start's value, the end of the host's solve or the values of all common methods differ.
    """
    a, b = (next((run for run in runs if run.score.gap), runs[0]) for runs in (first, second))
    if _description(a) != _description(b) or not _agree(_at_start(a, "value"), _at_start(b, "value")):
        return False
    # The same build of the host finds the same minimizer, even if a run beats that minimizer later.
    distances = _at_start(a, "distance"), _at_start(b, "distance")
    is_same_solve = _build(a) == _build(b) and a.problem.optimum_kind == b.problem.optimum_kind
    if is_same_solve and not math.isnan(sum(distances)) and not _agree(*distances):
        return False
    by_method = grouped(second, _method_and_seed)
    # One agreement is enough, since a method that reads f* takes other steps under another estimate.
    agreements = [
        run.series == other.series or same_values(run, other, _FIRST_ITERATIONS)
        for run in first
        for other in by_method.get(_method_and_seed(run), ())
        if run.code and min(len(run.score.gap), len(other.score.gap)) > 1
    ]
    return not agreements or any(agreements)


def same_values(a: Run, b: Run, until: float = math.inf) -> bool:
    """Tell whether two runs have the same value and cost at each iteration that both recorded."""
    first, second = a.recording.trace, b.recording.trace
    rows = {k: row for row, k in enumerate(second.iteration) if k <= until}
    return all(
        _agree(first.measures["value"][row], second.measures["value"][rows[k]])
        and _agree(first.cost[row], second.cost[rows[k]])
        for row, k in enumerate(first.iteration)
        if k in rows
    )


def repeats(a: Run, b: Run) -> bool:
    """Tell whether two runs of one method on one problem are of one series, but for the paths of files."""
    if a.series == b.series:
        return True
    first, second = (
        (
            run.code,
            run.parameters,
            run.settings,
            run.seed,
            run.status,
            _build(run),
            run.environment.get("versions"),
        )
        for run in (a, b)
    )
    return a.code is not None and first == second and same_values(a, b)


def _description(run: Run) -> tuple[object, ...]:
    problem = run.problem
    constants = {name: f"{c:.9g}" for name, c in problem.constants.items() if name not in _FROM_THE_MINIMIZER}
    return without_paths(problem.label), problem.dimension, problem.properties, problem.maximize, constants


def _at_start(run: Run, measure: str) -> float:
    return next(iter(run.recording.trace.measures.get(measure, ())), math.nan)


def _build(run: Run) -> tuple[object, ...]:
    versions = run.environment.get("versions", {})
    return run.environment.get("commit"), *map(versions.get, ("optbench", "python", "numpy", "scipy"))


def _method_and_seed(run: Run) -> Hashable:
    return run.method, run.code, run.seed, run.settings


def _agree(x: float, y: float) -> bool:
    return math.isclose(x, y, rel_tol=_ROUNDING) or (math.isnan(x) and math.isnan(y))
