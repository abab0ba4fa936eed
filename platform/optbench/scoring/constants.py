"""The `c` that a theorem reads."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from optbench.contract.derived import true_constants
from optbench.contract.errors import Unknown, Unrecorded
from optbench.contract.geometry import Euclidean
from optbench.instances.reference import Judge
from optbench.running.job import Job
from optbench.storage.records import Trace

_ONLY_TRUE = frozenset({"L", "mu", "M", "R", "Theta", "minimizer", "optimum", "initial_gap"})
"""A method's estimate or parameter of one of these names never stands in for the problem's."""


class RunData:
    """Everything that is known about one run: constants, and columns that follow its trace."""

    def __init__(self, job: Job, judge: Judge, trace: Trace, gap: Sequence[float]) -> None:
        problem = judge.problem
        self.trace, self.parameters = trace, job.choice.parameters
        self.truths: dict[str, Any] = {
            **problem.structure,
            **true_constants(problem, own_geometry=job.choice.uses_geometry),
            "start": problem.start,
            "dimension": problem.start.size,
            "geometry": problem.geometry or Euclidean(),
            "target": job.instance.judge.target,  # as the method was told it
            "horizon": judge.settings.horizon,
            "noise": job.noise,
            "parameters": job.choice.parameters,
        }
        self.columns: dict[str, Sequence[float]] = {**trace.numbers, **trace.measures}
        if problem.minimizer is not None:
            self.truths["minimizer"] = problem.minimizer
        elif "distance" not in problem.measures:
            self.columns.pop("distance", None)
        if math.isfinite(judge.f_star):
            self.truths |= {"optimum": judge.f_star, "initial_gap": max(judge.initial_gap, 0.0)}
            self.columns["gap"] = gap
        # The rows up to the first iteration that was not recorded.
        self.unbroken = next((row for row, k in enumerate(trace.iteration) if k != row), len(trace.iteration))
        self._maxima: dict[str, list[float]] = {}

    def column(self, name: str) -> Sequence[float]:
        """Return a measure or a named number."""
        if name not in self.columns:
            raise Unknown(name)
        return self.columns[name]

    def maxima(self, name: str) -> list[float]:
        """Return the running maximum of a column, over the rows that have a number."""
        if name not in self._maxima:
            self._maxima[name] = np.fmax.accumulate(self.column(name)).tolist()
        return self._maxima[name]


class RowConstants:
    """The `Constants` of one row of a trace. It is moved from row to row, and keeps what does not change."""

    def __init__(self, evidence: RunData, row: int) -> None:
        self._evidence, self._row = evidence, row

    def __getattr__(self, name: str) -> Any:
        evidence = self._evidence
        if name in evidence.truths:
            return vars(self).setdefault(name, evidence.truths[name])
        if name not in _ONLY_TRUE:
            if name in evidence.trace.numbers:
                return _recorded(evidence.trace.numbers[name][self._row])
            if name in evidence.parameters:
                return vars(self).setdefault(name, evidence.parameters[name])
        raise Unknown(name)

    def along(self, bound: Callable[[int, Any], float | None], rows: range) -> list[float]:
        """Return a bound at each of the rows, with NaN where it says nothing."""
        iterations, column = self._evidence.trace.iteration, []
        for self._row in rows:
            try:
                value = bound(iterations[self._row], self)
            except (Unrecorded, OverflowError, ZeroDivisionError):  # a bound that is infinite says nothing
                value = None
            column.append(math.nan if value is None or value == math.inf else float(value))
        return column

    @property
    def calls(self) -> Mapping[str, int]:
        """The calls of each kind up to this row."""
        return {kind: column[self._row] for kind, column in self._evidence.trace.calls.items()}

    def measured(self, measure: str, back: int = 0) -> float:
        """Return a column's number at this iteration, or `back` iterations before it."""
        column, iterations, row = self._evidence.column(measure), self._evidence.trace.iteration, self._row
        if not 0 <= back <= row or iterations[row - back] != iterations[row] - back:
            raise Unrecorded
        # A gap below 0 is rounding, and theorems take its roots.
        return max(_recorded(column[row - back]), 0.0 if measure == "gap" else -math.inf)

    def largest(self, measure: str) -> float:
        """Return a column's maximum up to this row."""
        maxima = self._evidence.maxima(measure)
        if self._row >= self._evidence.unbroken:
            raise Unrecorded
        return _recorded(maxima[self._row])


def _recorded(number: float) -> float:
    if math.isnan(number):
        raise Unrecorded
    return number
