"""Tries a fixed-step method's guarantees on the very functions that are worst for them."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from optbench.catalog.method_choices import MethodChoice
from optbench.contract.derived import true_properties
from optbench.tools.check.findings import CheckResult, CheckStatus
from optbench.tools.check.rerun_commands import Commands
from optbench.tools.worst_case.estimates import Estimate, Estimator
from optbench.tools.worst_case.refutation import challenges
from optbench.tools.worst_case.specification import DEFAULT_MU, FunctionClass
from optbench.tools.worst_case.tracing import OutOfReach, Refusal

CHECK = "survives its worst case"
STEPS = (1, 2, 3, 6)
_CLASSES = (FunctionClass(), FunctionClass(mu=DEFAULT_MU), FunctionClass(smooth=False))
_MOST_CALLS = 12
_REPLAYS = 36
"""Fewer than usual. A counterexample is a real run, so it stands even if an adaptive method slips by."""
_SECONDS = 5.0
_NO_GUARANTEE = "It has no guarantee for a whole class of convex functions."


def worst_case_finding(method: MethodChoice, commands: Commands) -> CheckResult:
    """Return the first counterexample, or how many functions were tried, or why none could be."""
    finding = partial(CheckResult, method.label, CHECK)
    tested: set[Estimate] = set()
    reasons: list[str] = []
    for functions in _classes(method):
        try:
            for estimate in _estimates(method, functions):
                if refuted := estimate.refutations:
                    detail = (
                        f"On the worst of the {functions} for N = {estimate.question.steps}: {refuted[0]}"
                    )
                    return finding(
                        CheckStatus.FAILED, detail, commands.worst_case(method, estimate.question.options())
                    )
                if estimate.is_a_test:
                    tested.add(estimate)
            reasons.insert(0, "No guarantee speaks of its first steps on these functions.")
        except OutOfReach as refusal:
            reasons.append(str(refusal))
        except Refusal as refusal:
            reasons.insert(0, str(refusal))
            if "mu" not in method.needs:  # it would do the same in the next class
                break
    if not tested:
        return finding(CheckStatus.UNTESTED, reasons[0] if reasons else _NO_GUARANTEE)
    steps = ", ".join(map(str, sorted({estimate.question.steps for estimate in tested})))
    return finding(CheckStatus.PASSED, f"{len(tested)} function{'s' * (len(tested) > 1)}, for N = {steps}")


def _classes(method: MethodChoice) -> Iterator[FunctionClass]:
    """Yield those that meet the assumptions of some guarantee."""
    for functions in _CLASSES:
        properties = true_properties(functions.member().problem())
        if any(set(guarantee.assumes) <= properties for guarantee in method.method.guarantees):
            yield functions


def _estimates(method: MethodChoice, functions: FunctionClass) -> Iterator[Estimate]:
    """Trace it for every N before any program is solved, since a first step is often fixed and no other."""
    trace = partial(Estimator, method, functions, most_calls=_MOST_CALLS, timeout=_SECONDS, replays=_REPLAYS)
    estimators = [trace(STEPS[0])]
    with suppress(OutOfReach):
        for steps in STEPS[1:]:
            estimators.append(trace(steps))
    for estimator in estimators:
        yield from challenges(estimator, estimator.estimate(estimator.plain))
