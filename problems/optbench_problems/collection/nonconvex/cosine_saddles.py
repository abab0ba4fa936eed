"""A function whose start only second derivatives can leave."""

import numpy as np

from optbench import Problem, problem
from optbench.kit.parameters import Count
from optbench_problems.numerics.matrices import HESSIAN_LIMIT
from optbench_problems.numerics.size_limits import check_generated_size, hessian_notes


@problem
def cosine_saddles(*, n: Count = 10) -> Problem:
    """The nonconvex Σ cos xᵢ, started at its maximum 0, where the gradient is 0.

    Every local minimum is global, and every other critical point has the curvature −1 in some direction.

    Args:
        n: The dimension.
    """
    check_generated_size(1, n)
    return Problem(
        start=np.zeros(n),
        oracles={
            "value": lambda x: float(np.cos(x).sum()),
            "gradient": lambda x: -np.sin(x),
            **({"hessian": lambda x: np.diag(-np.cos(x))} if n <= HESSIAN_LIMIT else {}),
            "hvp": lambda x, v: -np.cos(x) * v,
            "third": lambda x, h: np.sin(x) * h**2,
        },
        constants={"L": 1.0, "L2": 1.0, "L3": 1.0},
        optimum=-n,
        notes=hessian_notes(n),
    )
