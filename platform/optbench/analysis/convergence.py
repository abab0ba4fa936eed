"""Median convergence curves of methods over their seeds, with the bounds that their guarantees give."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from optbench.analysis.ranking import MethodResult
from optbench.contract.arrays import EPSILON, Vector
from optbench.kit.internal.rates import Rate, classify
from optbench.storage.records import BoundKind, GuaranteeCheck, Run, Status, Verdict

_Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class BoundCurve:
    """A guarantee that applies, as a bound on each measure that it can be plotted on. NaN is not drawn."""

    check: GuaranteeCheck
    kind: BoundKind
    bounds: dict[str, Vector]


@dataclass(frozen=True, eq=False)
class ConvergenceCurve:
    """The convergence of one method on one problem, as columns with an entry for each recorded iteration.

    Entries are medians over the seeds. A seed that terminated early keeps its last values from then on.

    Attributes:
        result: The method's runs.
        axes: `cost` if it is known, `iterations`, `time` and `calls.<kind>`.
        measures: `error`, `gap` and the others, clipped from below at their resolution. NaN is not drawn.
        bands: With several seeds, the minimum and the maximum of each measure.
        bound_curves: The guarantees, except those that the others imply at every iteration.
        strongest: The strongest guarantee, and the rate of its bound.
    """

    result: MethodResult
    axes: dict[str, Vector]
    measures: dict[str, Vector]
    bands: dict[str, tuple[Vector, Vector]]
    bound_curves: list[BoundCurve]
    strongest: tuple[GuaranteeCheck, Rate] | None

    @property
    def ran_normally(self) -> bool:
        """Whether no seed diverged or failed."""
        return not any(run.status in (Status.DIVERGED, Status.FAILED) for run in self.result.runs)

    def has(self, axis: str, measure: str) -> bool:
        """Tell whether the curve has a point that can be shown on these log axes."""
        is_known = axis in self.axes and measure in self.measures
        return is_known and bool(np.any((self.axes[axis] > 0) & (self.measures[measure] > 0)))

    def observed_rate(self) -> Rate:
        """Return the rate at which the error fell."""
        if "error" not in self.measures or not self.ran_normally:
            return Rate("undecided")
        level = max(resolutions(run).get("error", 0.0) for run in self.result.runs)
        return classify(self.axes["iterations"], self.measures["error"], level)

    def thinned(self, buckets: int) -> "ConvergenceCurve":
        """Return the curve with fewer points, chosen so that its plot keeps every oscillation.

        The iterations are split into buckets of equal width in log k. The ends of the curve are kept, and so
        are the minimum and the maximum of each measure in each bucket.
        """
        log_k = np.log1p(self.axes["iterations"])
        if len(log_k) <= 2 * buckets:
            return self
        bucket = (log_k * (buckets / log_k[-1])).astype(np.intp)
        firsts = np.flatnonzero(np.diff(bucket, prepend=-1))
        columns = [sign * column for column in self.measures.values() for sign in (1, -1)]
        extremes = [np.lexsort((column, bucket))[firsts] for column in columns]
        kept = np.unique(np.concatenate([[0, 1, len(log_k) - 1], *extremes]))

        def cut(table: dict[str, Vector]) -> dict[str, Vector]:
            return {name: column[kept] for name, column in table.items()}

        bands = {name: (low[kept], high[kept]) for name, (low, high) in self.bands.items()}
        bound_curves = [replace(curve, bounds=cut(curve.bounds)) for curve in self.bound_curves]
        return ConvergenceCurve(
            self.result, cut(self.axes), cut(self.measures), bands, bound_curves, self.strongest
        )


def convergence_curves(ranking: Sequence[MethodResult]) -> list[ConvergenceCurve]:
    """Return the curve of each method that completed at least one iteration."""
    return [curve for result in ranking if (curve := _convergence_curve(result))]


def _convergence_curve(result: MethodResult) -> ConvergenceCurve | None:
    runs = [run for run in result.runs if run.recording.trace.iteration]
    if not any(len(run.recording.trace.iteration) > 1 for run in runs):
        return None
    iterations = np.unique(np.concatenate([run.recording.trace.iteration for run in runs]))
    rows = [np.searchsorted(run.recording.trace.iteration, iterations, side="right") - 1 for run in runs]
    axes = {name: _median(stack) for name, stack in _stacks(map(axes_of, runs), rows).items()}
    stacks = _stacks(map(plotted_measures, runs), rows)
    measures = {name: _median(stack) for name, stack in stacks.items()}
    bands = {name: _band(stack) for name, stack in stacks.items() if len(runs) > 1}
    bound_curves = list(_bound_curves(result.checks, runs, rows))
    drawn = [curve for curve in bound_curves if _is_worth_drawing(curve, bound_curves)]
    return ConvergenceCurve(
        result, axes, measures, bands, drawn, _strongest(bound_curves, axes["iterations"])
    )


def _strongest(bound_curves: Sequence[BoundCurve], iterations: Vector) -> tuple[GuaranteeCheck, Rate] | None:
    """Return the guarantee whose bound gets lowest, with the rate of that bound.

    A priori bounds are preferred, and then bounds on the gap. An a posteriori bound would only repeat the
    observed rate, so its rate is undecided. A superlinear fit is also reported as undecided, because a linear
    bound with a slow start looks the same.
    """

    def preference(curve: BoundCurve) -> tuple[bool, bool, float]:
        measure = curve.check.measure
        return curve.kind.a_posteriori, measure != "gap", float(np.nanmin(curve.bounds[measure]))

    if (best := min(bound_curves, key=preference, default=None)) is None:
        return None
    bound = best.bounds[best.check.measure]
    # A bound may rise at first, so the rate is fitted to its non-increasing upper envelope.
    falling = np.where(np.isnan(bound), np.nan, np.fmax.accumulate(bound[::-1])[::-1])
    rate = classify(iterations, falling)
    return best.check, Rate("undecided") if best.kind.a_posteriori or rate.kind == "superlinear" else rate


def axes_of(run: Run) -> dict[str, Vector]:
    """Return what the run had spent at each row of its trace. The time is the median over its repeats."""
    trace = run.recording.trace
    timings = [trace.seconds, *(repeat.curve for repeat in run.repeats if repeat.curve)]
    columns = {
        **({} if math.isnan(run.recording.effort.cost) else {"cost": trace.cost}),
        "iterations": trace.iteration,
        "time": np.median(timings, axis=0) if run.repeats else trace.seconds,
        **{f"calls.{kind}": column for kind, column in trace.calls.items()},
    }
    return {name: np.array(column, dtype=np.float64) for name, column in columns.items()}


def resolutions(run: Run) -> dict[str, float]:
    """Return the resolution of each measure that has one.

    Below its resolution, a measure shows only rounding error or the uncertainty of the optimum.
    """
    levels = {name: level for name, level in run.resolution.items() if math.isfinite(level)}
    if "gap" not in levels:
        return levels
    return {"error": max(levels["gap"] / run.problem.scale, EPSILON), "gap": levels["gap"], **levels}


def plotted_measures(run: Run) -> dict[str, Vector]:
    """Return the measures, clipped from below at their resolution.

    A value that is negative by more than the resolution cannot be shown on a log axis, and becomes NaN.
    """
    trace = run.recording.trace
    columns = {**trace.numbers, **trace.measures, "error": run.score.error, "gap": run.score.gap}
    measures = {}
    for name, level in resolutions(run).items():
        column = np.array(columns[name], dtype=np.float64)
        measures[name] = np.where(column >= -level, np.maximum(column, level), np.nan)
    return measures


def on_measures(run: Run, measure: str, bound: Sequence[float]) -> dict[str, Vector]:
    """Return a bound as a column for each measure that it can be plotted on.

    A bound is plotted on its own measure. A bound on the gap also bounds the error, if the error is the
    scaled gap.
    """
    levels, scale = resolutions(run), run.problem.scale
    if measure not in levels or not bound:
        return {}
    column = np.array(bound, dtype=np.float64)
    column[~(column >= levels[measure])] = np.nan
    if measure == "gap":
        scaled = np.maximum(run.score.gap, 0.0) / scale
        if np.allclose(run.score.error, scaled, rtol=1e-9, atol=levels["error"], equal_nan=True):
            return {"gap": column, "error": column / scale}
    return {measure: column}


def _bound_curves(
    checks: Sequence[GuaranteeCheck], runs: Sequence[Run], rows: Sequence[_Rows]
) -> Iterator[BoundCurve]:
    for index, check in enumerate(checks):
        kind = max((run.senses[index] for run in runs), key=lambda kind: kind.a_posteriori)
        drawn = (on_measures(run, check.measure, run.score.checks[index].bound) for run in runs)
        bounds = {name: _median(stack) for name, stack in _stacks(drawn, rows).items()}
        if any(np.isfinite(bound).any() for bound in bounds.values()):
            yield BoundCurve(check, kind, bounds)


def _is_worth_drawing(curve: BoundCurve, bound_curves: Sequence[BoundCurve]) -> bool:
    """Tell whether a bound is worth drawing: it was violated, or the others do not imply it everywhere."""
    measure, kind = curve.check.measure, curve.kind
    comparable = [
        other.bounds[measure]
        for other in bound_curves
        if other.check.measure == measure
        and other.kind.in_expectation <= kind.in_expectation
        and other.kind.best_so_far <= kind.best_so_far
        and other.kind.a_posteriori <= kind.a_posteriori
    ]
    is_ever_least = bool(np.any(curve.bounds[measure] <= np.fmin.reduce(comparable)))
    return is_ever_least or curve.check.verdict is Verdict.VIOLATED


def _stacks(seeds: Iterable[dict[str, Vector]], rows: Sequence[_Rows]) -> dict[str, Vector]:
    """Return an array of seeds × rows for each column that all seeds have."""
    tables = list(seeds)
    return {
        name: np.array([table[name][row] for table, row in zip(tables, rows, strict=True)])
        for name in tables[0]
        if all(name in table for table in tables)
    }


def _median(stack: Vector) -> Vector:
    """Return the median over seeds. A seed with NaN counts as the worst."""
    median = stack[0] if len(stack) == 1 else np.median(np.where(np.isnan(stack), np.inf, stack), axis=0)
    return np.where(np.isfinite(median), median, np.nan)


def _band(stack: Vector) -> tuple[Vector, Vector]:
    finite = np.where(np.isfinite(stack), stack, np.nan)
    return np.fmin.reduce(finite), np.fmax.reduce(finite)
