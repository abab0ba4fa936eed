"""A guarantee evaluated along one run: whether it applies, and if so its bound beside what was measured."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.derived import true_properties
from optbench.contract.errors import Unknown, Unrecorded
from optbench.contract.guarantees import Constants, Guarantee
from optbench.instances.reference import Judge
from optbench.instances.resolution import Resolution
from optbench.running.job import Job
from optbench.scoring.constants import RowConstants, RunData

_FINER_THAN_VALUES = ("distance", "gradient_norm")
"""Not held against a run once the gap is at rounding level, where a method that compares values is blind."""


@dataclass(frozen=True, eq=False)
class EvaluatedBound:
    """Arrays that follow a trace. The bound is NaN where the theorem says nothing."""

    iteration: list[int]
    measured: Vector
    bound: Vector
    resolution: float
    ends_in_nan: bool = False


class Inapplicable(Exception):
    """The guarantee does not apply to the run. The message says why."""


def curve_of(
    guarantee: Guarantee, job: Job, judge: Judge, evidence: RunData, resolution: Resolution
) -> EvaluatedBound:
    """Evaluate the guarantee. An exception other than `Inapplicable` is a fault in the guarantee's code."""
    if unmet := sorted(set(guarantee.assumes) - true_properties(judge.problem)):
        raise Inapplicable(f"It assumes that the problem is {' and '.join(unmet)}.")
    noise = {kind for kind, level in job.noises.items() if level > 0}
    if untolerated := sorted(noise - set(guarantee.tolerates)):
        raise Inapplicable(f"It does not allow for {' or '.join(untolerated)} noise.")
    iterations = evidence.trace.iteration
    constants = RowConstants(evidence, len(iterations) - 1)
    try:
        if guarantee.when is not None and not guarantee.when(cast(Constants, constants)):
            raise Inapplicable("Its condition on the parameters and constants is not met.")
        if len(iterations) < 2:
            return EvaluatedBound(
                iterations, np.full(len(iterations), np.nan), np.full(len(iterations), np.nan), 0.0
            )
        column = evidence.column(guarantee.measure)
        rows = evidence.unbroken if guarantee.best_so_far else len(iterations)
        bound = np.full(len(iterations), np.nan)
        with np.errstate(all="ignore"):
            bound[1:rows] = constants.along(guarantee.bound, range(1, rows))
    except Unknown as unknown:
        raise Inapplicable(f"It needs {unknown}, which is not known for this run.") from None
    except Unrecorded:
        raise Inapplicable("Its condition reads a number that the run did not record.") from None
    measured = np.array(column, dtype=np.float64)
    if guarantee.best_so_far:
        measured = np.fmin.accumulate(measured)
    level = resolution.of(guarantee.measure, column)
    if guarantee.measure in _FINER_THAN_VALUES and "gap" in evidence.columns:
        is_blind = np.abs(evidence.columns["gap"]) <= resolution.of("gap", ())
        measured[is_blind & (measured > bound + level)] = np.nan
    return EvaluatedBound(iterations, measured, bound, level, math.isnan(evidence.columns["value"][-1]))
