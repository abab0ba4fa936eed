"""Decides whether a guarantee applies to a run, and evaluates its bound along the trace."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.derived import true_properties
from optbench.contract.errors import Unknown, UnknownMeasure, Unrecorded
from optbench.contract.guarantees import Constants, Guarantee
from optbench.contract.vocabulary import Unresolved
from optbench.instances.resolution import Resolution
from optbench.scoring.constants import RowConstants, RunData

_FINER_THAN_VALUES = ("distance", "gradient_norm")
"""A method that compares values cannot reduce these once the gap is at rounding level. From there on, an
excess over the bound is not counted as a violation."""


@dataclass(frozen=True, eq=False)
class EvaluatedBound:
    """A guarantee along one trace.

    Attributes:
        iteration: Of each row.
        measured: The measure that the guarantee bounds.
        bound: NaN where the bound is undefined.
        resolution: The measure's rounding level.
        ends_in_nan: The last objective value is NaN.
        a_posteriori: The bound read what the run measured or reported.
    """

    iteration: list[int]
    measured: Vector
    bound: Vector
    resolution: float
    ends_in_nan: bool = False
    a_posteriori: bool = False


class Inapplicable(Exception):
    """The guarantee does not apply to the run. `unresolved` is set if the cause is a missing name."""

    def __init__(self, reason: str, unresolved: Unresolved | None = None) -> None:
        super().__init__(reason)
        self.unresolved = unresolved


def evaluate_guarantee(guarantee: Guarantee, data: RunData, resolution: Resolution) -> EvaluatedBound:
    """Evaluate the guarantee. An exception other than `Inapplicable` is a fault in the guarantee's code."""
    if unmet := sorted(set(guarantee.assumes) - true_properties(data.problem)):
        raise Inapplicable(f"The guarantee assumes that the problem is {' and '.join(unmet)}.")
    noise = {kind for kind, level in data.job.noises.items() if level > 0}
    if untolerated := sorted(noise - set(guarantee.tolerates)):
        raise Inapplicable(f"The guarantee does not allow for {' or '.join(untolerated)} noise.")
    iterations = data.trace.iteration
    constants, bound = RowConstants(data, len(iterations) - 1), np.full(len(iterations), np.nan)
    try:
        if guarantee.when is not None and not guarantee.when(cast(Constants, constants)):
            raise Inapplicable("The guarantee's condition on the parameters and constants is not met.")
        if len(iterations) < 2:
            return EvaluatedBound(iterations, bound.copy(), bound, 0.0)
        column = data.column(guarantee.measure)
        rows = data.consecutive_rows if guarantee.best_so_far else len(iterations)
        with np.errstate(all="ignore"):
            bound[1:rows], a_posteriori = constants.along(guarantee.bound, range(1, rows))
    except Unknown as unknown:
        unresolved = Unresolved(str(unknown), isinstance(unknown, UnknownMeasure))
        reason = f"The guarantee needs {unknown}, which is not known for this run."
        raise Inapplicable(reason, unresolved) from None
    except Unrecorded:
        raise Inapplicable("The guarantee's condition reads a number that the run did not record.") from None
    measured = np.array(column, dtype=np.float64)
    if guarantee.best_so_far:
        measured = np.fmin.accumulate(measured)
    level = resolution.of(guarantee.measure, column)
    if guarantee.measure in _FINER_THAN_VALUES and "gap" in data.columns:
        gap_is_rounding = np.abs(data.columns["gap"]) <= resolution.of("gap", ())
        measured[gap_is_rounding & (measured > bound + level)] = np.nan
    ends_in_nan = math.isnan(data.columns["value"][-1])
    return EvaluatedBound(iterations, measured, bound, level, ends_in_nan, a_posteriori)
