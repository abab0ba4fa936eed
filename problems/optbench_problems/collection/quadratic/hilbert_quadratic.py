"""A quadratic whose value converges while its argument does not (Gasnikov 2021, Remark 1.6)."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Optimum, Problem, Vector, problem
from optbench_problems.numerics.accuracy import EPSILON
from optbench_problems.objectives.quadratic_form import Bowl


@problem
def hilbert_quadratic(*, n: Annotated[int, Ge(1), Le(12)] = 10) -> Problem:
    """½⟨Hx, x⟩ − ⟨H1, x⟩ for the Hilbert matrix Hᵢⱼ = 1/(i + j − 1), from 0. The minimizer is all ones.

    The condition number is 1.5e7 for n = 6 and 1.6e13 for n = 10, so it states μ = 0.

    Args:
        n: The dimension. Above 12 the rounded matrix is not safely positive definite, so f* may not exist.
    """
    H = 1 / (np.add.outer(np.arange(n), np.arange(n)) + 1.0)
    bowl, level = Bowl(H, np.ones(n)), -math.fsum(H.ravel()) / 2

    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        height, g = bowl.value_and_gradient(x)
        return level + height, g

    return Problem(
        start=np.zeros(n),
        oracles={
            **bowl.oracles(),
            "value": lambda x: level + bowl.value(x),
            "value_and_gradient": value_and_gradient,
        },
        constants={"L": float(np.linalg.eigvalsh(H)[-1]) * (1 + 4 * n * EPSILON)},
        properties=("convex", "quadratic"),
        minimizer=np.ones(n),
        optimum=Optimum(level, basis="minus half the sum of the entries"),
    )
