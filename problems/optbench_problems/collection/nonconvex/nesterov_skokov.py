"""A valley in which a tiny gradient says nothing about the gap (Gasnikov 2021, §1)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem


@problem
def nesterov_skokov(*, n: Annotated[int, Ge(2), Le(1000)] = 8) -> Problem:
    """(x₁ − 1)²/4 + Σ(xᵢ₊₁ − 2xᵢ² + 1)² from (−1, 1, …, 1), along a valley of Chebyshev polynomials.

    The only stationary point is (1, …, 1), but the gradient falls to about 4¹⁻ⁿ while f is still 0.98.
    It is not convex and has no global L.

    Args:
        n: The dimension.
    """

    def links(x: Vector) -> Vector:
        return np.asarray(x[1:] - 2 * x[:-1] ** 2 + 1)

    def gradient(x: Vector) -> Vector:
        r = links(x)
        g = np.concatenate([(x[:1] - 1) / 2, 2 * r])
        g[:-1] -= 8 * x[:-1] * r
        return g

    def hessian(x: Vector) -> Vector:
        diagonal = np.r_[1 / 2, np.full(n - 1, 2.0)]
        diagonal[:-1] += 32 * x[:-1] ** 2 - 8 * links(x)
        return np.asarray(np.diag(diagonal) - np.diag(8 * x[:-1], 1) - np.diag(8 * x[:-1], -1))

    return Problem(
        start=np.r_[-1.0, np.ones(n - 1)],
        oracles={
            "value": lambda x: float((x[0] - 1) ** 2 / 4 + (links(x) ** 2).sum()),
            "gradient": gradient,
            "hessian": hessian,
            "hvp": lambda x, v: hessian(x) @ v,
        },
        minimizer=np.ones(n),
        optimum=0.0,
    )
