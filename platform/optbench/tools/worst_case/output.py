"""Formats a worst case as data for JSON and CSV, and as text for tables."""

import math
import shlex
from collections.abc import Iterator, Sequence
from typing import Any

from optbench.contract.messages import counted
from optbench.tools.worst_case.api import WorstCaseResult
from optbench.tools.worst_case.estimates import AGREEMENT, MOST_CALLS, Estimate
from optbench.tools.worst_case.refutation import gap_weight
from optbench.tools.worst_case.specification import MEASURES


def as_data(result: WorstCaseResult, plugins: Sequence[str]) -> dict[str, Any]:
    """Return the result as plain data. The keys are the same for every outcome."""
    estimate, counterexample = result.estimate, result.counterexample
    spec = estimate.spec
    return {
        "method": result.method.label,
        "steps": spec.steps,
        "gradient_calls": result.calls,
        "class": spec.functions.name,
        "mu": spec.functions.mu,
        "measure": spec.measure,
        "best": spec.best,
        "start": spec.condition,
        "worst_case": estimate.worst_case,
        "attained": estimate.attained,
        "status": estimate.status,
        **_bound(estimate),
        "refuted": counterexample.refutations if counterexample else [],
        "reproduce": counterexample and _command(result, counterexample, plugins),
        "notes": _notes(result),
    }


def as_text(result: WorstCaseResult, plugins: Sequence[str]) -> dict[str, Any]:
    """Return the lines of the table, by their headings."""
    data, spec = as_data(result, plugins), result.estimate.spec

    def formatted(number: float) -> str:
        if not math.isfinite(number):
            return "infinite" if number == math.inf else "not found"
        return f"{number:.7g}" + (f" (squared: {number * number:.7g})" if spec.power == 2 else "")

    bound = "none applies to this class, measure and step"
    if result.method.method.guarantees and math.isnan(data["attained"]):
        bound = "not evaluated, since there is no run on a worst function"
    if data["bound"] is not None:
        bound = formatted(data["bound"])
        if data["bound_reads_function"]:
            bound += " on this function"
    worst_case = formatted(data["worst_case"])
    if data["status"] != "infinite":
        worst_case += f", {data['status']}"
    theorem = f"{data['statement']} ({data['source']})" if data["source"] else data["statement"]
    N, K = spec.steps, result.calls
    return {
        "method": data["method"],
        "steps": f"N = {N}, for which the method takes K = {counted(K, 'gradient')}",
        "class": f"{spec.functions}, from {spec.condition}",
        "measure": f"{spec.quantity} "
        + (f"over the start and points 1 to {N}" if spec.best else f"at point {N}"),
        "worst case": worst_case,
        "attained": formatted(data["attained"]),
        "bound": bound,
        "theorem": theorem,
        "REFUTED": " ".join(data["refuted"]),
        "reproduce": data["reproduce"] if result.counterexample is not result.estimate else None,
        "notes": data["notes"],
    }


def _bound(estimate: Estimate) -> dict[str, Any]:
    run, index = estimate.run, estimate.tightest
    if run is None or index is None:
        return dict.fromkeys(("bound", "bound_reads_function", "statement", "source"))
    check = run.score.checks[index]
    weight = gap_weight(run, index, estimate.spec)
    reads_run = run.bound_kinds[index].a_posteriori
    return {
        "bound": run.bound(index),
        "bound_reads_function": reads_run or weight != estimate.spec.start,
        "statement": check.statement or f"guarantee {index + 1}",
        "source": check.source,
    }


def _command(result: WorstCaseResult, estimate: Estimate, plugins: Sequence[str]) -> str:
    files = [word for file in plugins for word in ("--plugin", file)]
    words = ["bench", "worst-case", result.method.label, *estimate.spec.options()]
    if (size := max(result.calls, estimate.spec.steps)) > MOST_CALLS:
        words += ["--max-calls", str(size)]
    return shlex.join([*words, *files])


def _notes(result: WorstCaseResult) -> list[str]:
    estimate, notes = result.estimate, []
    if estimate.status == "infinite":
        notes.append("A small gap does not bound the distance: use --start distance, or give --mu.")
    elif math.isnan(estimate.worst_case) and math.isnan(estimate.attained):
        notes.append("The solver did not converge and no function was found, as when the points overflow.")
    elif math.isnan(estimate.worst_case):
        notes.append("The solver did not converge, so only the attained value is known, as a lower bound.")
    elif estimate.status == "unresolved" and not math.isnan(estimate.attained):
        notes.append(
            f"The worst case and the attained value do not agree to {AGREEMENT:.0e}. "
            "Only the attained value is proved, as a lower bound."
        )
    if estimate.run and not estimate.run.is_complete:
        notes.append(f"The run on the worst function ended early. {estimate.run.score.ending.reason}")
    notes += _guarantee_notes(result)
    if "quadratic" in result.method.method.requires:
        notes.append(
            "The method is meant for quadratics, and this class is wider: none of its guarantees applies."
        )
    if "target" in result.method.needs:
        notes.append("The method reads its target, and is given the target of --tol 0.")
    return notes


def _guarantee_notes(result: WorstCaseResult) -> Iterator[str]:
    """Explain why no bound is shown, or why a bound below the attained value is not refuted."""
    estimate, run = result.estimate, result.estimate.run
    if run is None or not run.is_complete:
        return
    if estimate.tightest is not None:
        if estimate.attained > (1 + AGREEMENT) * run.bound(estimate.tightest) and not estimate.refutations:
            yield "The bound is below the attained value, but at a size where rounding may be the cause."
        return
    guarantees, measure = run.case.job.choice.method.guarantees, estimate.spec.measure
    others = set()
    for index, (guarantee, check) in enumerate(zip(guarantees, run.score.checks, strict=True)):
        name, has_bound = check.statement or f"guarantee {index + 1}", not math.isnan(run.bound(index))
        if guarantee.measure == measure and has_bound:
            yield f"Not tested: {name}. The guarantee is about the best point: use --best."
        elif guarantee.measure == measure:
            why = "The guarantee gives no finite bound at this step." if check.bound else check.reason
            yield f"Not tested: {name}. {why}"
        elif has_bound and guarantee.measure in MEASURES:
            others.add(guarantee.measure)
    for other in sorted(others):
        yield f"The method has a guarantee on {MEASURES[other]}: use --measure {other}."
