"""A study's request for a run, and the finished run that the study's statistics read."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optbench.contract.arrays import Vector


@dataclass(frozen=True)
class Request:
    """A problem and a method as on the command line, a seed, and the limits as `compare` names them."""

    problem: str
    method: str
    seed: int
    limits: tuple[tuple[str, Any], ...]


class Bound(NamedTuple):
    """A theorem's bound on a measure, at each recorded iteration: NaN where the theorem gives no bound."""

    statement: str
    measure: str
    column: Vector


@dataclass(frozen=True, eq=False)
class Trial:
    """One finished run. `trial[name]` is a column with an entry for each recorded iteration, from the start.

    The columns are those of `Results.traces`: iteration, cost, value, gap, error, the problem's measures,
    `calls.<kind>` and `step.<name>`. There are no times, so that an outcome is the same on any machine.

    Attributes:
        is_solved: Whether the run reached the sweep's `tol` or `atol`.
        constants: The problem's constants, with `dimension`, `optimum` and `initial_gap`.
        parameters: All of the method's parameters.
    """

    is_solved: bool
    constants: Mapping[str, float]
    parameters: Mapping[str, Any]
    _columns: Mapping[str, Sequence[float]]
    _bounds: Sequence[Bound]
    _floors: Sequence[Bound]

    def __getitem__(self, name: str) -> Vector:
        if name not in self._columns:
            raise LookupError(f"the run has no column {name!r}, only {', '.join(self._columns)}")
        return np.asarray(self._columns[name], dtype=np.float64)

    def last(self, name: str) -> float:
        """Return a column's entry at the last iteration."""
        return float(self[name][-1])

    def to_target(self, name: str = "iteration") -> float:
        """Return a column's entry where the run was solved, or infinity for an unsolved run."""
        return self.last(name) if self.is_solved else math.inf

    def first(self, condition: NDArray[np.bool_], name: str = "iteration") -> float:
        """Return a column's entry where a condition on the columns first holds, or infinity."""
        return float(self[name][np.argmax(condition)]) if condition.any() else math.inf

    def bound(self, measure: str = "gap", containing: str = "") -> Vector:
        """Return the least applicable guarantee on a measure, among those whose statement has this text."""
        return np.asarray(np.fmin.reduce(_picked(self._bounds, measure, containing, "guarantee")))

    def floor(self, measure: str = "gap", containing: str = "") -> Vector:
        """Return the greatest lower bound that applies to the run, selected as in `bound`."""
        return np.asarray(np.fmax.reduce(_picked(self._floors, measure, containing, "lower bound")))


Trials: TypeAlias = Callable[[Request], Trial]
"""The host's function that returns the finished run for a request."""


def _picked(bounds: Sequence[Bound], measure: str, containing: str, kind: str) -> list[Vector]:
    columns = [item.column for item in bounds if item.measure == measure and containing in item.statement]
    if not columns:
        qualifier = f" with {containing!r}" if containing else ""
        raise LookupError(f"no {kind} on the {measure}{qualifier} applies")
    return columns
