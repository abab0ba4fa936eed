"""Quadratic functions, evaluated around their minimizer so that nothing cancels there."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from optbench import Optimum, Problem, Vector
from optbench_problems.numerics.accuracy import EPSILON, EXTENDED_EPSILON, TARGET, product_error
from optbench_problems.numerics.exact_residual import exact_residual
from optbench_problems.numerics.matrices import (
    HESSIAN_LIMIT,
    Matrix,
    dense,
    extended_product,
    read_only,
    row_entries,
)
from optbench_problems.numerics.products import product, shared_product
from optbench_problems.numerics.spectrum import Operator
from optbench_problems.objectives.coordinates import with_coordinates

_REFINEMENTS = 4


class Bowl:
    """f(x) = ½⟨A(x − centre), x − centre⟩."""

    def __init__(self, A: Matrix, centre: Vector) -> None:
        self.A, self.centre = read_only(A), read_only(centre)
        self._slope: Vector = read_only(np.zeros(len(centre)))  # ∇f(centre)
        self._times, self._shared_times = product(self.A), shared_product(self.A)

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        """Return f(x) and ∇f(x)."""
        d = x - self.centre
        g = self._shared_times(d)
        return 0.5 * float(d.dot(g)), g

    def value(self, x: Vector) -> float:
        """Return f(x)."""
        return self.value_and_gradient(x)[0]

    def gradient(self, x: Vector) -> Vector:
        """Return ∇f(x)."""
        return self._shared_times(x - self.centre)

    def hessian(self, x: Vector) -> Vector:
        """Return A."""
        return np.array(dense(self.A))

    def hessian_diagonal(self, x: Vector) -> Vector:
        """Return the diagonal of A."""
        return np.array(self.A.diagonal())

    def hvp(self, x: Vector, v: Vector) -> Vector:
        """Return Av."""
        return self._times(v)

    def partial_derivative(self, x: Vector, i: int) -> float:
        """Return ∂ᵢf(x), from one row of A."""
        columns, entries = row_entries(self.A, i)
        return float(entries.dot(x[columns] - self.centre[columns]) + self._slope[i])

    def partial_on_line(self, x: Vector, v: Vector, t: float, i: int) -> float:
        """Return ∂ᵢf(x + tv)."""
        columns, entries = row_entries(self.A, i)
        return float(entries.dot(x[columns] + t * v[columns] - self.centre[columns]) + self._slope[i])

    def coordinate_constants(self) -> Vector:
        """Return the diagonal of A."""
        return np.array(self.A.diagonal())

    def oracles(self) -> dict[str, Callable[..., Any]]:
        """Return the oracles, with the Hessian only if it is small enough to be dense."""
        return {
            "value": self.value,
            "gradient": self.gradient,
            "value_and_gradient": self.value_and_gradient,
            **({"hessian": self.hessian} if self.centre.size <= HESSIAN_LIMIT else {}),
            "hessian_diagonal": self.hessian_diagonal,
            "hvp": self.hvp,
        }


class LinearSystem(Bowl):
    """f(x) = ½⟨Ax, x⟩ − ⟨b, x⟩, expanded around 0 or the solution of Ax = b, whichever is nearer to x."""

    def __init__(self, A: Matrix, b: Vector, solve: Operator) -> None:
        x = solve(b)
        for _ in range(_REFINEMENTS):
            x = x - solve((extended_product(A, x) - b).astype(np.float64))
        super().__init__(A, x)
        slope, self._error = extended_product(A, x) - b, product_error(A, x, EXTENDED_EPSILON)
        if self._error @ abs(x) > TARGET * (b @ x) / 4:  # as it is from a condition number of about 10⁷
            exact = exact_residual(A, x, b)
            slope = exact.astype(np.longdouble)
            # The second term stands for the rounding of the sum that gives the level.
            self._error = EPSILON * abs(exact) + (x.size**0.5 + 2) * EXTENDED_EPSILON * abs(exact - b)
        self._b, self._slope = read_only(b), read_only(slope.astype(np.float64))
        self._level, self._midway = float((slope - b) @ x / 2), float(x @ x) / 2

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        """Return f(x) and ∇f(x)."""
        if x @ self.centre < self._midway:
            g = self._shared_times(x) - self._b
            return 0.5 * float(x @ (g - self._b)), g
        d = x - self.centre
        g = self._shared_times(d) + self._slope
        return self._level + 0.5 * float(d @ (g + self._slope)), g

    def gradient(self, x: Vector) -> Vector:
        """Return ∇f(x)."""
        if x @ self.centre < self._midway:
            return np.asarray(self._shared_times(x) - self._b)
        return self._shared_times(x - self.centre) + self._slope

    def optimum(self, mu: float, solve: Operator) -> Optimum:
        """Return the value at the solution, which is above f* by ½⟨A⁻¹∇f, ∇f⟩."""
        error = self._error
        # A passed the test of definiteness by more than rounding, so a solve is right within a factor 2.
        gap = 2 * (abs(float(self._slope @ solve(self._slope))) + float(error @ error) / mu)
        rounding = float(error @ abs(self.centre)) / 2 + 4 * EPSILON * abs(self._level)
        return Optimum(self._level, "certified", gap + rounding, "residual of the linear system")


def with_columns(problem: Problem, f: Bowl) -> Problem:
    """Return the problem with f's coordinates, and with `column(j)` = ∇f(eⱼ), which is Aeⱼ if ∇f(0) = 0."""
    n = len(f.centre)
    at_zero = read_only(f.gradient(np.zeros(n)))

    def column(j: int) -> Vector:
        rows, entries = row_entries(f.A, j)
        g: Vector = at_zero.copy()
        g[rows] += entries
        return g

    # No entry of a positive semidefinite matrix is larger than its largest diagonal one.
    largest = float(f.A.diagonal().max() + abs(at_zero).max()) * (1 + 4 * EPSILON)
    return replace(
        with_coordinates(replace(problem, oracles={**problem.oracles, "column": column}), f),
        constants={**problem.constants, "M_column": largest},
        costs={**problem.costs, "column": 1 / n},
    )
