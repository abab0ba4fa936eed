"""An inquiry as a record for programs, and as lines for a reader."""

import math
import shlex
from collections.abc import Iterator, Sequence
from typing import Any

from optbench.tools.worst_case.api import WorstCaseResult
from optbench.tools.worst_case.estimates import AGREEMENT, MOST_CALLS, Estimate
from optbench.tools.worst_case.refutation import gap_weight
from optbench.tools.worst_case.specification import MEASURES


def record(inquiry: WorstCaseResult, plugins: Sequence[str]) -> dict[str, Any]:
    """Return every figure, with the same keys whatever the outcome."""
    estimate, counterexample = inquiry.estimate, inquiry.counterexample
    question = estimate.question
    return {
        "method": inquiry.method.label,
        "steps": question.steps,
        "gradient_calls": inquiry.calls,
        "class": question.functions.name,
        "mu": question.functions.mu,
        "measure": question.measure,
        "best": question.best,
        "start": question.condition,
        "worst_case": estimate.worst_case,
        "attained": estimate.attained,
        "status": estimate.status,
        **_bound(estimate),
        "refuted": counterexample.refutations if counterexample else [],
        "reproduce": counterexample and _command(inquiry, counterexample, plugins),
        "notes": _notes(inquiry),
    }


def sheet(inquiry: WorstCaseResult, plugins: Sequence[str]) -> dict[str, Any]:
    """Return the same in words, by the heading of each line."""
    facts, question = record(inquiry, plugins), inquiry.estimate.question

    def figure(number: float) -> str:
        if not math.isfinite(number):
            return "infinite" if number == math.inf else "not found"
        return f"{number:.7g}" + (f" (squared: {number * number:.7g})" if question.power == 2 else "")

    bound = "none applies to this class, measure and step"
    if inquiry.method.method.guarantees and math.isnan(facts["attained"]):
        bound = "not evaluated, for want of a run on a worst function"
    if facts["bound"] is not None:
        bound = figure(facts["bound"]) + " on this function" * facts["bound_reads_function"]
    N, K = question.steps, inquiry.calls
    return {
        "method": facts["method"],
        "steps": f"N = {N}, for which it takes K = {K} gradient{'s' * (K != 1)}",
        "class": f"{question.functions}, from {question.condition}",
        "measure": f"{question.quantity} "
        + (f"over the start and points 1 to {N}" if question.best else f"at point {N}"),
        "worst case": figure(facts["worst_case"]) + f", {facts['status']}" * (facts["status"] != "infinite"),
        "attained": figure(facts["attained"]),
        "bound": bound,
        "theorem": facts["statement"]
        and facts["statement"] + f" ({facts['source']})" * bool(facts["source"]),
        "REFUTED": " ".join(facts["refuted"]),
        "reproduce": facts["reproduce"] if inquiry.counterexample is not inquiry.estimate else None,
        "notes": facts["notes"],
    }


def _bound(estimate: Estimate) -> dict[str, Any]:
    trial, index = estimate.trial, estimate.tightest
    if trial is None or index is None:
        return dict.fromkeys(("bound", "bound_reads_function", "statement", "source"))
    check = trial.score.checks[index]
    weight = gap_weight(trial, index, estimate.question)
    reads_run = trial.bound_kinds[index].a_posteriori
    return {
        "bound": trial.bound(index),
        "bound_reads_function": reads_run or weight != estimate.question.start,
        "statement": check.statement or f"guarantee {index + 1}",
        "source": check.source,
    }


def _command(inquiry: WorstCaseResult, estimate: Estimate, plugins: Sequence[str]) -> str:
    files = [word for file in plugins for word in ("--plugin", file)]
    words = ["bench", "worst-case", inquiry.method.label, *estimate.question.options()]
    if (size := max(inquiry.calls, estimate.question.steps)) > MOST_CALLS:
        words += ["--max-calls", str(size)]
    return shlex.join([*words, *files])


def _notes(inquiry: WorstCaseResult) -> list[str]:
    estimate, notes = inquiry.estimate, []
    if estimate.status == "infinite":
        notes.append("A small gap does not bound the distance: use --start distance, or give --mu.")
    elif math.isnan(estimate.worst_case) and math.isnan(estimate.attained):
        notes.append("The solver did not converge and no function was found, as when the points overflow.")
    elif math.isnan(estimate.worst_case):
        notes.append("The solver did not converge, so only the attained value is known, as a lower bound.")
    elif estimate.status == "unresolved" and not math.isnan(estimate.attained):
        notes.append(
            f"The two do not agree to {AGREEMENT:.0e}. Only the attained value is proved, as a lower bound."
        )
    if estimate.trial and not estimate.trial.is_complete:
        notes.append(f"The run on the worst function ended early. {estimate.trial.score.ending.reason}")
    notes += _untested(inquiry)
    if "quadratic" in inquiry.method.method.requires:
        notes.append(
            "The method is meant for quadratics, and this class is wider: no guarantee of it applies."
        )
    if "target" in inquiry.method.needs:
        notes.append("The method reads its target, and is told that of --tol 0.")
    return notes


def _untested(inquiry: WorstCaseResult) -> Iterator[str]:
    """Say why no bound stands against the attained value, or why one that is below it is not refuted."""
    estimate, trial = inquiry.estimate, inquiry.estimate.trial
    if trial is None or not trial.is_complete:
        return
    if estimate.tightest is not None:
        if estimate.attained > (1 + AGREEMENT) * trial.bound(estimate.tightest) and not estimate.refutations:
            yield "The bound is below the attained value, but at a size where rounding may be the cause."
        return
    guarantees, measure = trial.case.job.choice.method.guarantees, estimate.question.measure
    others = set()
    for index, (guarantee, check) in enumerate(zip(guarantees, trial.score.checks, strict=True)):
        name, speaks = check.statement or f"guarantee {index + 1}", not math.isnan(trial.bound(index))
        if guarantee.measure == measure and speaks:
            yield f"Not tested: {name}. It is about the best point: use --best."
        elif guarantee.measure == measure:
            why = "It gives no finite bound at this step." if check.bound else check.reason
            yield f"Not tested: {name}. {why}"
        elif speaks and guarantee.measure in MEASURES:
            others.add(guarantee.measure)
    for other in sorted(others):
        yield f"It has a guarantee on {MEASURES[other]}: use --measure {other}."
