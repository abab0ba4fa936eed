"""Conjugate gradients on a manifold in Euclidean space (Absil, Mahony and Sepulchre 2008)."""

import math
from collections.abc import Generator

import numpy as np
from numpy.linalg import norm

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench.kit.endings import ROUNDING_LEVEL, ZERO_GRADIENT
from optbench.kit.internal.monotone import monotone
from optbench.kit.line_search import NO_STEP, SUFFICIENT_DECREASE, armijo_search
from optbench.kit.rounding import rounding_slack

# A direction d is kept only if ⟨g, d⟩ ≤ −0.1‖g‖² and ‖d‖ ≤ 10‖g‖. The bound rests on these two.
_DESCENT = 0.1
_LENGTH = 10.0


def _least_gradient(k: int, c: Constants) -> float:
    """Neither the parabola nor a halving takes t below 0.00099/L, so a step gains 10⁻⁵t‖grad f‖²."""
    shortest = min(1 / c.measured("gradient_norm", back=k), 0.00099 / c.L_retraction)
    return math.sqrt(c.initial_gap / (SUFFICIENT_DECREASE * _DESCENT * shortest * k))


@method(
    needs=("value", "gradient", "tangent", "retract"),
    guarantee=[
        monotone("Absil, Mahony and Sepulchre 2008"),
        Guarantee(
            _least_gradient,
            measure="gradient_norm",
            best_so_far=True,
            statement="min ‖grad f‖² ≤ 10⁵Δ/(k·min(1/‖grad f(x₀)‖, 0.00099/L))",
            source="derived from the safeguards",
        ),
    ],
    handles="manifold",
    featured=True,
)
def riemannian_conjugate_gradient(oracle: Oracle, model: Model) -> Generator[Vector, None, str]:
    """Search along Polak–Ribière directions, carrying the last one to each new point by projection.

    Choose it first on a manifold: it needs no constant and far fewer steps than gradient descent.

    The first trial of Armijo's search is the minimum of the parabola through f at the last step length.
    """
    x, f = model.start, oracle.value(model.start)
    g = oracle.tangent(x, oracle.gradient(x))
    d, t = -g, 1 / (float(norm(g)) or 1.0)
    while squared := float(np.vdot(g, g)):
        s = float(np.vdot(g, d))
        c = oracle.value(oracle.retract(x, t * d)) - f - t * s
        t = -s * t / (2 * c) * t if 0 < c < math.inf else 2 * t
        found = armijo_search(oracle.value, x, d, start_value=f, slope=s, guess=t, retract=oracle.retract)
        if found is None:
            return NO_STEP
        x, f, t = found.point, found.value, found.step
        yield x
        if -t * s <= rounding_slack(f):
            return ROUNDING_LEVEL
        previous, g = oracle.tangent(x, g), oracle.tangent(x, oracle.gradient(x))
        beta = max(0.0, float(np.vdot(g, g - previous)) / squared)
        d = beta * oracle.tangent(x, d) - g
        if np.vdot(g, d) > -_DESCENT * np.vdot(g, g) or norm(d) > _LENGTH * norm(g):
            d = -g
    return ZERO_GRADIENT
