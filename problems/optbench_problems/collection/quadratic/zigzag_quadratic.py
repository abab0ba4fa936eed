"""The worst case of steepest descent (Gasnikov 2021, Remark 1.4)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, problem
from optbench_problems.numerics.matrices import HESSIAN_LIMIT, read_only
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def zigzag_quadratic(
    *, n: Annotated[int, Ge(2)] = 2, cond: Annotated[float, Ge(1), Le(1e12)] = 100.0
) -> Problem:
    """½Σλᵢxᵢ² from (1/μ, 0, …, 0, 1/L), where every exact line search gains only ((L − μ)/(L + μ))².

    Args:
        n: The dimension.
        cond: L/μ. The λᵢ are evenly spaced from μ = 1/cond to L = 1.
    """
    check_generated_size(1, n)
    d = read_only(np.linspace(1 / cond, 1, n))
    return Problem(
        start=np.r_[cond, np.zeros(n - 2), 1.0],
        oracles={
            "value": lambda x: float(x @ (d * x)) / 2,
            "gradient": lambda x: d * x,
            **({"hessian": lambda x: np.diag(d)} if n <= HESSIAN_LIMIT else {}),
            "hvp": lambda x, v: d * v,
            "objective_prox": lambda v, step: v / (1 + step * d),
        },
        constants={"L": 1.0, "mu": 1 / cond},
        properties=("convex", "quadratic"),
        minimizer=np.zeros(n),
        optimum=0.0,
        structure={"eigenvalues": d},
    )
