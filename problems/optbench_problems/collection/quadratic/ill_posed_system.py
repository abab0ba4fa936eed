"""A linear system whose noisy data call for stopping early (Gasnikov 2021, Remark 1.6)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.numerics.matrices import read_only
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def ill_posed_system(
    *, n: Count = 2000, delta: Annotated[float, Ge(0), Le(1)] = 1e-4, seed: Seed = 0
) -> Problem:
    """½‖Ax − b‖² from 0, where A = diag(1/i) and b is Ax† plus an error of length δ.

    The true solution is x† = Ay for a unit vector y with entries in proportion to ±1/√i: the source condition
    with σ = 1. The minimizer fits the error too, and lies about δn/√3 from x†. The measure `recovery_error`
    is ‖x − x†‖.

    Args:
        n: The dimension.
        delta: The length δ of the error, which is drawn once.
        seed: Picks the signs and the error.
    """
    check_generated_size(1, n)
    rng, a = np.random.default_rng(seed), read_only(1 / np.arange(1.0, n + 1))
    y, error = rng.choice([-1.0, 1.0], n) * np.sqrt(a), rng.standard_normal(n)
    solution = a * y / np.linalg.norm(y)
    minimizer, d = solution + delta / np.linalg.norm(error) * error / a, a**2
    return Problem(
        start=np.zeros(n),
        oracles={
            "value": lambda x: float(d @ (x - minimizer) ** 2) / 2,
            "gradient": lambda x: d * (x - minimizer),
            "hvp": lambda x, v: d * v,
        },
        constants={"L": 1.0, "mu": float(d[-1])},
        properties=("convex", "quadratic"),
        minimizer=minimizer,
        optimum=0.0,
        measures={"recovery_error": lambda x: float(np.linalg.norm(x - solution))},
    )
