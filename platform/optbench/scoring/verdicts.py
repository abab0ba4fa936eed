"""Decides whether a guarantee held, along one run or in the mean over seeds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optbench.contract.arrays import Vector
from optbench.scoring.guarantees import EvaluatedBound
from optbench.storage.records import Verdict

SLACK = 1e-9
"""The relative rounding that a bound, its constants and a long run may add up to."""

_RESOLVED = 1e4
"""Tightness is taken only where the bound is this far above the floor, so that it has four digits."""
_EVIDENCE = 1000.0
"""A true bound in expectation reaches this much evidence against it once in so many comparisons, at most."""
_STANDARD_ERRORS = 3.0


@dataclass(frozen=True)
class VerdictResult:
    """A verdict, its reason, and the largest ratio of measured to bound."""

    verdict: Verdict
    reason: str
    tightness: float = math.nan


def along_run(curve: EvaluatedBound) -> VerdictResult:
    """Judge every recorded point."""
    stated = ~np.isnan(curve.bound)
    above = stated & (curve.measured > _allowed(curve.bound, curve.resolution))
    tested = stated & ~np.isnan(curve.measured) & (curve.bound > curve.resolution)
    tightness = _tightness(curve.measured, curve.bound, curve.resolution, above)
    if above.any():
        row = int(np.argmax(above))
        figures = f"{curve.measured[row]:.6g} against a bound of {curve.bound[row]:.6g}"
        return VerdictResult(
            Verdict.VIOLATED, f"At iteration {curve.iteration[row]} it measured {figures}.", tightness
        )
    if curve.ends_in_nan:
        return VerdictResult(
            Verdict.INCONCLUSIVE, "The run ended in NaN, which may be the oracle's fault.", tightness
        )
    # A bound of 0, as for finite termination, is tested by a measure at rounding level.
    tested |= (curve.bound == 0) & ~np.isnan(curve.measured) & math.isfinite(curve.resolution)
    if not tested.any():
        return VerdictResult(
            Verdict.INCONCLUSIVE, "It says nothing measurable about the iterations that were made."
        )
    return VerdictResult(Verdict.HELD, f"It held at all {int(tested.sum()):,} points tested.", tightness)


def in_the_mean(curves: Sequence[EvaluatedBound]) -> VerdictResult:
    """Judge the mean over seeds, at the iterations that every seed recorded.

    The measure is not negative, so a true bound makes measured/bound an e-value for each seed, whatever its
    distribution (Markov's inequality). Products over seeds and averages over iterations are e-values too.
    A t-test would flag true theorems: a few seeds can all miss the rare runs that bring the mean down.
    """
    if len(curves) < 2:
        return VerdictResult(Verdict.INCONCLUSIVE, "A bound in expectation needs more than one seed.")
    common = sorted(set.intersection(*(set(curve.iteration) for curve in curves)))
    rows = [np.searchsorted(curve.iteration, common) for curve in curves]
    measured = np.maximum([curve.measured[picked] for curve, picked in zip(curves, rows, strict=True)], 0.0)
    bound = np.mean([curve.bound[picked] for curve, picked in zip(curves, rows, strict=True)], axis=0)
    resolution, mean = max(curve.resolution for curve in curves), measured.mean(axis=0)
    allowed = _allowed(bound, resolution)
    tested = ~np.isnan(mean) & ~np.isnan(bound) & ((bound > resolution) | (mean > allowed))
    if not tested.any():
        return VerdictResult(
            Verdict.INCONCLUSIVE, "It says nothing measurable about the iterations that every seed made."
        )
    above = tested & (mean > allowed)
    tightness = _tightness(mean, bound, resolution, above)
    with np.errstate(all="ignore"):
        ratios = np.nan_to_num(measured[:, tested] / np.maximum(allowed[tested], 0.0), nan=1.0, posinf=1e30)
        # Half of the stake is hedged, so that one seed that happens to be at 0 does not cancel the others.
        evidence = np.nanmean([ratios.prod(axis=0), ((1 + ratios) / 2).prod(axis=0)])
        spread = _STANDARD_ERRORS * measured.std(axis=0, ddof=1) / math.sqrt(len(curves))
    summary = f"The mean over {len(curves)} seeds"
    if above.any() and evidence >= _EVIDENCE:
        return VerdictResult(
            Verdict.VIOLATED, f"{summary} is above it from iteration {common[np.argmax(above)]}.", tightness
        )
    if (above & ~(mean - spread <= allowed)).any():
        return VerdictResult(
            Verdict.INCONCLUSIVE, f"{summary} is above it, but more seeds are needed to be sure.", tightness
        )
    return VerdictResult(
        Verdict.HELD, f"{summary} kept to it at all {int(tested.sum()):,} points tested.", tightness
    )


def _allowed(bound: Vector, resolution: float) -> Vector:
    return bound + SLACK * np.abs(bound) + resolution


def _tightness(
    measured: Vector, bound: Vector, resolution: float, above: np.typing.NDArray[np.bool_]
) -> float:
    counted = above | ((bound > _RESOLVED * resolution) & ~np.isnan(measured))
    if not counted.any():
        return math.nan
    with np.errstate(all="ignore"):
        return float(np.max(np.maximum(measured[counted], 0.0) / np.maximum(bound[counted], 0.0)))
