"""The norm and the Bregman divergence in which a problem measures lengths and distances."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from optbench.contract.arrays import Vector


class Geometry(Protocol):
    """A norm, and the Bregman divergence V of a function d that is 1-strongly convex in that norm.

    The mirror step also depends on the feasible set and the composite term. That step is therefore the
    problem's oracle `mirror`, and not a part of the geometry.
    """

    def norm(self, x: Vector, /) -> float:
        """Return ‖x‖."""

    def dual_norm(self, g: Vector, /) -> float:
        """Return the largest ⟨g, x⟩ over ‖x‖ ≤ 1."""

    def divergence(self, x: Vector, y: Vector, /) -> float:
        """Return V(x, y) = d(x) − d(y) − ⟨∇d(y), x − y⟩."""


@dataclass(frozen=True)
class Euclidean:
    """The 2-norm, with V(x, y) = ‖x − y‖²/2."""

    def norm(self, x: Vector, /) -> float:
        """Return ‖x‖₂."""
        return float(np.linalg.norm(x))

    def dual_norm(self, g: Vector, /) -> float:
        """Return ‖g‖₂."""
        return self.norm(g)

    def divergence(self, x: Vector, y: Vector, /) -> float:
        """Return ‖x − y‖₂²/2."""
        difference = x - y
        return float(np.vdot(difference, difference)) / 2
