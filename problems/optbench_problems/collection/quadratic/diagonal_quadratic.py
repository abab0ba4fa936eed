"""Many quadratics of one variable, side by side."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, problem
from optbench_problems.numerics.matrices import HESSIAN_LIMIT, read_only
from optbench_problems.numerics.size_limits import check_generated_size, hessian_notes


@problem
def diagonal_quadratic(
    *, n: Annotated[int, Ge(2)] = 50, cond: Annotated[float, Ge(1), Le(1e12)] = 100.0
) -> Problem:
    """½Σλᵢxᵢ² from (1, …, 1), which a method with fixed steps solves one coordinate apart from another.

    It records `largest_derivative`, max |λᵢxᵢ|. For such a method that is the worst gradient over the n
    functions ½λᵢx² of one variable, each with L = R = 1.

    Args:
        n: The dimension.
        cond: L/μ. The λᵢ are spaced geometrically from μ = 1/cond to L = 1.
    """
    check_generated_size(1, n)
    d = read_only(np.geomspace(1 / cond, 1, n))
    return Problem(
        start=np.ones(n),
        oracles={
            "value": lambda x: float(x @ (d * x)) / 2,
            "gradient": lambda x: d * x,
            **({"hessian": lambda x: np.diag(d)} if n <= HESSIAN_LIMIT else {}),
            "hvp": lambda x, v: d * v,
        },
        constants={"L": 1.0, "mu": 1 / cond},
        properties=("convex", "quadratic"),
        minimizer=np.zeros(n),
        optimum=0.0,
        structure={"eigenvalues": d},
        measures={"largest_derivative": lambda x: float(np.abs(d * x).max())},
        notes=hessian_notes(n),
    )
