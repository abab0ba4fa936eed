"""Sample points at which to test a problem's oracles, constants and optimum."""

from itertools import combinations, pairwise

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.derived import noiseless, offered_oracles
from optbench.instances.measures import objective_of, violation_of
from optbench.instances.reference import Reference

_POINTS = 30
_LOCAL = "local-constants"
_CURVATURE_DIMENSION = 300
"""Up to this dimension the Hessian is formed by finite differences. Above, power iteration is used."""
_POWER_STEPS = 200
_NEAR = 1e-3
"""The relative distance between the points of a close pair."""


class Samples:
    """A problem's noiseless oracles, and points that are no further from the minimizer than the start is.

    Iterates usually stay in that region, so constants such as M must hold there.

    Attributes:
        points: The sample points. The objective is finite at each.
        feasible: The sample points that satisfy the constraints.
    """

    def __init__(self, reference: Reference) -> None:
        self.reference, self.problem = reference, reference.problem
        self.oracles = {
            kind: f for kind, query in offered_oracles(self.problem).items() if (f := noiseless(query))
        }
        self.rng = np.random.default_rng(0)
        self.objective, self._violation = objective_of(self.problem), violation_of(self.problem)
        start = self.problem.start
        self._centre = start if self.problem.minimizer is None else self.problem.minimizer
        self.radius = float(np.linalg.norm(start - self._centre)) or 0.1
        self.points = [x for x in (self._draw() for _ in range(_POINTS)) if np.isfinite(self.objective(x))]
        self.feasible = [x for x in self.points if self.is_feasible(x)]

    def is_feasible(self, x: Vector) -> bool:
        """Tell whether a point satisfies the constraints up to rounding error."""
        return self._violation is None or self._violation(x) <= 1e-12

    def direction(self) -> Vector:
        """Return a random unit vector."""
        v = self.rng.standard_normal(self.problem.start.shape)
        return v / float(np.linalg.norm(v))

    def pairs(self) -> list[tuple[Vector, Vector]]:
        """Return pairs that are far apart, close together, and along the directions of extreme curvature."""
        inside = self.points if "constraints" in self.problem.shape else self.feasible
        pairs = [
            *combinations(inside[: _POINTS // 2], 2),
            *((x, x + _NEAR * (y - x)) for x, y in pairwise(inside)),
        ]
        if (
            "gradient" in self.oracles
            and "set" not in self.problem.shape
            and _LOCAL not in self.problem.properties
        ):
            # Random directions see only the mean curvature, and would pass an L that is far too small.
            for x in (self._centre, self.problem.start, *inside[:1]):
                pairs += [
                    (x, y)
                    for v in self._extreme_directions(x)
                    if np.isfinite(self.objective(y := x + _NEAR * self.radius * v))
                ]
        return pairs

    def _draw(self) -> Vector:
        start, centre = self.problem.start, self._centre
        x = centre + self.radius * self.direction()
        if _LOCAL in self.problem.properties:  # the constants hold only between the start and the minimizer
            x = np.clip(x, np.minimum(start, centre), np.maximum(start, centre))
        if "set" in self.problem.shape and "project" in self.oracles:
            x = self.oracles["project"](x)
        elif "lmo" in self.oracles:
            x = self.oracles["lmo"](np.abs(self.direction()))  # some LMOs take only positive costs
        mixed: Vector = np.tensordot(self.rng.dirichlet([0.7] * 3), [x, start, centre], axes=1)
        return mixed

    def _extreme_directions(self, x: Vector) -> list[Vector]:
        """Return the directions of least and greatest curvature at x. In high dimension, only the latter."""
        gradient, step = self.oracles["gradient"], 1e-6 * self.radius
        g = np.array(gradient(x))

        def curvature(v: Vector) -> Vector:
            return np.asarray((gradient(x + step * v.reshape(x.shape)) - g).ravel() / step)

        if x.size <= _CURVATURE_DIMENSION:
            hessian = np.array([curvature(v) for v in np.eye(x.size)])
            if not np.isfinite(hessian).all():
                return []
            return [v.reshape(x.shape) for v in np.linalg.eigh(hessian + hessian.T)[1].T[[0, -1]]]
        v = self.direction().ravel()
        for _ in range(_POWER_STEPS):
            w = curvature(v)
            v = w / length if 0 < (length := float(np.linalg.norm(w))) < np.inf else v
        return [v.reshape(x.shape)]
