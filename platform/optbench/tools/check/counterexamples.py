"""Tests a fixed-step method's guarantees on their worst-case functions."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from optbench.catalog.method_choices import MethodChoice
from optbench.contract.derived import true_properties
from optbench.contract.messages import counted
from optbench.tools.check.rerun_commands import RerunCommands
from optbench.tools.check.results import CheckResult, CheckStatus
from optbench.tools.worst_case.estimates import Estimate, Estimator
from optbench.tools.worst_case.refutation import targeted_estimates
from optbench.tools.worst_case.specification import DEFAULT_MU, FunctionClass
from optbench.tools.worst_case.tracing import Refusal, UnsupportedCase

CHECK = "survives its worst case"
STEPS = (1, 2, 3, 6)
_CLASSES = (FunctionClass(), FunctionClass(mu=DEFAULT_MU), FunctionClass(smooth=False))
_MOST_CALLS = 12
_REPLAYS = 36
"""Fewer than `bench worst-case` makes. An adaptive method may then be taken for fixed-step, but a
counterexample is a real run and so is still valid."""
_SECONDS = 5.0
_NO_GUARANTEE = "The method has no guarantee for a whole class of convex functions."


def check_worst_cases(method: MethodChoice, commands: RerunCommands) -> CheckResult:
    """Return the first counterexample, or how many functions were tried, or why none was tried."""
    result = partial(CheckResult, method.label, CHECK)
    tested: set[Estimate] = set()
    reasons: list[str] = []
    for functions in _classes(method):
        try:
            for estimate in _estimates(method, functions):
                if refuted := estimate.refutations:
                    detail = (
                        f"In the worst case for N = {estimate.spec.steps} over the {functions}: {refuted[0]}"
                    )
                    return result(
                        CheckStatus.FAILED, detail, commands.worst_case(method, estimate.spec.options())
                    )
                if estimate.tests_a_guarantee:
                    tested.add(estimate)
            reasons.insert(0, "No guarantee applies to the method's first steps on these functions.")
        except UnsupportedCase as refusal:
            reasons.append(str(refusal))
        except Refusal as refusal:
            reasons.insert(0, str(refusal))
            if "mu" not in method.needs:  # the next class would be refused for the same reason
                break
    if not tested:
        return result(CheckStatus.UNTESTED, reasons[0] if reasons else _NO_GUARANTEE)
    steps = ", ".join(map(str, sorted({estimate.spec.steps for estimate in tested})))
    return result(CheckStatus.PASSED, f"{counted(len(tested), 'function')}, for N = {steps}")


def _classes(method: MethodChoice) -> Iterator[FunctionClass]:
    """Yield the function classes that meet the assumptions of some guarantee."""
    for functions in _CLASSES:
        properties = true_properties(functions.example().problem())
        if any(set(guarantee.assumes) <= properties for guarantee in method.method.guarantees):
            yield functions


def _estimates(method: MethodChoice, functions: FunctionClass) -> Iterator[Estimate]:
    """Yield the worst cases for each N in `STEPS`.

    The method is traced for every N before any SDP is solved, since many adaptive methods have a fixed first
    step and are refused only at a larger N.
    """
    trace = partial(Estimator, method, functions, most_calls=_MOST_CALLS, timeout=_SECONDS, replays=_REPLAYS)
    estimators = [trace(STEPS[0])]
    with suppress(UnsupportedCase):
        for steps in STEPS[1:]:
            estimators.append(trace(steps))
    for estimator in estimators:
        yield from targeted_estimates(estimator, estimator.estimate(estimator.default_spec))
