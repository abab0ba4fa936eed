"""Random unit vectors e with E[eeᵀ] = I/n, so that n⟨∇f, e⟩e is an unbiased estimate of the gradient."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.oracle import Model

Directions: TypeAlias = Literal["sphere", "coordinates"]


def random_directions(model: Model, kind: Directions = "sphere") -> Iterator[Vector]:
    """Yield independent draws, uniform on the Euclidean unit sphere or among the coordinate vectors."""
    while True:
        if kind == "sphere":
            e = model.rng.standard_normal(model.start.shape)
            yield e / np.linalg.norm(e)
        else:
            yield coordinate(model.start, int(model.rng.integers(model.dimension)))


def coordinate(x: Vector, i: int) -> Vector:
    """Return the i-th coordinate vector, in the shape of x."""
    e = np.zeros(x.shape)
    e.flat[i] = 1.0
    return e
