"""Gradient descent on a manifold in Euclidean space (HSE notes 2020, §2.14).

`tangent(x, v)` is the projection Pₓv onto the tangent space, and `retract(x, ξ)` is Rₓ(ξ). The constant L is
the problem's `L_retraction`: f(Rₓ(ξ)) ≤ f(x) + ⟨grad f(x), ξ⟩ + L‖ξ‖²/2 for every x and tangent ξ.
"""

import math
from collections.abc import Generator
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Lt

from optbench import Constants, Guarantee, Model, Oracle, Skip, Vector, method
from optbench.kit.endings import ROUNDING_LEVEL, ZERO_GRADIENT
from optbench.kit.line_search import NO_STEP, SUFFICIENT_DECREASE, armijo_search
from optbench.kit.parameters import Positive, positive_L
from optbench.kit.rounding import rounding_slack

_SOURCE = "derived, as in Boumal, Absil and Cartis 2019"


def _gain(c: Constants) -> float:
    """Return w such that every step lowers f by w‖grad f‖²; it is not positive where none is known."""
    if c.rule == "armijo":
        return float(SUFFICIENT_DECREASE * min(c.step, (1 - SUFFICIENT_DECREASE) / c.L_retraction))
    return 0.0 if c.momentum else float(c.step * (1 - c.step / 2) / c.L_retraction)


def _descends(c: Constants) -> bool:
    return bool(c.L_retraction > 0 and _gain(c) > 0)


@method(
    needs=lambda p: ("gradient", "tangent", "retract", "value" if p.rule == "armijo" else "L_retraction"),
    guarantee=[
        Guarantee(
            lambda k, c: c.measured("gap", back=1) - _gain(c) * c.measured("gradient_norm", back=1) ** 2,
            when=_descends,
            statement="f falls by w‖grad f‖², w = α(1 − αL/2), or 10⁻⁴·min(α₀, 0.9999/L) with the search",
            source=_SOURCE,
        ),
        Guarantee(
            lambda k, c: math.sqrt(c.initial_gap / (_gain(c) * (k + 1))),
            when=_descends,
            measure="gradient_norm",
            best_so_far=True,
            statement="min ‖grad f‖² ≤ Δ/(w(k + 1))",
            source=_SOURCE,
        ),
    ],
    handles="manifold",
    featured=True,
)
def riemannian_gradient_descent(
    oracle: Oracle,
    model: Model,
    *,
    rule: Literal["constant", "armijo"] = "constant",
    step: Positive = 1.0,
    momentum: Annotated[float, Ge(0), Lt(1)] = 0.0,
) -> Generator[Vector, None, str]:
    """Step against the tangent part of the gradient, and retract onto the manifold.

    Choose it as the baseline on a manifold, or with `momentum` when values are not available.

    Args:
        oracle: Euclidean gradients, the manifold's projection and retraction, and values for the search.
        model: `L_retraction`, unless the rule searches.
        rule: constant is the step 1/L; armijo halves from twice the last step.
        step: Multiplies the constant step, or is the first trial of the search.
        momentum: The weight β of the last move, which is carried along by projection. It has no guarantee.
    """
    if rule == "armijo":
        if momentum:
            raise Skip("Momentum needs rule=constant, since its direction may not descend.")
        return (yield from _searched(oracle, model.start, step))
    x, alpha = model.start, step / positive_L(model.L_retraction)
    d = np.zeros_like(x)
    while True:
        d = oracle.tangent(x, momentum * d + alpha * oracle.gradient(x))  # β·T(d) + α·grad f, as T = Pₓ
        x = oracle.retract(x, -d)
        yield x


def _searched(oracle: Oracle, x: Vector, alpha: float) -> Generator[Vector, None, str]:
    f = oracle.value(x)
    while True:
        g = oracle.tangent(x, oracle.gradient(x))
        if not (squared := float(np.vdot(g, g))):
            return ZERO_GRADIENT
        found = armijo_search(
            oracle.value, x, -g, start_value=f, slope=-squared, guess=alpha, retract=oracle.retract
        )
        if found is None:
            return NO_STEP
        x, f = found.point, found.value
        yield x
        if found.step < alpha and found.step * squared <= rounding_slack(f):
            return ROUNDING_LEVEL
        alpha = 2 * found.step
