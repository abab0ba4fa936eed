"""Nemirovski's functions, on which no subgradient method is fast (Nesterov 2010, §3.2.1)."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from optbench import InputError, LowerBound, Problem, Vector, problem
from optbench.kit.parameters import Count, Positive
from optbench_problems.geometry import L2Ball, constrain
from optbench_problems.geometry.convex_set import spike
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def worst_nonsmooth(
    *,
    n: Count = 100,
    p: Count | None = None,
    form: Literal["strongly-convex", "lipschitz"] = "strongly-convex",
    ball: bool = True,
    M: Positive = 1.0,
    R: Positive = 1.0,
) -> Problem:
    """The largest of p coordinates, which a method in the span of its subgradients meets one at a time.

    The oracle answers with the first largest coordinate. So from 0, f stays at least 0 for p − 1 calls, while
    the first p entries of x* are −R/√p.

    Args:
        n: The dimension.
        p: The number of coordinates in the maximum, by default n. For a bound after k calls, take k + 1.
        form: strongly-convex is γ·max xᵢ + (μ/2)‖x‖², with f* = −MR/(2(1 + √p)). lipschitz is
            M·max(max xᵢ, ‖x‖ − R − R/√p), with f* = −MR/√p, which the subgradient method matches exactly.
        ball: Keep to ‖x‖ ≤ R. Without it the strongly convex form has no bound on its subgradients.
        M: The bound on the subgradients.
        R: The distance from the start to the minimizer.
    """
    check_generated_size(1, n)
    p = p or n
    if p > n:
        raise InputError(f"p={p} is more than the {n} variables; n= sets their number")
    free = _strongly_convex(n, p, M, R) if form == "strongly-convex" else _lipschitz(n, p, M, R)
    built = constrain(free, L2Ball(n, R)) if ball else free
    constants = {**built.constants, "M": M} if ball else built.constants
    return replace(built, constants=constants, lower_bounds=free.lower_bounds)


def _strongly_convex(n: int, p: int, M: float, R: float) -> Problem:
    gamma, mu = M * math.sqrt(p) / (1 + math.sqrt(p)), M / ((1 + math.sqrt(p)) * R)
    depth = M * R / (2 * (1 + math.sqrt(p)))
    return Problem(
        start=np.zeros(n),
        oracles={
            "value": lambda x: float(gamma * x[:p].max() + mu / 2 * (x @ x)),
            "subgradient": lambda x: spike(n, x[:p].argmax(), gamma) + mu * x,
        },
        constants={"mu": mu},
        minimizer=_minimizer(n, p, R),
        optimum=-depth,
        lower_bounds=[_floor(depth, p, "MR/(2(1 + √p))", "Nesterov 2010, Theorem 3.2.1")],
    )


def _lipschitz(n: int, p: int, M: float, R: float) -> Problem:
    offset, depth = R + R / math.sqrt(p), M * R / math.sqrt(p)

    def subgradient(x: Vector) -> Vector:
        norm = float(np.linalg.norm(x))
        return spike(n, x[:p].argmax(), M) if x[:p].max() >= norm - offset else M / norm * x

    return Problem(
        start=np.zeros(n),
        oracles={
            "value": lambda x: M * float(np.maximum(x[:p].max(), np.linalg.norm(x) - offset)),
            "subgradient": subgradient,
        },
        constants={"M": M},
        properties="convex",
        minimizer=_minimizer(n, p, R),
        optimum=-depth,
        lower_bounds=[_floor(depth, p, "MR/√p", "derived from Gasnikov 2021, Exercise 2.1")],
    )


def _minimizer(n: int, p: int, R: float) -> Vector:
    return np.where(np.arange(n) < p, -R / math.sqrt(p), 0.0)


def _floor(depth: float, p: int, formula: str, source: str) -> LowerBound:
    statement = f"f − f* ≥ {formula} for fewer than p calls"
    return LowerBound(lambda j: depth, valid=range(p), statement=statement, source=source)
