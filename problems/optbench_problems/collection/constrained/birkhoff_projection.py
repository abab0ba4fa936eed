"""The nearest doubly stochastic matrix, a test of Tsuji, Tanaka and Pokutta 2022."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Seed
from optbench_problems.geometry import Birkhoff, certify, constrain

_PLANTED_VERTICES = 3


@problem
def birkhoff_projection(
    *, n: Annotated[int, Ge(2), Le(1000)] = 10, planted: bool = True, seed: Seed = 0
) -> Problem:
    """½‖X − Y‖² over the doubly stochastic matrices, from the identity: n! vertices and an O(n³) oracle.

    Args:
        n: The order of the matrices.
        planted: The solution is the mean of three permutation matrices. Otherwise Y is uniform on [0, 1].
        seed: Picks Y.
    """
    rng = np.random.default_rng(seed)
    Y, minimizer = _planted(n, rng) if planted else (rng.random((n, n)), None)
    free = Problem(
        start=np.eye(n),
        oracles={
            "value": lambda X: float(np.sum((X - Y) ** 2)) / 2,
            "gradient": lambda X: X - Y,
            "hvp": lambda X, V: V.copy(),
        },
        constants={"L": 1.0, "mu": 1.0},
        properties=("convex", "quadratic"),
    )
    return certify(replace(constrain(free, Birkhoff(n)), minimizer=minimizer))


def _planted(n: int, rng: np.random.Generator) -> tuple[Vector, Vector]:
    """Return Y and X* with X* − Y = S − a1ᵀ − 1bᵀ, where S ≥ 0 vanishes on the support of X*."""
    X = np.mean([np.eye(n)[rng.permutation(n)] for _ in range(_PLANTED_VERTICES)], axis=0)
    S = np.where(X == 0, rng.uniform(0.1, 1, (n, n)), 0)
    return X - S + rng.standard_normal((n, 1)) + rng.standard_normal(n), X
