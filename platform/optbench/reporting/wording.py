"""Formats the numbers and sentences that all tables share."""

import math
from collections.abc import Iterator, Mapping, Sequence

from optbench.analysis.cost_to_target import Metric
from optbench.analysis.ranking import MethodResult
from optbench.kit.internal.rates import Rate
from optbench.reporting.rows import signed
from optbench.storage.records import ProblemInfo, Status, Verdict
from optbench.storage.settings import Settings

COLUMNS = ("method", "status", "iterations", "cost", "time", "error", "theorem", "calls")
NUMERIC = ("iterations", "cost", "time", "error")
NOTHING = "–"


def cells(result: MethodResult) -> dict[str, str]:
    """Return a method's line of the table, by column."""
    if not result.ran:
        return dict.fromkeys(COLUMNS, "") | {"method": result.method, "status": Status.SKIPPED.value}
    cost = result.median(lambda run: run.recording.effort.cost)
    seeds = len(result.runs)
    is_mixed = 0 < result.solved_seeds < seeds
    return {
        "method": result.method,
        "status": f"{result.solved_seeds}/{seeds} solved" if is_mixed else result.worst.status.value,
        "iterations": amount(result.median(lambda run: run.recording.effort.iterations)),
        "cost": "?" if math.isnan(cost) else amount(cost),
        "time": duration(result.median(lambda run: run.seconds)),
        "error": error_text(result.error),
        "theorem": "n/a" if result.guarantee is Verdict.NOT_APPLICABLE else result.guarantee.value,
        "calls": ", ".join(call_phrases(result)),
    }


def call_phrases(result: MethodResult) -> list[str]:
    """Return a phrase for each kind of call. With several seeds, the last says that counts are medians."""
    phrases = [f"{amount(_calls(result, kind))} {kind}" for kind in result.runs[0].recording.effort.calls]
    phrases = phrases or ["reads the data directly"]
    if len(result.runs) > 1:
        phrases[-1] += f"; medians of {len(result.runs)} seeds"
    return phrases


def remarks(result: MethodResult) -> Iterator[str]:
    """Yield the notes under a method's line: why it terminated, if that is unusual, and violated bounds."""
    if result.worst.status not in (Status.SOLVED, Status.BUDGET, Status.TIMEOUT):
        share, reason = broken_share(result), result.worst.score.ending.reason
        yield f"{share}. {reason}" if share else reason
    yield from violations(result)


def broken_share(result: MethodResult) -> str:
    """Say how many seeds had the worst status, if some but not all diverged, failed or were skipped."""
    status, seeds = result.worst.status, len(result.runs)
    count = sum(run.status is status for run in result.runs)
    if not result.broken_seeds or count == seeds:
        return ""
    return f"{count} of {seeds} seeds {status.value}"


def violations(result: MethodResult) -> Iterator[str]:
    """Yield each theorem that a method's runs violated, and each lower bound that they beat."""
    violated: dict[int, str] = {}
    beaten: dict[int, str] = {}
    for run in result.runs:
        for index, check in enumerate(run.score.checks):
            if check.verdict is Verdict.VIOLATED:
                name = check.statement or f"the bound on the {check.measure}"
                violated.setdefault(index, f"Violated: {name}{_cited(check.source)}. {check.reason}")
        for index, lower_bound in enumerate(run.score.floors):
            if lower_bound.beaten:
                name = f"the lower bound {lower_bound.statement}".strip()
                beaten.setdefault(
                    index,
                    f"The method beat {name}{_cited(lower_bound.source)}: a trait or the bound is wrong.",
                )
    yield from (*violated.values(), *beaten.values())


def optimum_sentence(problem: ProblemInfo) -> str:
    """Say what f* is, and how that is known."""
    if problem.optimum_kind is None:
        return "f* is not known, so no error can be measured. If you know it, give optimum=."
    how = problem.optimum_kind
    if problem.optimum_accuracy:
        about = "about " if how == "estimated" else ""
        how += f" to {about}{problem.optimum_accuracy:.1e}"
    if problem.optimum_basis:
        how += f" ({problem.optimum_basis})"
    if problem.no_optimum:
        return f"The problem is {problem.no_optimum}, {how}."
    name = "The maximum f*" if problem.maximize else "f*"
    return f"{name} = {signed(problem.optimum, problem.maximize):.12g}, {how}."


def size_sentence(problem: ProblemInfo, constants: Sequence[str] = ("L", "mu", "M", "R")) -> str:
    """Give the dimension and the main constants."""
    known = (f"{name} = {problem.constants[name]:.4g}" for name in constants if problem.constants.get(name))
    return ", ".join([f"dimension {problem.dimension:,}", *known])


def target_phrase(settings: Settings) -> str:
    """Say when a run counts as solved."""
    tests = []
    if settings.tol:
        tests.append(f"error ≤ {settings.tol:g}")
    if settings.atol:
        tests.append(f"gap ≤ {settings.atol:g}")
    return " or ".join(tests) or "no target"


def tolerance_phrase(rankings: Mapping[str, Sequence[MethodResult]], tol: float | None) -> str:
    """Name the tolerance of a profile, where None is the runs' own target."""
    if tol is not None:
        return f"error ≤ {tol:g}"
    targets = {target_phrase(ranking[0].runs[0].settings) for ranking in rankings.values()}
    return targets.pop() if len(targets) == 1 else "each problem's own target"


def rate_phrase(rate: Rate) -> str:
    """Format a rate. The factor of a linear rate gets enough digits to distinguish it from 1."""
    if rate.kind == "sublinear":
        return f"sublinear, 1/k^{rate.figure:.2f}"
    if rate.kind == "linear":
        digits = 1 - math.floor(math.log10(min(rate.figure, 1 - rate.figure) or 1e-15))
        return f"linear, {rate.figure:.{digits}f}^k"
    return rate.kind


def effort(spent: float, by: Metric) -> str:
    """Format a cost or a time."""
    return amount(spent) if by == "cost" else duration(spent)


def amount(number: float) -> str:
    """Format a count or a cost: in full up to ten million, with a fraction only where that matters."""
    if not math.isfinite(number):
        return NOTHING
    if number >= 1e7:
        return f"{number:.2e}"
    return f"{number:,.0f}" if number >= 100 or number == int(number) else f"{number:.3g}"


def duration(seconds: float) -> str:
    """Format a time with three digits at most."""
    if not math.isfinite(seconds):
        return NOTHING
    if seconds >= 0.9995:
        return f"{seconds:,.0f} s" if seconds >= 100 else f"{seconds:.3g} s"
    return f"{seconds * 1e3:.3g} ms" if seconds >= 1e-3 else f"{seconds * 1e3:.2f} ms"


def error_text(error: float) -> str:
    """Format an error."""
    return NOTHING if math.isnan(error) else "0" if error == 0 else f"{error:.1e}"


def _calls(result: MethodResult, kind: str) -> float:
    return result.median(lambda run: run.recording.effort.calls.get(kind, math.nan))


def _cited(source: str) -> str:
    return f" ({source})" if source else ""
