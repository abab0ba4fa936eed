"""A fixed-step method as a table of coefficients."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optbench.contract.arrays import Vector

_SAME = 1e-14
"""The relative difference up to which two rows of coefficients are one point."""
_FLATTEST = 1e-9
"""On a parabola with no curvature the start is a minimizer too, and no method is run from one."""


@dataclass(frozen=True, eq=False)
class Scheme:
    """Points as combinations of the start and the answers: a row holds the coefficients of x₀, g₀, g₁, ….

    Attributes:
        queries: Where it asks for the K gradients.
        outputs: The N points that it yields.
    """

    queries: Vector
    outputs: Vector

    def layout(self, *, best: bool) -> "Layout":
        """Return the points that matter to the last output, or to the best of the start and all outputs.

        A point that comes twice is listed once. A second copy would leave the program with no interior.
        """
        measured = np.vstack([np.eye(1, self.outputs.shape[1]), self.outputs]) if best else self.outputs[-1:]
        rows = np.vstack([np.eye(1, self.outputs.shape[1]), self.queries, measured])
        basis = np.eye(
            rows.shape[1], len(rows) + 1
        )  # x₀ and the answers, in the gradients of distinct points
        points: list[Vector] = []
        places = []
        for k, row in enumerate(rows):
            x = row @ basis
            same = (i for i, y in enumerate(points) if np.abs(x - y).max() <= _SAME * np.abs(x).max())
            places.append(place := next(same, len(points)))
            if place == len(points):
                points.append(x)
            if 1 <= k <= len(self.queries):
                basis[k] = np.eye(1, len(x), place + 1)
        return Layout(np.array(points)[:, : len(points) + 1], sorted(set(places[-len(measured) :])))


@dataclass(frozen=True, eq=False)
class Layout:
    """Distinct points, the start first.

    Attributes:
        coefficients: Row i gives point i in terms of x₀ and of the gradients at the points before it.
        measured: The points over which the smallest measure is taken.
    """

    coefficients: Vector
    measured: Sequence[int]

    def follow(self, start: Vector, gradient: Callable[[int, Vector], Vector]) -> tuple[Vector, Vector]:
        """Return the points and the gradients as rows, given gradient(i, xᵢ)."""
        basis = np.zeros((len(self.coefficients) + 1, start.size))
        basis[0] = start
        for i, row in enumerate(self.coefficients):
            basis[i + 1] = gradient(i, row @ basis)
        return self.coefficients @ basis, basis[1:]

    def on_parabolas(self, mu: float) -> tuple[Vector, Vector]:
        """Return curvatures λ from μ to 1 and, in a column for each, the points on λx²/2 from x₀ = 1."""
        curvatures = np.linspace(max(mu, _FLATTEST), 1, 200)
        return curvatures, self.follow(np.ones_like(curvatures), lambda _, x: curvatures * x)[0]
