"""A minimum so flat that the value converges long before the point does (Gasnikov 2021, §1)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import InputError, Problem, problem
from optbench_problems.geometry.parts import LOCAL_CONSTANTS


@problem
def flat_power(*, p: Annotated[int, Ge(2), Le(1000)] = 4) -> Problem:
    """The power xᵖ of one variable, from x = 1. L = p(p − 1) holds on [−1, 1].

    Args:
        p: An even exponent.
    """
    if p % 2:
        raise InputError(f"p of flat-power must be even, not {p}: an odd power has no minimum")
    return Problem(
        start=np.ones(1),
        oracles={
            "value": lambda x: float(x[0] ** p),
            "gradient": lambda x: p * x ** (p - 1),
            "hessian": lambda x: np.diag(p * (p - 1) * x ** (p - 2)),
            "hvp": lambda x, v: p * (p - 1) * x ** (p - 2) * v,
        },
        constants={"L": float(p * (p - 1))},
        properties=("convex", LOCAL_CONSTANTS),
        minimizer=np.zeros(1),
        optimum=0.0,
    )
