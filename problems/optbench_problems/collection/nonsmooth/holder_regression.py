"""Regression with one dial from nonsmooth to smooth: the class (2.27) of Gasnikov 2021."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.numerics.last_point_cache import shared
from optbench_problems.numerics.size_limits import check_generated_size
from optbench_problems.numerics.spectrum import squared_norm_bound


@problem
def holder_regression(
    *, nu: Annotated[float, Ge(0), Le(1)] = 0.5, m: Count = 40, n: Count = 20, seed: Seed = 0
) -> Problem:
    """The sum Σ|rᵢ|^(1 + ν)/(1 + ν) of the residuals r = Ax − b, whose gradient is Hölder with exponent ν.

    A is Gaussian over √m, and the system has a solution of length 1. The start is 0. It is not a worst case:
    errors fall faster than their bounds.

    Args:
        nu: From 0, for least absolute deviations, to 1, for least squares.
        m: The number of rows.
        n: The dimension.
        seed: Picks the system.
    """
    check_generated_size(m, n)
    rng = np.random.default_rng(seed)
    A, minimizer = rng.standard_normal((m, n)) / math.sqrt(m), rng.standard_normal(n)
    minimizer /= np.linalg.norm(minimizer)
    residual = shared(lambda x: A.dot(x - minimizer), A)

    def value(x: Vector) -> float:
        return float(np.sum(np.abs(residual(x)) ** (1 + nu))) / (1 + nu)

    def gradient(x: Vector) -> Vector:
        r = residual(x)
        return np.asarray((np.sign(r) * np.abs(r) ** nu).dot(A))

    # sign(r)|r|^ν has the Hölder constant 2^(1 − ν), and Σ|dᵢ|^(2ν) ≤ m^(1 − ν)·‖d‖^(2ν).
    L_nu = (2 * math.sqrt(m)) ** (1 - nu) * squared_norm_bound(A) ** ((1 + nu) / 2)
    ends: dict[float, dict[str, float]] = {0: {"M": L_nu / 2}, 1: {"L": L_nu}}
    return Problem(
        start=np.zeros(n),
        oracles={"value": value, "gradient" if nu else "subgradient": gradient},
        constants={"nu": nu, "L_nu": L_nu, **ends.get(nu, {})},
        properties="convex",
        minimizer=minimizer,
        optimum=0.0,
    )
