"""A start from which gradient methods converge to a saddle (Nesterov 2010, Example 1.2.2)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench_problems.geometry.parts import LOCAL_CONSTANTS


@problem
def saddle_trap(*, offset: Annotated[float, Ge(0), Le(1)] = 0.0) -> Problem:
    """x₁²/2 + x₂⁴/4 − x₂²/2 from (1, 0), where the gradient never leaves the line through the saddle.

    The minimizers are (0, ±1), with f* = −1/4. L = 2 holds where |x₂| ≤ 1.

    Args:
        offset: x₂ at the start. Any offset at all leads to the minimizer.
    """

    def curvatures(x: Vector) -> Vector:
        return np.array([1.0, 3 * x[1] ** 2 - 1])

    return Problem(
        start=np.array([1.0, offset]),
        oracles={
            "value": lambda x: float(x[0] ** 2 / 2 + (x[1] ** 2 - 1) ** 2 / 4 - 1 / 4),
            "gradient": lambda x: np.array([x[0], x[1] ** 3 - x[1]]),
            "hessian": lambda x: np.diag(curvatures(x)),
            "hvp": lambda x, v: curvatures(x) * v,
        },
        constants={"L": 2.0},
        properties=LOCAL_CONSTANTS,
        minimizer=np.array([0.0, 1.0]),
        optimum=-1 / 4,
    )
