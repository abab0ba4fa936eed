"""Aims the program at each guarantee, whose counterexample need not be the function with the largest gap."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

from optbench.contract.guarantees import Constants
from optbench.scoring.constants import RowConstants, RunData
from optbench.tools.worst_case.estimates import AttainingRun, Estimate, Estimator
from optbench.tools.worst_case.specification import MEASURES, WorstCaseSpec

_ROUNDS = 2
"""One is exact for a bound that is linear in R² and the initial gap. For others each is a step uphill."""
_NUDGE = 1e-4
_DIGITS = 6


def challenges(estimator: Estimator, first: Estimate, measure: str | None = None) -> Iterator[Estimate]:
    """Yield the first estimate, and then one aimed at each guarantee that applies, or each on one measure."""
    yield first
    for index, guarantee in enumerate(estimator.method.method.guarantees):
        latest = first
        for _ in range(_ROUNDS if guarantee.measure in ([measure] if measure else MEASURES) else 0):
            if latest.trial is None or math.isnan(latest.trial.bound(index)):
                break
            question = replace(estimator.plain, measure=guarantee.measure, best=guarantee.best_so_far)
            weighed = replace(question, start=gap_weight(latest.trial, index, question))
            possible = [q for q in (weighed, question) if not q.objection(estimator.method)]
            if possible:
                yield (latest := estimator.estimate(possible[0]))


def gap_weight(trial: AttainingRun, index: int, question: WorstCaseSpec) -> float:
    """Return w such that, near the trial's function, a bound grows with (1 − w)R² + w(f(x₀) − f*) alone."""
    case = trial.case
    guarantee = case.job.choice.method.guarantees[index]
    R2, gap = float(trial.function.start @ trial.function.start), case.reference.initial_gap

    def bound(R2: float, gap: float) -> float:
        data = RunData(case.job, case.reference, case.recording.trace)
        data.constants |= {"R": math.sqrt(R2), "Theta": R2 / 2, "initial_gap": gap}
        said = guarantee.bound(question.steps, cast(Constants, RowConstants(data, question.steps)))
        return float(cast(float, said)) ** question.power

    try:
        here = bound(R2, gap)
        by_distance = max(bound(R2 * (1 + _NUDGE), gap) - here, 0.0) / R2
        by_gap = max(bound(R2, gap * (1 + _NUDGE)) - here, 0.0) / gap
        weight = round(by_gap / (by_distance + by_gap), _DIGITS)
    except Exception:  # the bound reads neither, or says nothing of the neighbours
        return 0.0
    return weight if math.isfinite(weight) else 0.0
