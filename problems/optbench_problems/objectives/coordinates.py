"""Partial derivatives, each for about the price of one column of the matrix."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from optbench import Problem, Query, Vector
from optbench_problems.geometry.combine import with_coordinate_prox
from optbench_problems.numerics.accuracy import sum_error
from optbench_problems.numerics.matrices import Matrix, column_norms, is_dense, read_only, row_entries
from optbench_problems.objectives.components import Slopes

_SWEEPS = 4  # between fresh products, which keep the rounding of the updates from adding up
_FEW = 16  # a product is updated if at most one entry in so many has changed
_LEAP = 100.0  # undoing a move so much longer than x would leave its rounding behind


class Coordinates(Protocol):
    """A smooth function, seen one coordinate at a time."""

    def partial_derivative(self, x: Vector, i: int) -> float:
        """Return ∂ᵢf(x)."""

    def partial_on_line(self, x: Vector, v: Vector, t: float, i: int) -> float:
        """Return ∂ᵢf(x + tv). It is cheap while x and v change in few entries, whatever t does."""

    def coordinate_constants(self) -> Vector:
        """Return the Lᵢ with ∂ᵢᵢf ≤ Lᵢ."""


def with_coordinates(problem: Problem, f: Coordinates) -> Problem:
    """Return the problem with what coordinate methods need. f is its smooth part."""
    oracles: dict[str, Callable[..., Any] | Query] = {
        "partial_derivative": f.partial_derivative,
        "partial_on_line": Query(f.partial_on_line, counts={"partial_derivative": 1}),
    }
    structure = {**problem.structure, "coordinate_L": read_only(f.coordinate_constants())}
    return with_coordinate_prox(replace(problem, oracles={**problem.oracles, **oracles}, structure=structure))


class LinearModel:
    """The coordinates of f(x) = (1/m) Σ φⱼ(⟨aⱼ, x⟩) + (l2/2)‖x‖², where φⱼ″ ≤ curvature."""

    def __init__(self, A: Matrix, At: Matrix, slopes: Slopes, curvature: float, l2: float = 0.0) -> None:
        self._A, self._At, self._slopes, self._curvature, self._l2 = A, At, slopes, curvature, l2
        self._m: int = A.shape[0]

    @cached_property
    def _columns(self) -> Matrix:
        """Aᵀ, laid out by rows only once a method asks for one."""
        return np.ascontiguousarray(self._At) if is_dense(self._At) else self._At

    @cached_property
    def _products(self) -> tuple["_Product", "_Product"]:
        return _Product(self._A, self._columns), _Product(self._A, self._columns)

    def partial_derivative(self, x: Vector, i: int) -> float:
        """Return ∂ᵢf(x)."""
        rows, entries = row_entries(self._columns, i)
        z = self._products[0].at(x)[rows]
        return float(entries.dot(self._slopes(z, rows)) / self._m + self._l2 * x[i])

    def partial_on_line(self, x: Vector, v: Vector, t: float, i: int) -> float:
        """Return ∂ᵢf(x + tv)."""
        rows, entries = row_entries(self._columns, i)
        z = self._products[0].at(x)[rows] + t * self._products[1].at(v)[rows]
        return float(entries.dot(self._slopes(z, rows)) / self._m + self._l2 * (x[i] + t * v[i]))

    def coordinate_constants(self) -> Vector:
        """Return the Lᵢ, which are 0 for an empty column with no penalty."""
        L = self._curvature * column_norms(self._A) ** 2 / self._m + self._l2
        return L + sum_error(1.0, self._m) * L


class _Product:
    """Ax, kept up to date while x changes in a few entries at a time. Callers must not change it."""

    def __init__(self, A: Matrix, columns: Matrix) -> None:
        self._A, self._columns = A, columns
        self._x, self._z = np.full(A.shape[1], np.nan), np.zeros(A.shape[0])
        self._few, self._updates_left = max(1, A.shape[1] // _FEW), -1

    def at(self, x: Vector) -> Vector:
        changed = (x != self._x).nonzero()[0].tolist()
        self._updates_left -= len(changed)
        if len(changed) > self._few or self._updates_left < 0:
            return self._afresh(x)
        for i in changed:
            old, new = self._x.item(i), x.item(i)
            if not (abs(old) <= _LEAP * abs(new) or abs(old) <= _LEAP * abs(x).max()):
                return self._afresh(x)
            rows, entries = row_entries(self._columns, i)
            self._z[rows] += (new - old) * entries
            self._x[i] = new
        return self._z

    def _afresh(self, x: Vector) -> Vector:
        self._x, self._z = np.array(x, dtype=np.float64), np.asarray(self._A @ x)
        self._updates_left = _SWEEPS * len(x)
        return self._z
