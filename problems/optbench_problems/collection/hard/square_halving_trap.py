"""A kink that misleads square halving (Gasnikov 2021, Exercise 1.5)."""

import math
from dataclasses import replace

import numpy as np

from optbench import Problem, Vector, problem
from optbench_problems.geometry import Box, constrain


@problem
def square_halving_trap(*, strict: bool = True) -> Problem:
    """Minimize |x − y| + 0.9x on [0, 1]², where square halving discards the half that holds the minimizer.

    Args:
        strict: The subgradient is (1.9, −1) if x > y, else (−0.1, 1). If false the test is x ≥ y, and square
            halving happens to converge.
    """

    def subgradient(z: Vector) -> Vector:
        below = z[0] > z[1] if strict else z[0] >= z[1]
        return np.array([1.9, -1.0] if below else [-0.1, 1.0])

    free = Problem(
        start=np.full(2, 0.5),
        oracles={"value": lambda z: float(abs(z[0] - z[1]) + 0.9 * z[0]), "subgradient": subgradient},
        constants={"M": math.sqrt(4.61)},
        properties="convex",
    )
    return replace(constrain(free, Box(np.zeros(2), 1)), minimizer=np.zeros(2))
