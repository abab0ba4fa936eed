"""The Huber function on which a fixed-step method attains its bound (Gasnikov 2021, (1.43))."""

import math
from typing import Literal

import numpy as np

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Count, Positive
from optbench_problems.numerics.notes import Note
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def huber_worst_case(
    *,
    horizon: Count = 1000,
    against: Literal["gradient-descent", "optimized-gradient"] = "gradient-descent",
    slope: Positive = 1.0,
    n: Count = 1,
    L: Positive = 1.0,
    R: Positive = 1.0,
) -> Problem:
    """The function on which gradient descent, or the optimized gradient method, ends exactly at its bound.

    It is (L/2)‖x‖² for ‖x‖ < t and Lt‖x‖ − Lt²/2 beyond. After N steps, gradient descent with step 1/L is at
    LR²/(4N + 2), and the optimized gradient method at LR²/(2θ_N²). It is easy for a line search.

    Args:
        horizon: The number of steps N; by default that of `--iterations`.
        against: The method whose worst case it is: t = R/(2N + 1), or t = R/θ_N².
        slope: Multiplies t. The worst case of gradient descent with step h/L has about 1/h.
        n: The dimension.
        L: The Lipschitz constant of the gradient.
        R: The distance from the start to the minimizer.
    """
    check_generated_size(1, n)
    t = slope * R / (2 * horizon + 1 if against == "gradient-descent" else _last_theta(horizon) ** 2)

    def value(x: Vector) -> float:
        r = float(np.linalg.norm(x))
        return L * r**2 / 2 if r < t else L * t * (r - t / 2)  # the source omits the second ½

    def gradient(x: Vector) -> Vector:
        return L * t / max(float(np.linalg.norm(x)), t) * x

    worst = f"the worst case of {against} for {horizon:,} steps (against=, horizon=)"
    return Problem(
        start=np.full(n, R / math.sqrt(n)),
        oracles={"value": value, "gradient": gradient},
        constants={"L": L, "M": L * t},
        properties="convex",
        minimizer=np.zeros(n),
        optimum=0.0,
        notes=Note(worst, "minimizer", "start") if slope == 1 else (),
    )


def _last_theta(N: int) -> float:
    theta = 1.0
    for _ in range(N - 1):
        theta = (1 + math.sqrt(1 + 4 * theta**2)) / 2
    return (1 + math.sqrt(1 + 8 * theta**2)) / 2
