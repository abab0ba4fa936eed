"""Conjugate gradients beyond quadratics (Nesterov 2010, §1.3.2; HSE notes 2020, §2.5)."""

from collections.abc import Generator
from itertools import count
from typing import Literal, TypeAlias

import numpy as np
from numpy.linalg import norm

from optbench import Model, Oracle, Vector, method
from optbench.kit.endings import ZERO_GRADIENT
from optbench.kit.internal.monotone import monotone
from optbench.kit.line_search import NO_STEP
from optbench_newton.searches import Flatness, Search, first_point, next_point

Rule: TypeAlias = Literal["polak-ribiere-plus", "polak-ribiere", "fletcher-reeves", "dai-yuan"]


def _beta(rule: Rule, g: Vector, g_next: Vector, d: Vector) -> float:
    if rule == "fletcher-reeves":
        return float(np.vdot(g_next, g_next) / np.vdot(g, g))
    if rule == "dai-yuan":
        rise = float(np.vdot(g_next - g, d))
        return float(np.vdot(g_next, g_next)) / rise if rise > 0 else 0.0
    beta = float(np.vdot(g_next, g_next - g) / np.vdot(g, g))
    return max(beta, 0.0) if rule == "polak-ribiere-plus" else beta


@method(needs=("value", "gradient"), guarantee=monotone("HSE notes 2020, §2.5"), traits="span")
def nonlinear_conjugate_gradient(
    oracle: Oracle,
    model: Model,
    *,
    rule: Rule = "polak-ribiere-plus",
    restart: bool = False,
    search: Search = "wolfe",
    c2: Flatness = 0.1,
) -> Generator[Vector, None, str]:
    """Search along the antigradient plus β times the last direction.

    Choose it for a smooth function so large that a few vectors are all that fits in memory.

    Where the search fails, as it does along a direction that does not descend, the antigradient is tried.

    Args:
        oracle: Values and gradients.
        model: The start alone.
        rule: The formula for β. With exact searches on a quadratic, all give `conjugate-gradient`.
        restart: Set β = 0 once in every n steps.
        search: The strong Wolfe search, or an exact one.
        c2: The share of the slope that Wolfe's search may leave.
    """
    here = first_point(oracle, model.start)
    d, beta, fall = -here.gradient, 0.0, float(norm(here.gradient))
    for k in count(1):
        g = here.gradient
        if not (squared := float(np.vdot(g, g))):
            break
        # The first trial promises the same fall as the last step, and at first it has length 1.
        slope = float(np.vdot(g, d))
        found = next_point(oracle, here, d, search, c2, fall / -slope) if slope < 0 else None
        if found is None and beta:
            d, slope = -g, -squared
            found = next_point(oracle, here, d, search, c2, fall / squared)
        if found is None:
            return NO_STEP
        yield found.point
        beta = 0.0 if restart and k % model.dimension == 0 else _beta(rule, g, found.gradient, d)
        here, d, fall = found, beta * d - found.gradient, -found.step * slope
    return ZERO_GRADIENT
