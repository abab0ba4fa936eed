"""Searches for a counterexample to each guarantee.

A counterexample need not be the function with the largest gap, so each guarantee gets an SDP of its own.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

from optbench.contract.guarantees import Constants
from optbench.scoring.constants import RowConstants, RunData
from optbench.tools.worst_case.estimates import AttainingRun, Estimate, Estimator
from optbench.tools.worst_case.specification import MEASURES, WorstCaseSpec

_ROUNDS = 2
"""The number of linearizations of a bound. One is exact if the bound is linear in R² and the initial gap."""
_DIFFERENCE_STEP = 1e-4
"""The relative step of the finite differences that linearize a bound."""
_DIGITS = 6


def targeted_estimates(
    estimator: Estimator, first: Estimate, measure: str | None = None
) -> Iterator[Estimate]:
    """Yield `first`, and then estimates that target each applicable guarantee.

    If `measure` is given, only the guarantees on that measure are targeted.
    """
    yield first
    for index, guarantee in enumerate(estimator.method.method.guarantees):
        if guarantee.measure not in ([measure] if measure else MEASURES):
            continue
        latest = first
        for _ in range(_ROUNDS):
            if latest.run is None or math.isnan(latest.run.bound(index)):
                break
            spec = replace(estimator.default_spec, measure=guarantee.measure, best=guarantee.best_so_far)
            weighted = replace(spec, start=gap_weight(latest.run, index, spec))
            valid = [each for each in (weighted, spec) if not each.why_invalid(estimator.method)]
            if valid:
                yield (latest := estimator.estimate(valid[0]))


def gap_weight(run: AttainingRun, index: int, spec: WorstCaseSpec) -> float:
    """Return w such that the bound, linearized at the run, depends only on (1 − w)R² + w(f(x₀) − f*)."""
    case = run.case
    guarantee = case.job.choice.method.guarantees[index]
    R2, gap = float(run.function.start @ run.function.start), case.reference.initial_gap

    def bound(R2: float, gap: float) -> float:
        data = RunData(case.job, case.reference, case.recording.trace)
        data.constants |= {"R": math.sqrt(R2), "Theta": R2 / 2, "initial_gap": gap}
        value = guarantee.bound(spec.steps, cast(Constants, RowConstants(data, spec.steps)))
        return float(cast(float, value)) ** spec.power

    try:
        here = bound(R2, gap)
        by_distance = max(bound(R2 * (1 + _DIFFERENCE_STEP), gap) - here, 0.0) / R2
        by_gap = max(bound(R2, gap * (1 + _DIFFERENCE_STEP)) - here, 0.0) / gap
        weight = round(by_gap / (by_distance + by_gap), _DIGITS)
    except Exception:  # the bound depends on neither quantity, or is undefined at the nearby values
        return 0.0
    return weight if math.isfinite(weight) else 0.0
