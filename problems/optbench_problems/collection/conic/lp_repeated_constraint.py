"""The instance on which the bounds of path following are nearly attained."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, problem
from optbench_problems.barrier_models.inequalities import linear_oracles
from optbench_problems.barrier_models.polytopes import with_linear_forms
from optbench_problems.geometry import Box, constrain


@problem
def lp_repeated_constraint(*, nu: Annotated[int, Ge(2), Le(10**6)] = 16) -> Problem:
    """Minimize x on [0, 1], with the constraint x ≥ 0 stated ν − 1 times.

    The barrier is −(ν − 1)·ln x − ln(1 − x), and the start is its centre, (ν − 1)/ν. Path following takes
    about √ν·ln(1/ε) steps here, a law that random programs hide.

    Args:
        nu: The number of constraints, ν.
    """
    c = np.ones(1)
    free = Problem(
        np.array([1 - 1 / nu]), linear_oracles(c), constants={"M": 1}, properties=("convex", "linear")
    )
    built = replace(constrain(free, Box(np.zeros(1), 1)), minimizer=np.zeros(1), optimum=0.0)
    last = np.arange(nu) == nu - 1
    return with_linear_forms(built, c, np.where(last, 1.0, -1.0)[:, None], 1.0 * last)
