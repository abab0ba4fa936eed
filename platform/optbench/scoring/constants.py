"""The argument `c` of a guarantee's bound: the constants of the problem, and the run's own numbers."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from optbench.contract.derived import knowledge
from optbench.contract.errors import Unknown, UnknownMeasure, Unrecorded
from optbench.contract.vocabulary import NEVER_ESTIMATED
from optbench.instances.reference import Reference
from optbench.running.job import Job
from optbench.storage.records import Trace


class RunData:
    """Everything that a theorem may read about one run.

    Attributes:
        job: What was run.
        problem: The host's copy.
        trace: The recorded iterations.
        gap: f − f* at each row of the trace, or NaN.
        constants: What does not change during the run, by name.
        columns: The measures and the steps' named numbers, with an entry for each row.
        consecutive_rows: The number of rows before the first iteration that was not recorded.
    """

    def __init__(self, job: Job, reference: Reference, trace: Trace) -> None:
        self.job, self.problem, self.trace = job, reference.problem, trace
        self.gap = [value - reference.f_star for value in trace.measures.get("value", ())]
        self.constants: dict[str, Any] = {
            **knowledge(self.problem, own_geometry=job.choice.uses_geometry),
            **job.run_constants,
            "parameters": job.choice.parameters,
        }
        self.columns: dict[str, Sequence[float]] = {**trace.numbers, **trace.measures}
        if self.problem.minimizer is not None:
            self.constants["minimizer"] = self.problem.minimizer
        elif "distance" not in self.problem.measures:
            self.columns.pop("distance", None)
        if math.isfinite(reference.f_star):
            self.constants["initial_gap"] = max(reference.initial_gap, 0.0)
            self.columns["gap"] = self.gap
        skips = (row for row, k in enumerate(trace.iteration) if k != row)
        self.consecutive_rows = next(skips, len(trace.iteration))
        self._maxima: dict[str, list[float]] = {}

    def column(self, name: str) -> Sequence[float]:
        """Return a measure or a named number."""
        if name not in self.columns:
            raise UnknownMeasure(name)
        return self.columns[name]

    def maxima(self, name: str) -> list[float]:
        """Return the running maximum of a column, ignoring NaN."""
        if name not in self._maxima:
            self._maxima[name] = np.fmax.accumulate(self.column(name)).tolist()
        return self._maxima[name]


class RowConstants:
    """The `Constants` at one row of a trace. `along` moves the row, and constants are looked up only once."""

    def __init__(self, data: RunData, row: int) -> None:
        self._data, self._row = data, row
        self._has_read_run = False

    def __getattr__(self, name: str) -> Any:
        data = self._data
        if name in data.constants:
            return vars(self).setdefault(name, data.constants[name])
        self._has_read_run |= name in data.trace.numbers
        if name not in NEVER_ESTIMATED:
            if name in data.trace.numbers:
                return _recorded(data.trace.numbers[name][self._row])
            if name in data.job.choice.parameters:
                return vars(self).setdefault(name, data.job.choice.parameters[name])
        raise Unknown(name)

    def along(self, bound: Callable[[int, Any], float | None], rows: range) -> tuple[list[float], bool]:
        """Return a bound at each row, with NaN where it is undefined or infinite.

        Also tell whether the bound asked, for any of those values, for what the run measured or reported.
        """
        iterations, column, a_posteriori = self._data.trace.iteration, [], False
        for self._row in rows:
            self._has_read_run = False
            try:
                value = bound(iterations[self._row], self)
            except (Unrecorded, OverflowError, ZeroDivisionError):
                value = None
            column.append(math.nan if value is None or value == math.inf else float(value))
            a_posteriori |= self._has_read_run and not math.isnan(column[-1])
        return column, a_posteriori

    @property
    def calls(self) -> Mapping[str, int]:
        """The calls of each kind up to this row."""
        return {kind: column[self._row] for kind, column in self._data.trace.calls.items()}

    def measured(self, measure: str, back: int = 0) -> float:
        """Return a column's number at this iteration, or `back` iterations before it."""
        column, iterations, row = self._data.column(measure), self._data.trace.iteration, self._row
        self._has_read_run = True
        if not 0 <= back <= row or iterations[row - back] != iterations[row] - back:
            raise Unrecorded
        # A gap below 0 is rounding error, and theorems take the gap's square root.
        return max(_recorded(column[row - back]), 0.0 if measure == "gap" else -math.inf)

    def largest(self, measure: str) -> float:
        """Return a column's maximum up to this row."""
        maxima = self._data.maxima(measure)
        self._has_read_run = True
        if self._row >= self._data.consecutive_rows:
            raise Unrecorded
        return _recorded(maxima[self._row])


def _recorded(number: float) -> float:
    if math.isnan(number):
        raise Unrecorded
    return number
