"""A sum whose components are n times less smooth than their mean (Gasnikov 2021, Appendix)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le
from numpy.typing import ArrayLike

from optbench import Problem, Query, Vector, problem
from optbench_problems.numerics.matrices import DIMENSION_LIMIT


@problem
def separable_finite_sum(*, n: Annotated[int, Ge(1), Le(DIMENSION_LIMIT)] = 50) -> Problem:
    """The mean of fᵢ(x) = xᵢ², from (1, …, 1): it has L = μ = 2/n, while each component has L = 2.

    Args:
        n: The dimension, and the number of components.
    """

    def batch_gradient(x: Vector, indices: ArrayLike) -> Vector:
        batch = np.asarray(indices)
        return np.asarray(2 * x * np.bincount(batch, minlength=n) / len(batch))

    counts = {"component_gradient": lambda x, indices: len(indices)}
    return Problem(
        start=np.ones(n),
        oracles={
            "value": lambda x: float(x @ x) / n,
            "gradient": lambda x: 2 * x / n,
            "component_gradient": lambda x, i: batch_gradient(x, [i]),
            "batch_gradient": Query(batch_gradient, counts=counts),
        },
        constants={"L": 2 / n, "mu": 2 / n, "components": n, "L_max": 2.0, "mu_min": 0.0, "sigma_star": 0.0},
        properties=("convex", "quadratic"),
        minimizer=np.zeros(n),
        optimum=0.0,
    )
