"""A kink at which a subgradient is no direction of descent (Gasnikov 2021, §2)."""

import math

import numpy as np

from optbench import Problem, Vector, problem

_A = np.array([[1.0, -1.0], [0.2, 0.2]])


@problem
def nonsmooth_ridge() -> Problem:
    """|x₁ − x₂| + 0.2·|x₁ + x₂| from (1, 1), where a line search along the oracle's subgradient stalls.

    The oracle takes sign(0) = 1, and so answers (1.2, −0.8) at the start.
    """

    def subgradient(x: Vector) -> Vector:
        return np.asarray(np.where(_A @ x >= 0, 1.0, -1.0) @ _A)

    return Problem(
        start=np.ones(2),
        oracles={"value": lambda x: float(np.abs(_A @ x).sum()), "subgradient": subgradient},
        constants={"M": math.sqrt(2.08)},
        properties="convex",
        minimizer=np.zeros(2),
    )
