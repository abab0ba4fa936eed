"""The box, and the ℓ∞ ball as one."""

import numpy as np
from numpy.typing import ArrayLike

from optbench import InputError, Vector
from optbench.kit import barriers, regions
from optbench_problems.geometry.convex_set import (
    POLYTOPE_ENTRIES,
    ConvexSet,
    Shape,
    excess,
    finite,
    positive,
    spike,
)


class Box(ConvexSet):
    """The points with lower ≤ x ≤ upper. One of the two bounds may be a number."""

    properties = ("polytope", "box")

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        sides = np.subtract(upper, lower)
        if not (np.isfinite(sides) & (sides > 0)).all():
            raise InputError("a box needs finite bounds, with lower < upper")
        self._box = regions.Box(np.asarray(lower), np.asarray(upper))
        self.lower, self.upper = self._box.lower, self._box.upper
        self.centre = (self.lower + self.upper) / 2
        largest = np.maximum(self.upper, -self.lower)
        self._lower_size = np.minimum(1 + abs(self.lower), largest)
        self._upper_size = np.minimum(1 + abs(self.upper), largest)

    def project(self, v: Vector) -> Vector:
        """Clip v to the bounds."""
        return np.minimum(np.maximum(v, self.lower), self.upper)

    def lmo(self, direction: Vector) -> Vector:
        """Return the lower bound where the direction is positive, and the upper bound elsewhere."""
        return np.where(finite(direction) > 0, self.lower, self.upper)

    def separate(self, x: Vector) -> Vector | None:
        """Return the outward normal of the most violated side."""
        beyond = np.maximum(x - self.upper, self.lower - x)
        i = beyond.argmax()
        return None if beyond.flat[i] <= 0 else spike(x.shape, i, np.sign(x.flat[i] - self.centre.flat[i]))

    def violation(self, x: Vector) -> float:
        """Return the largest step beyond a bound, over 1 + |bound| or, if less, the entry's largest size."""
        return excess(np.maximum((x - self.upper) / self._upper_size, (self.lower - x) / self._lower_size))

    def constants(self) -> dict[str, float]:
        """Return all four. The width is the distance from a vertex to the hull of the others."""
        sides = self.upper - self.lower
        return {
            "D": float(np.linalg.norm(sides)),
            "width": float(1 / np.linalg.norm(1 / sides)),
            "inner_radius": float(sides.min() / 2),
            "log_volume": float(np.log(sides).sum()),
        }

    def ball(self) -> regions.Ball:
        """Return the ball through the vertices."""
        return regions.Ball(self.centre, self.constants()["D"] / 2)

    def box(self) -> regions.Box:
        """Return the set itself."""
        return self._box

    def polytope(self) -> regions.Polytope | None:
        """Return the 2n sides."""
        return self._box.polytope() if 2 * self.centre.size**2 <= POLYTOPE_ENTRIES else None

    def barrier(self) -> barriers.Barrier:
        """Return the logarithmic barrier, with ν = n."""
        return barriers.box(self.lower.ravel(), self.upper.ravel())


class LinfBall(Box):
    """The points with ‖x‖∞ ≤ radius. `shape` is their dimension, or their shape if they are matrices."""

    def __init__(self, shape: Shape, radius: float = 1.0) -> None:
        super().__init__(np.full(shape, -positive("radius", radius)), radius)
