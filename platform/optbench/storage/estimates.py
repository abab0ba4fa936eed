"""Scores stored runs again where the folders hold a value below their estimate of f*."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from optbench.contract.arrays import EPSILON
from optbench.storage.grouping import grouped
from optbench.storage.records import ProblemInfo, Run, Status, Termination, Verdict
from optbench.storage.sameness import differ_only_in_optimum, problem_key

_FEASIBLE = 1e-9
"""The relative violation up to which a point counts as feasible, as when the runs were made."""
_ROUNDING = 64 * EPSILON
_TOO_HIGH = "an estimate of f* that proved too high"


def with_lowest_estimates(runs: Sequence[Run], notify: Callable[[str], None]) -> list[Run]:
    """Return the runs in order. Those on one problem get one fingerprint and the lowest estimate of f*."""
    groups = list(grouped(runs, problem_key).values())
    problems: list[list[list[Run]]] = []
    for group in filter(_has_one_estimate, groups):
        same = next((p for p in problems if all(differ_only_in_optimum(group, other) for other in p)), None)
        if same is None:
            problems.append([group])
        else:
            same.append(group)
    others = [group for group in groups if not _has_one_estimate(group)]
    again: dict[int, Run] = {}
    for versions in problems:
        members = [run for group in versions for run in group]
        witnesses = [run for group in others if differ_only_in_optimum(versions[0], group) for run in group]
        best = min(members, key=lambda run: (run.problem.optimum, run.problem.optimum_accuracy))
        lowest = _lowest(best, [*members, *witnesses])
        if any(_is_beaten(run, lowest) for run in members):
            highest = max(run.problem.optimum for run in members)
            notify(
                f"On {lowest.label}, the folders hold a value that beats an estimate of f* by "
                f"{highest - lowest.optimum:.2g}, so the runs were scored again. Run the comparison again to "
                "finish those that the estimate cut short."
            )
        again |= {id(run): replace(_scored(run, lowest), fingerprint=best.fingerprint) for run in members}
    return [again.get(id(run), run) for run in runs]


def _has_one_estimate(runs: Sequence[Run]) -> bool:
    """On a resisting oracle, each run has a problem of its own."""
    optima = {(run.problem.optimum_kind, run.problem.optimum) for run in runs}
    return len(optima) == 1 and runs[0].problem.optimum_kind == "estimated" and not runs[0].problem.no_optimum


def _lowest(best: Run, runs: Sequence[Run]) -> ProblemInfo:
    """Return the problem of the lowest estimate, lowered further if a feasible point beats that."""
    problem = best.problem
    value = min((value for run in runs for value in _feasible_values(run)), default=math.inf)
    rounding = max(best.resolution.get("gap", 0.0) - problem.optimum_accuracy, _ROUNDING * problem.scale)
    if (drop := problem.optimum - value) <= rounding:
        return problem
    accuracy = max(problem.optimum_accuracy - drop, 0.0)
    if "convex" in problem.properties and drop > problem.optimum_accuracy + _FEASIBLE * problem.scale:
        accuracy = math.inf  # the lower bound was wrong, and no other is known
    return replace(
        problem, optimum=value, optimum_accuracy=accuracy, optimum_basis="the best value of any run"
    )


def _feasible_values(run: Run) -> Iterator[float]:
    # Where iterates may be infeasible, any violation above the rounding level may explain a low value.
    allowed = _ROUNDING if _allows_infeasible(run) else _FEASIBLE
    if run.status is not Status.DIVERGED:
        yield from (value for value, violation in _points(run) if violation <= allowed and value > -math.inf)


def _points(run: Run) -> list[tuple[float, float]]:
    measures = run.recording.trace.measures
    values = measures.get("value", [])
    return list(zip(values, measures.get("violation") or [0.0] * len(values), strict=True))


def _allows_infeasible(run: Run) -> bool:
    violations = run.recording.trace.measures.get("violation") or [0.0]
    return "constraints" in run.problem.properties or violations[0] > _FEASIBLE


def _is_beaten(run: Run, lowest: ProblemInfo) -> bool:
    rounding = max(run.resolution.get("gap", 0.0), _ROUNDING * (abs(lowest.optimum) + lowest.scale))
    return run.problem.optimum - lowest.optimum > rounding


def _scored(run: Run, lowest: ProblemInfo) -> Run:
    """Measure a run against a lower f*, by the rules of `Reference.errors`. No code is at hand to do more."""
    old, f_star, settings = run.problem, lowest.optimum, run.settings
    if old.optimum == f_star:
        return run
    initial_gap, allows_infeasible = old.initial_gap + (old.optimum - f_star), _allows_infeasible(run)
    is_scale = not allows_infeasible and 4 * EPSILON * abs(f_star) < initial_gap < math.inf
    scale = initial_gap if is_scale else 1 + abs(f_star)
    problem = replace(lowest, label=old.label, notes=old.notes, initial_gap=initial_gap, scale=scale)

    def error(value: float, violation: float, unit: float) -> float:
        if math.isnan(value + violation):
            return math.nan
        if allows_infeasible or violation > _FEASIBLE:
            return max(abs(value - f_star) / unit, violation)
        return max(value - f_star, 0.0) / unit

    points = _points(run)
    errors = [error(*point, scale) for point in points]
    score = replace(run.score, gap=[value - f_star for value, _ in points], error=errors)
    if run.status is Status.SOLVED:
        is_reached = errors[-1] <= max(settings.tol, _ROUNDING) or error(*points[-1], 1.0) <= settings.atol
        if not is_reached or problem.optimum_accuracy > settings.target(scale) > 0:
            score = replace(score, ending=Termination(Status.STOPPED, f"The run reached {_TOO_HIGH}."))
    resolution = dict(run.resolution)
    if "gap" in resolution:
        resolution["gap"] += problem.optimum_accuracy - old.optimum_accuracy
    if _is_beaten(run, lowest):
        reason = f"The bound was tested against {_TOO_HIGH}."
        checks = [
            replace(check, verdict=Verdict.INCONCLUSIVE, reason=reason, tightness=math.nan, bound=[])
            if check.verdict is Verdict.HELD
            else check
            for check in score.checks
        ]
        score = replace(score, checks=checks, floors=[])
        if score.guarantee is Verdict.HELD:
            score = replace(score, guarantee=Verdict.INCONCLUSIVE, tightness=math.nan)
        if "distance" in resolution:
            resolution["distance"] = math.inf  # the distances are to the point of the old estimate
    return replace(run, problem=problem, score=score, resolution=resolution)
