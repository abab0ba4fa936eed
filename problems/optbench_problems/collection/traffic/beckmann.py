"""The objective of Beckmann, McGuire and Winsten 1956, with the link times of the Bureau of Public Roads."""

import numpy as np

from optbench import Vector
from optbench_problems.formats.tntp import Network
from optbench_problems.numerics.accuracy import sum_error


class Beckmann:
    """f(x) = Σ ∫₀ˣ t, for the link costs t = t₀(1 + b(x/c)^p) plus any tolls and distances.

    Below 0 each cost keeps its value at 0, so that f is convex everywhere and a fractional power is defined.
    """

    def __init__(self, network: Network) -> None:
        t0, b, p = network.free_flow_time, network.b, network.power
        varies = t0 * b * p > 0
        surcharge = network.toll_factor * network.toll + network.distance_factor * network.length
        self.fixed: Vector = t0 * (1 + b * (p == 0)) + surcharge
        self.scale: Vector = np.where(varies, t0 * b, 0.0)
        self.capacity: Vector = np.where(varies, network.capacity, 1.0)
        self.power: Vector = np.where(varies, p, 1.0)

    def value(self, x: Vector) -> float:
        """Return f(x)."""
        return float(np.sum(x * (self.fixed + self._delay(x) / (self.power + 1))))

    def gradient(self, x: Vector) -> Vector:
        """Return the link costs."""
        return self.fixed + self._delay(x)

    def hvp(self, x: Vector, v: Vector) -> Vector:
        """Return ∇²f(x)v."""
        return self._slopes(x) * v

    def hessian_root(self, x: Vector, V: Vector) -> Vector:
        """Return V∇²f(x)^½."""
        return np.asarray(V * np.sqrt(self._slopes(x)))

    def rounding(self, x: Vector) -> float:
        """Bound the rounding error of `value` near x, which a power p magnifies p + 1 times."""
        return sum_error(float(np.abs(x) @ self.gradient(x)), x.size)

    def _delay(self, x: Vector) -> Vector:
        return np.asarray(self.scale * (np.maximum(x, 0) / self.capacity) ** self.power)

    def _slopes(self, x: Vector) -> Vector:
        """Return the diagonal of the Hessian. On an empty link with p < 1 it is infinite, and given as 0."""
        empty = np.where(self.power == 1, self.scale / self.capacity, 0.0) * (x == 0)
        return np.asarray(np.divide(self.power * self._delay(x), x, out=empty, where=x > 0))
