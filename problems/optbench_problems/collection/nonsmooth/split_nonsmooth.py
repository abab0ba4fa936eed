"""A smooth and a nonsmooth part whose oracles are counted apart (Lan 2016)."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Count, Fraction, Positive
from optbench_problems.numerics.notes import Note
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def split_nonsmooth(
    *,
    n: Count = 20,
    cond: Annotated[float, Ge(1), Le(1e12)] = 100.0,
    weight: Positive = 0.02,
    cheap_cost: Fraction = 0.01,
) -> Problem:
    """An expensive quadratic plus a cheap ℓ₁ term that offers only subgradients, for gradient sliding.

    It is ½Σ λᵢ(xᵢ − 1)² + weight·‖x‖₁, with the minimizer max(1 − weight/λᵢ, 0). The start is all −1.

    Args:
        n: The dimension.
        cond: The λᵢ are spread geometrically from 1 to 1/cond.
        weight: The factor of the ℓ₁ term.
        cheap_cost: The share of the ℓ₁ term in the cost of a whole subgradient; the quadratic has the rest.
    """
    check_generated_size(1, n)
    curvatures = np.geomspace(1, 1 / cond, n)

    def smooth_gradient(x: Vector) -> Vector:
        return curvatures * (x - 1)

    def term_subgradient(x: Vector) -> Vector:
        return weight * np.sign(x)

    return Problem(
        start=-np.ones(n),
        oracles={
            "value": lambda x: float(curvatures @ (x - 1) ** 2 / 2 + weight * np.abs(x).sum()),
            "subgradient": lambda x: smooth_gradient(x) + term_subgradient(x),
            "expensive_gradient": smooth_gradient,
            "cheap_subgradient": term_subgradient,
        },
        constants={"mu": 1 / cond, "L_expensive": 1.0, "M_cheap": weight * math.sqrt(n)},
        minimizer=np.maximum(1 - weight / curvatures, 0),
        costs={"expensive_gradient": 1 - cheap_cost, "cheap_subgradient": cheap_cost},
        notes=Note(
            f"the cheap part costs {cheap_cost:g} of a subgradient (cheap-cost=)", "cheap_subgradient"
        ),
    )
