"""The curved valley of Rosenbrock 1960."""

from typing import Literal

import numpy as np

from optbench import Problem, Vector, problem


def _gradient(x: Vector) -> Vector:
    r = x[1] - x[0] ** 2
    return np.array([-400 * x[0] * r - 2 * (1 - x[0]), 200 * r])


def _hessian(x: Vector) -> Vector:
    return np.array([[1200 * x[0] ** 2 - 400 * x[1] + 2, -400 * x[0]], [-400 * x[0], 200]])


@problem
def rosenbrock(*, instance: Literal["standard", "indefinite"] = "standard") -> Problem:
    """100(x₂ − x₁²)² + (1 − x₁)², which is not convex and has no global L.

    Args:
        instance: standard starts at (−1.2, 1); indefinite at (0, 1), where the Hessian is indefinite.
    """
    return Problem(
        start=np.array([-1.2 if instance == "standard" else 0.0, 1.0]),
        oracles={
            "value": lambda x: float(100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2),
            "gradient": _gradient,
            "hessian": _hessian,
            "hvp": lambda x, v: _hessian(x) @ v,
        },
        minimizer=np.ones(2),
        optimum=0.0,
    )
