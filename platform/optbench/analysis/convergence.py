"""A method's course on a problem, ready to be drawn: the median over its seeds, with its bounds."""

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
    """A guarantee that applies, as a bound on each measure that it can be drawn on. NaN is not drawn."""

    check: GuaranteeCheck
    sense: BoundKind
    bounds: dict[str, Vector]


@dataclass(frozen=True, eq=False)
class ConvergenceCurve:
    """Columns with an entry for each of some iterations. A seed that has ended stays where it ended.

    Attributes:
        standing: Whose it is.
        axes: `cost` if it is known, `iterations`, `time` and `calls.<kind>`.
        measures: `error`, `gap` and the others, raised to their resolution. NaN is not drawn.
        bands: With several seeds, the least and the greatest of each measure.
        promises: The guarantees, less those that the others imply at every iteration.
        promised: The strongest guarantee, and the rate of its bound.
    """

    standing: MethodResult
    axes: dict[str, Vector]
    measures: dict[str, Vector]
    bands: dict[str, tuple[Vector, Vector]]
    promises: list[BoundCurve]
    promised: tuple[GuaranteeCheck, Rate] | None

    @property
    def is_sound(self) -> bool:
        """Whether no seed diverged or failed."""
        return not any(run.status in (Status.DIVERGED, Status.FAILED) for run in self.standing.runs)

    def has(self, axis: str, measure: str) -> bool:
        """Tell whether it has a point to show on these log axes."""
        is_known = axis in self.axes and measure in self.measures
        return is_known and bool(np.any((self.axes[axis] > 0) & (self.measures[measure] > 0)))

    def observed_rate(self) -> Rate:
        """Return the rate at which the error fell."""
        if "error" not in self.measures or not self.is_sound:
            return Rate("undecided")
        level = max(resolutions(run).get("error", 0.0) for run in self.standing.runs)
        return classify(self.axes["iterations"], self.measures["error"], level)

    def thinned(self, buckets: int) -> "ConvergenceCurve":
        """Keep the ends, and each measure's least and greatest in buckets of equal width in log k."""
        place = np.log1p(self.axes["iterations"])
        if len(place) <= 2 * buckets:
            return self
        bucket = (place * (buckets / place[-1])).astype(np.intp)
        firsts = np.flatnonzero(np.diff(bucket, prepend=-1))
        columns = [sign * column for column in self.measures.values() for sign in (1, -1)]
        extremes = [np.lexsort((column, bucket))[firsts] for column in columns]
        kept = np.unique(np.concatenate([[0, 1, len(place) - 1], *extremes]))

        def cut(table: dict[str, Vector]) -> dict[str, Vector]:
            return {name: column[kept] for name, column in table.items()}

        bands = {name: (low[kept], high[kept]) for name, (low, high) in self.bands.items()}
        promises = [replace(promise, bounds=cut(promise.bounds)) for promise in self.promises]
        return ConvergenceCurve(
            self.standing, cut(self.axes), cut(self.measures), bands, promises, self.promised
        )


def courses_of(ranking: Sequence[MethodResult]) -> list[ConvergenceCurve]:
    """Return the course of each method that made an iteration."""
    return [course for standing in ranking if (course := _course(standing))]


def _course(standing: MethodResult) -> ConvergenceCurve | None:
    runs = [run for run in standing.runs if run.recording.trace.iteration]
    if not any(len(run.recording.trace.iteration) > 1 for run in runs):
        return None
    iterations = np.unique(np.concatenate([run.recording.trace.iteration for run in runs]))
    rows = [np.searchsorted(run.recording.trace.iteration, iterations, side="right") - 1 for run in runs]
    axes = {name: _median(stack) for name, stack in _stacks(map(axes_of, runs), rows).items()}
    stacks = _stacks(map(plotted_measures, runs), rows)
    measures = {name: _median(stack) for name, stack in stacks.items()}
    bands = {name: _band(stack) for name, stack in stacks.items() if len(runs) > 1}
    promises = list(_promises(standing.checks, runs, rows))
    drawn = [promise for promise in promises if _matters(promise, promises)]
    return ConvergenceCurve(standing, axes, measures, bands, drawn, _promised(promises, axes["iterations"]))


def _promised(promises: Sequence[BoundCurve], iterations: Vector) -> tuple[GuaranteeCheck, Rate] | None:
    """Take the bound that ends lowest, of those known in advance and on the gap if there are any.

    One that follows the run would only echo the observed rate, so it promises none. Nor is a fit trusted to
    promise a superlinear rate: a linear bound with a slow start looks the same.
    """

    def place(promise: BoundCurve) -> tuple[bool, bool, float]:
        measure = promise.check.measure
        return promise.sense.a_posteriori, measure != "gap", float(np.nanmin(promise.bounds[measure]))

    if (best := min(promises, key=place, default=None)) is None:
        return None
    bound = best.bounds[best.check.measure]
    falling = np.where(np.isnan(bound), np.nan, np.fmax.accumulate(bound[::-1])[::-1])  # it may rise at first
    rate = classify(iterations, falling)
    return best.check, Rate("undecided") if best.sense.a_posteriori or rate.kind == "superlinear" else rate


def axes_of(run: Run) -> dict[str, Vector]:
    """Return what the run had spent at each row. The time is the median of its timings."""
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
    """Return the level below which each measure says nothing. A measure with no such level is left out."""
    levels = {name: level for name, level in run.resolution.items() if math.isfinite(level)}
    if "gap" not in levels:
        return levels
    return {"error": max(levels["gap"] / run.problem.scale, EPSILON), "gap": levels["gap"], **levels}


def plotted_measures(run: Run) -> dict[str, Vector]:
    """Return the measures, none below its resolution. What is clearly negative has no place on a log axis."""
    trace = run.recording.trace
    columns = {**trace.numbers, **trace.measures, "error": run.score.error, "gap": run.score.gap}
    measures = {}
    for name, level in resolutions(run).items():
        column = np.array(columns[name], dtype=np.float64)
        measures[name] = np.where(column >= -level, np.maximum(column, level), np.nan)
    return measures


def on_measures(run: Run, measure: str, bound: Sequence[float]) -> dict[str, Vector]:
    """Return a bound on its own measure. One on the gap also bounds an error that is the scaled gap."""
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


def _promises(
    checks: Sequence[GuaranteeCheck], runs: Sequence[Run], rows: Sequence[_Rows]
) -> Iterator[BoundCurve]:
    for index, check in enumerate(checks):
        sense = max((run.senses[index] for run in runs), key=lambda sense: sense.a_posteriori)
        drawn = (on_measures(run, check.measure, run.score.checks[index].bound) for run in runs)
        bounds = {name: _median(stack) for name, stack in _stacks(drawn, rows).items()}
        if any(np.isfinite(bound).any() for bound in bounds.values()):
            yield BoundCurve(check, sense, bounds)


def _matters(promise: BoundCurve, promises: Sequence[BoundCurve]) -> bool:
    measure, sense = promise.check.measure, promise.sense
    rivals = [
        other.bounds[measure]
        for other in promises
        if other.check.measure == measure
        and other.sense.in_expectation <= sense.in_expectation
        and other.sense.best_so_far <= sense.best_so_far
        and other.sense.a_posteriori <= sense.a_posteriori
    ]
    is_ever_least = bool(np.any(promise.bounds[measure] <= np.fmin.reduce(rivals)))
    return is_ever_least or promise.check.verdict is Verdict.VIOLATED


def _stacks(seeds: Iterable[dict[str, Vector]], rows: Sequence[_Rows]) -> dict[str, Vector]:
    """Return an array of seeds × rows for each column that all seeds have."""
    tables = list(seeds)
    return {
        name: np.array([table[name][row] for table, row in zip(tables, rows, strict=True)])
        for name in tables[0]
        if all(name in table for table in tables)
    }


def _median(stack: Vector) -> Vector:
    """A seed with no number counts as the worst."""
    median = stack[0] if len(stack) == 1 else np.median(np.where(np.isnan(stack), np.inf, stack), axis=0)
    return np.where(np.isfinite(median), median, np.nan)


def _band(stack: Vector) -> tuple[Vector, Vector]:
    finite = np.where(np.isfinite(stack), stack, np.nan)
    return np.fmin.reduce(finite), np.fmax.reduce(finite)
