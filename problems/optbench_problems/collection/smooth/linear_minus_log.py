"""A self-concordant function whose minimizer is far away (Nesterov 2010, Example 4.1.2)."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, problem


@problem
def linear_minus_log(*, epsilon: Annotated[float, Ge(1e-100), Le(1e100)] = 1e-2) -> Problem:
    """εx − ln x from x = 1, infinite for x ≤ 0. It is standard self-concordant, with no L or μ.

    Newton's decrement is |1 − εx|. As ε falls to 0 it rises to 1, and the minimizer 1/ε ceases to exist.

    Args:
        epsilon: The slope ε.
    """
    return Problem(
        start=np.ones(1),
        oracles={
            "value": lambda x: float(epsilon * x[0] - math.log(x[0])) if x[0] > 0 else math.inf,
            "gradient": lambda x: epsilon - 1 / np.where(x > 0, x, np.nan),
            "hessian": lambda x: np.diag(x**-2.0),
            "hvp": lambda x, v: v / x**2,
        },
        constants={"self_concordance": 2.0},
        properties="convex",
        minimizer=np.array([1 / epsilon]),
        optimum=1 + math.log(epsilon),
    )
