"""A fixed-step method as a table of coefficients."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optbench.contract.arrays import Vector

_SAME = 1e-14
"""The relative difference up to which two rows of coefficients are one point."""
_LEAST_CURVATURE = 1e-9
"""With zero curvature the start would be a minimizer, and a run from a minimizer ends at once."""


@dataclass(frozen=True, eq=False)
class Scheme:
    """A method's points as linear combinations. A row holds the coefficients of x₀ and gradients g₀, g₁, ….

    Attributes:
        queries: The K points at which the method evaluates a gradient.
        outputs: The N points that the method yields.
    """

    queries: Vector
    outputs: Vector

    def layout(self, *, best: bool) -> "Layout":
        """Return the SDP's points: the start, the queries, and the last output (all outputs if `best`).

        A repeated point is listed once. With a second copy, the SDP would have no strictly feasible point.
        """
        measured = np.vstack([np.eye(1, self.outputs.shape[1]), self.outputs]) if best else self.outputs[-1:]
        rows = np.vstack([np.eye(1, self.outputs.shape[1]), self.queries, measured])
        # Expresses x₀ and each query's gradient in terms of x₀ and the gradients at the distinct points.
        basis = np.eye(rows.shape[1], len(rows) + 1)
        points: list[Vector] = []
        indices = []
        for k, row in enumerate(rows):
            x = row @ basis
            same = (i for i, y in enumerate(points) if np.abs(x - y).max() <= _SAME * np.abs(x).max())
            indices.append(index := next(same, len(points)))
            if index == len(points):
                points.append(x)
            if 1 <= k <= len(self.queries):
                basis[k] = np.eye(1, len(x), index + 1)
        return Layout(np.array(points)[:, : len(points) + 1], sorted(set(indices[-len(measured) :])))


@dataclass(frozen=True, eq=False)
class Layout:
    """The distinct points of a scheme. The first is the start.

    Attributes:
        coefficients: Row i gives point i in terms of x₀ and of the gradients at the points before it.
        measured: The indices of the points over which the smallest measure is taken.
    """

    coefficients: Vector
    measured: Sequence[int]

    def simulate(self, start: Vector, gradient: Callable[[int, Vector], Vector]) -> tuple[Vector, Vector]:
        """Return the points and the gradients as rows, given gradient(i, xᵢ)."""
        basis = np.zeros((len(self.coefficients) + 1, start.size))
        basis[0] = start
        for i, row in enumerate(self.coefficients):
            basis[i + 1] = gradient(i, row @ basis)
        return self.coefficients @ basis, basis[1:]

    def on_parabolas(self, mu: float) -> tuple[Vector, Vector]:
        """Return curvatures λ from μ to 1 and, in a column for each, the points on λx²/2 from x₀ = 1."""
        curvatures = np.linspace(max(mu, _LEAST_CURVATURE), 1, 200)
        return curvatures, self.simulate(np.ones_like(curvatures), lambda _, x: curvatures * x)[0]
