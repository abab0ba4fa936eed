"""Gradient descent with an inexact search: the conditions of Armijo 1966, Goldstein 1965 and Wolfe 1969."""

import math
from collections.abc import Generator

import numpy as np

from optbench import Oracle, Vector
from optbench.kit.endings import ZERO_GRADIENT
from optbench.kit.line_search import (
    NO_STEP,
    SUFFICIENT_DECREASE,
    ArmijoPoint,
    WolfePoint,
    armijo_search,
    wolfe_search,
)
from optbench.kit.rounding import rounding_slack

CONDITIONS = {
    "armijo": (SUFFICIENT_DECREASE, 0.0),
    "goldstein": (0.25, 0.75),
    "wolfe": (SUFFICIENT_DECREASE, 0.9),
}
"""(α, β). A step h is too long unless f falls by αh‖g‖². Goldstein's may not lower f by more than βh‖g‖², and
Wolfe's must end at a slope of at most β times the first in size."""

_TRIALS = 200  # enough for a first trial that is wrong by a factor 1e45


def omega(rule: str, first: float) -> float:
    """Return ω such that every step lowers f by ω‖∇f‖²/L, given the first trial in units of 1/L."""
    alpha, beta = CONDITIONS[rule]
    shortest = {"armijo": min(first, 1 - alpha), "goldstein": 2 * (1 - beta), "wolfe": 1 - beta}
    return alpha * shortest[rule]


def searched_descent(oracle: Oracle, x: Vector, rule: str, h: float) -> Generator[Vector, None, str]:
    """Start each search at the last step, or Armijo's at twice it."""
    f, g = oracle.value(x), oracle.gradient(x)
    while np.vdot(g, g):
        if (found := _search(oracle, rule, x, f, g, h)) is None:
            return NO_STEP
        x, f, h = found.point, found.value, 2 * found.step if rule == "armijo" else found.step
        yield x
        g = found.gradient if isinstance(found, WolfePoint) else oracle.gradient(x)
    return ZERO_GRADIENT


def _search(
    oracle: Oracle, rule: str, x: Vector, f: float, g: Vector, h: float
) -> ArmijoPoint | WolfePoint | None:
    alpha, beta = CONDITIONS[rule]
    squared = float(np.vdot(g, g))
    if rule == "armijo":
        return armijo_search(oracle.value, x, -g, start_value=f, slope=-squared, guess=h)
    if rule == "wolfe":
        return wolfe_search(
            oracle.value, oracle.gradient, x, -g, start_value=f, slope=-squared, guess=h, c2=beta
        )
    # Goldstein's search doubles h until it is too long, and then bisects.
    short, long, slack = 0.0, math.inf, rounding_slack(f)
    for _ in range(_TRIALS):
        f_y = oracle.value(y := x - h * g)
        if not f - f_y >= alpha * h * squared - slack:
            long = h
        elif f - f_y > beta * h * squared + slack:
            short = h
        else:
            return ArmijoPoint(h, y, f_y)
        h = 2 * h if long == math.inf else (short + long) / 2
    return None
