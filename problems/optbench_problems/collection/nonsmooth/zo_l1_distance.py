"""A nonsmooth function whose constants do not depend on the dimension."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, problem
from optbench_problems.geometry import L2Ball, constrain
from optbench_problems.numerics.matrices import DIMENSION_LIMIT


@problem
def zo_l1_distance(*, n: Annotated[int, Ge(1), Le(DIMENSION_LIMIT)] = 10, ball: bool = True) -> Problem:
    """‖x − x*‖₁/√n on the unit ball, from 0, with x* = (1, …, 1)/(2√n).

    M = 1 everywhere and R = f(0) = 1/2 for every n, so any growth with n belongs to the method.

    Args:
        n: The dimension.
        ball: Keep to the unit ball. Without it the problem is unconstrained.
    """
    root = math.sqrt(n)
    minimizer = np.full(n, 0.5 / root)
    free = Problem(
        start=np.zeros(n),
        oracles={
            "value": lambda x: float(np.abs(x - minimizer).sum()) / root,
            "subgradient": lambda x: np.sign(x - minimizer) / root,
        },
        constants={"M": 1.0},
        properties="convex",
        minimizer=minimizer,
        optimum=0.0,
    )
    return constrain(free, L2Ball(n, 1.0)) if ball else free
