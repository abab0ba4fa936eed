"""The geometry of the p-norm, 1 < p ≤ 2, whose mirror step on ℝⁿ has a closed form."""

import math
from dataclasses import dataclass

import numpy as np

from optbench.contract.arrays import Vector


@dataclass(frozen=True)
class PNorm:
    """The `Geometry` of d(x) = ‖x‖ₚ²/(2(p − 1)), which is 1-strongly convex in the p-norm.

    A method that keeps θ = `to_dual(z)` takes the mirror step as `z = to_primal(θ − step * g)`.
    """

    p: float

    def __post_init__(self) -> None:
        if not 1 < self.p <= 2:
            raise ValueError(f"the p-norm geometry needs 1 < p ≤ 2, not p = {self.p}")

    @staticmethod
    def near_l1(n: int) -> "PNorm":
        """Return the usual proxy for the 1-norm in dimension n: p = 1 + 1/(2 ln n), and 2 for n = 1."""
        return PNorm(1 + 1 / (2 * math.log(n)) if n > 1 else 2.0)

    @property
    def q(self) -> float:
        """The exponent of the dual norm: 1/p + 1/q = 1."""
        return self.p / (self.p - 1)

    def norm(self, x: Vector, /) -> float:
        """Return ‖x‖ₚ."""
        return _norm(x, self.p)

    def dual_norm(self, g: Vector, /) -> float:
        """Return the q-norm of g."""
        return _norm(g, self.q)

    def potential(self, x: Vector, /) -> float:
        """Return d(x)."""
        norm = self.norm(x)
        return norm * norm / (2 * (self.p - 1))

    def divergence(self, x: Vector, y: Vector, /) -> float:
        """Return V(x, y) = d(x) − d(y) − ⟨∇d(y), x − y⟩."""
        if self.p == 2:
            return self.potential(x - y)
        difference = self.potential(x) - self.potential(y) - float(np.vdot(self.to_dual(y), x - y))
        return max(difference, (self.p - 1) * self.potential(x - y))  # V ≥ ‖x − y‖²/2 despite cancellation

    def to_dual(self, x: Vector, /) -> Vector:
        """Return ∇d(x)."""
        return _half_square_gradient(x, self.p) / (self.p - 1)

    def to_primal(self, theta: Vector, /) -> Vector:
        """Return the x with ∇d(x) = θ."""
        return _half_square_gradient(theta, self.q) * (self.p - 1)

    def mirror(self, x: Vector, g: Vector, step: float, /) -> Vector:
        """Return the minimizer of step·⟨g, u⟩ + V(u, x) over all u."""
        return self.to_primal(self.to_dual(x) - step * g)


def _norm(x: Vector, p: float) -> float:
    size = np.abs(x)
    largest = float(size.max())  # scaling by the largest entry keeps a large power from overflowing
    return largest * float(((size / largest) ** p).sum() ** (1 / p)) if largest else 0.0


def _half_square_gradient(x: Vector, p: float) -> Vector:
    """Return the gradient of ‖x‖ₚ²/2."""
    size = np.abs(x)
    largest = float(size.max())
    if p == 2 or largest == 0:
        return np.array(x, dtype=np.float64)
    u = size / largest
    power = u ** (p - 1)
    return np.asarray(np.copysign(power, x) * (largest * float(np.vdot(power, u)) ** (2 / p - 1)))
