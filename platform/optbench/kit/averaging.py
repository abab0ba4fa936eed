"""The weighted average and the best of the iterates, for theorems that are not about the last iterate."""

import math

from optbench.contract.arrays import Vector


class Average:
    """A weighted running average: `yield average.add(x, weight)`.

    Attributes:
        point: Σwᵢxᵢ/Σwᵢ, or the start while the weights add up to 0.
        weight: Σwᵢ.
    """

    def __init__(self, start: Vector) -> None:
        self.point = start
        self.weight = 0.0

    def add(self, x: Vector, weight: float = 1.0) -> Vector:
        """Add x with a weight ≥ 0, and return the average. Averages returned earlier are not modified."""
        if weight:
            share = weight / (self.weight + weight)
            self.point = x.copy() if share == 1 else self.point + share * (x - self.point)
            self.weight += weight
        return self.point


class Best:
    """The point of least value so far: `yield best.add(x, value)`.

    Attributes:
        point: The earliest such point, or the start until a point has a lower value.
        value: The value there.
    """

    def __init__(self, start: Vector, value: float = math.inf) -> None:
        self.point = start
        self.value = value

    def add(self, x: Vector, value: float) -> Vector:
        """Add x, and return the best point. A point whose value is NaN is ignored."""
        if value < self.value:
            self.point, self.value = x.copy(), value
        return self.point
