"""Decides whether a guarantee held, along one run or in the mean over seeds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.messages import counted
from optbench.scoring.guarantees import EvaluatedBound
from optbench.storage.records import Verdict

SLACK = 1e-9
"""The relative rounding error allowed for a bound, its constants and a long run together."""

_TIGHTNESS_MARGIN = 1e4
"""Tightness uses only bounds of at least this many times the rounding level, so that it has four digits."""
_E_VALUE_THRESHOLD = 1000.0
"""The e-value that refutes a bound in expectation. A true bound reaches it with probability ≤ 1/1000."""
_STANDARD_ERRORS = 3.0
"""A mean that exceeds the bound by at most this many standard errors is consistent with the bound."""


@dataclass(frozen=True)
class VerdictResult:
    """A verdict, its reason, and the tightness: the largest ratio of the measure to the bound."""

    verdict: Verdict
    reason: str
    tightness: float = math.nan


def along_run(evaluated: EvaluatedBound) -> VerdictResult:
    """Test the bound at every recorded iteration of one run."""
    defined = ~np.isnan(evaluated.bound)
    above = defined & (evaluated.measured > _allowed(evaluated.bound, evaluated.resolution))
    tested = defined & ~np.isnan(evaluated.measured) & (evaluated.bound > evaluated.resolution)
    tightness = _tightness(evaluated.measured, evaluated.bound, evaluated.resolution, above)
    if above.any():
        row = int(np.argmax(above))
        comparison = f"{evaluated.measured[row]:.6g} against a bound of {evaluated.bound[row]:.6g}"
        return VerdictResult(
            Verdict.VIOLATED,
            f"At iteration {evaluated.iteration[row]} the run measured {comparison}.",
            tightness,
        )
    if evaluated.ends_in_nan:
        return VerdictResult(
            Verdict.INCONCLUSIVE, "The run ended in NaN, which may be the oracle's fault.", tightness
        )
    # A bound of 0, as for finite termination, is tested by a measure at rounding level.
    tested |= (evaluated.bound == 0) & ~np.isnan(evaluated.measured) & math.isfinite(evaluated.resolution)
    if not tested.any():
        return VerdictResult(
            Verdict.INCONCLUSIVE,
            "The bound is undefined or below rounding error at every recorded iteration.",
        )
    return VerdictResult(Verdict.HELD, f"The bound held at {_tested_points(tested)}.", tightness)


def in_the_mean(per_seed: Sequence[EvaluatedBound]) -> VerdictResult:
    """Test the bound on the mean over seeds, at the iterations that every seed recorded.

    The measure is nonnegative. If the bound is true, measured/bound therefore has an expectation of at most 1
    for each seed, whatever its distribution: the ratio is an e-value. Products over seeds and averages over
    iterations are e-values too. By Markov's inequality, an e-value reaches t with probability at most 1/t.

    A t-test would reject true theorems, because a few seeds can all miss the rare runs that lower the mean.
    """
    if len(per_seed) < 2:
        return VerdictResult(Verdict.INCONCLUSIVE, "A bound in expectation needs more than one seed.")
    common = sorted(set.intersection(*(set(evaluated.iteration) for evaluated in per_seed)))
    rows = [np.searchsorted(evaluated.iteration, common) for evaluated in per_seed]
    measured = np.maximum(
        [evaluated.measured[picked] for evaluated, picked in zip(per_seed, rows, strict=True)], 0.0
    )
    bound = np.mean(
        [evaluated.bound[picked] for evaluated, picked in zip(per_seed, rows, strict=True)], axis=0
    )
    resolution, mean = max(evaluated.resolution for evaluated in per_seed), measured.mean(axis=0)
    allowed = _allowed(bound, resolution)
    tested = ~np.isnan(mean) & ~np.isnan(bound) & ((bound > resolution) | (mean > allowed))
    if not tested.any():
        return VerdictResult(
            Verdict.INCONCLUSIVE,
            "The bound is undefined or below rounding error at every iteration that all seeds recorded.",
        )
    above = tested & (mean > allowed)
    tightness = _tightness(mean, bound, resolution, above)
    with np.errstate(all="ignore"):
        ratios = np.nan_to_num(measured[:, tested] / np.maximum(allowed[tested], 0.0), nan=1.0, posinf=1e30)
        # One seed with a ratio of 0 makes the plain product 0. So average that product with the product of
        # (1 + ratio)/2, which is also an e-value.
        e_value = np.nanmean([ratios.prod(axis=0), ((1 + ratios) / 2).prod(axis=0)])
        spread = _STANDARD_ERRORS * measured.std(axis=0, ddof=1) / math.sqrt(len(per_seed))
    summary = f"The mean over {len(per_seed)} seeds"
    if above.any() and e_value >= _E_VALUE_THRESHOLD:
        return VerdictResult(
            Verdict.VIOLATED,
            f"{summary} is above the bound from iteration {common[np.argmax(above)]}.",
            tightness,
        )
    if (above & ~(mean - spread <= allowed)).any():
        return VerdictResult(
            Verdict.INCONCLUSIVE,
            f"{summary} is above the bound, but more seeds are needed to be sure.",
            tightness,
        )
    return VerdictResult(
        Verdict.HELD, f"{summary} satisfied the bound at {_tested_points(tested)}.", tightness
    )


def _tested_points(tested: np.typing.NDArray[np.bool_]) -> str:
    number = int(tested.sum())
    return f"{'the' if number == 1 else 'all'} {counted(number, 'point')} tested"


def _allowed(bound: Vector, resolution: float) -> Vector:
    return bound + SLACK * np.abs(bound) + resolution


def _tightness(
    measured: Vector, bound: Vector, resolution: float, above: np.typing.NDArray[np.bool_]
) -> float:
    included = above | ((bound > _TIGHTNESS_MARGIN * resolution) & ~np.isnan(measured))
    if not included.any():
        return math.nan
    with np.errstate(all="ignore"):
        return float(np.max(np.maximum(measured[included], 0.0) / np.maximum(bound[included], 0.0)))
