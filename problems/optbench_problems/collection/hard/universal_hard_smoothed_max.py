"""A smoothed maximum that is hard for every Hölder exponent at once."""

import math
from dataclasses import replace

import numpy as np

from optbench import LowerBound, Optimum, Problem, Vector, problem
from optbench.kit.parameters import Count
from optbench_problems.geometry import L2Ball, Simplex, constrain
from optbench_problems.numerics.accuracy import sum_error
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def universal_hard_smoothed_max(*, n: Count = 32) -> Problem:
    """The maximum of ⟨y, x − c⟩ − (η/2)‖y‖² over y in the simplex, for x in the unit ball.

    With η = 1/(2n^1.5) and cᵢ = (i − 1)η, each gradient reveals at most one new coordinate, so the error
    stays above 1/(2√n) for n − 1 of them. As L_ν ≤ 2^((1 + ν)/2)·n^(3ν/2) for every ν, that is the order
    L_ν/n^((1 + 3ν)/2) of the best upper bounds.

    Args:
        n: The dimension.
    """
    check_generated_size(1, n)
    eta, simplex, ranks = 1 / (2 * n**1.5), Simplex(n), np.arange(n, dtype=np.float64)

    def gradient(x: Vector) -> Vector:
        return simplex.project(x / eta - ranks)  # whole numbers, so that rounding reveals no coordinate

    def value(x: Vector) -> float:
        y = gradient(x)
        return float(y @ (x - eta * ranks - eta / 2 * y))

    y = _dual_solution(eta * ranks, eta)
    length = float(np.linalg.norm(y))
    minimizer, lowest = -y / length, -length - eta * float(y @ ranks) - eta / 2 * length**2
    accuracy = abs(value(minimizer) - lowest) + sum_error(lowest, n)
    free = Problem(
        start=np.zeros(n),
        oracles={"value": value, "gradient": gradient},
        constants={"L": 1 / eta, "M": 1.0, "nu": 0.0, "L_nu": math.sqrt(2)},
        properties="convex",
    )
    floor = LowerBound(
        lambda j: -lowest - (j + 0.5) * eta,  # coordinate j + 1 is still 0, and y may be its vertex
        valid=range(n),
        statement="f − f* ≥ −f* − (j + ½)η ≥ 1/(2√n)",
        source="derived; Gasnikov 2021, §5, has ν = 0 and 1",
    )
    return replace(
        constrain(free, L2Ball(n)),
        minimizer=minimizer,
        optimum=Optimum(lowest, "certified", accuracy, "duality gap"),
        lower_bounds=[floor],
    )


def _dual_solution(c: Vector, eta: float) -> Vector:
    """Minimize ‖y‖ + ⟨y, c⟩ + (η/2)‖y‖² on the simplex: y = u/Σu, with u = [t − c]₊ and ‖u‖ = 1 + η‖y‖."""
    from scipy.optimize import brentq

    def residual(t: float) -> float:
        u = np.maximum(t - c, 0)
        return float(np.linalg.norm(u) * (1 - eta / u.sum()) - 1)

    u: Vector = np.maximum(brentq(residual, eta, c[-1] + 2, xtol=1e-300) - c, 0)
    return np.asarray(u / u.sum())
