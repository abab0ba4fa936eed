"""The linear system on which no Krylov method beats Chebyshev's residual (Gasnikov 2021, Exercise 5.9)."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le

from optbench import LowerBound, Problem, problem
from optbench_problems.duality.equalities import with_equalities

_SOURCE = "Nemirovski 1992; Gasnikov 2021, Exercise 5.9"


@problem
def chebyshev_linear_system(
    *, steps: Annotated[int, Ge(1), Le(2000)] = 10, form: Literal["primal", "least-squares"] = "primal"
) -> Problem:
    """Minimize ½‖x‖² subject to Ax = b, where N steps from 0 leave a residual of at least 1/(2N + 1).

    A is diagonal with the entries cos(jπ/(2N + 1)), j = 0, …, N, and ‖A‖ = ‖x*‖ = 1. The dual solution has
    a norm of about 1.2N, so the rate 8LR/N² of a dual method does not contradict the bound.

    Args:
        steps: N.
        form: `least-squares` minimizes ½‖Ax − b‖² without constraints.
    """
    N = steps
    sigma = np.cos(np.arange(N + 1) * np.pi / (2 * N + 1))
    x_star = np.sqrt(np.r_[0.5, np.ones(N)]) / sigma
    x_star /= np.linalg.norm(x_star)
    b, floor = sigma * x_star, 1 / (2 * N + 1)
    if form == "least-squares":
        statement = "f ≥ 1/(2(2N + 1)²)"
        return Problem(
            start=np.zeros(N + 1),
            oracles={
                "value": lambda x: float(np.sum((sigma * x - b) ** 2)) / 2,
                "gradient": lambda x: sigma * (sigma * x - b),
                "hvp": lambda x, v: sigma**2 * v,
            },
            constants={"L": 1.0, "mu": sigma[-1] ** 2},
            properties="quadratic",
            minimizer=x_star,
            optimum=0.0,
            lower_bounds=[
                LowerBound(lambda j: floor**2 / 2, valid=range(N + 1), source=_SOURCE, statement=statement)
            ],
        )
    R = float(np.linalg.norm(x_star / sigma))
    free = Problem(
        start=np.zeros(N + 1),
        oracles={"value": lambda x: float(x @ x) / 2, "gradient": lambda x: x.copy()},
        constants={"L": 1.0, "mu": 1.0, "dual_L": 1.0, "dual_R": R, "multiplier_norm": R},
        minimizer=x_star,
        lower_bounds=[
            LowerBound(
                lambda j: floor,
                valid=range(N + 2),  # the first call, at 0, answers 0
                counts="lagrangian_minimizer",
                binds="dual-span",
                measure="residual",
                source=_SOURCE,
                statement="‖Ax − b‖ ≥ 1/(2N + 1)",
            )
        ],
    )
    return with_equalities(free, np.diag(sigma), b, lambda multipliers: -sigma * multipliers)
