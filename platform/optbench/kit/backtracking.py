"""The doubling search for a constant L with which a quadratic model lies above f.

The search is a loop in the method itself, so a trial may compute whatever the method needs:

    for L in doubling(L / 2):
        y = oracle.prox(x - g / L, 1 / L)
        if fits_upper_model(oracle.value(y), f, g, y - x, L):
            break
    else:
        return NO_UPPER_MODEL
"""

import math
from collections.abc import Iterator

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.rounding import rounding_slack

NO_UPPER_MODEL = "No constant L puts the quadratic model above the objective."
"""What a method returns when no constant from `doubling` passes the test."""

_CEILING = 1e100  # up to here, L² does not overflow and 1/L² does not underflow


def doubling(L: float, *, floor: float = 1e-12) -> Iterator[float]:
    """Yield L, 2L, 4L, … up to 1e100.

    Args:
        L: The first trial.
        floor: The smallest L to try. Where f is linear every trial passes, and L would halve to 0.
    """
    L = max(L, floor)
    while L <= _CEILING:
        yield L
        L *= 2


def fits_upper_model(
    new_value: float,
    value: float,
    gradient: Vector,
    move: Vector,
    L: float,
    *,
    divergence: float | None = None,
    slack: float = 0.0,
) -> bool:
    """Tell whether f(y) ≤ f(x) + ⟨∇f(x), y − x⟩ + L·V + slack, up to rounding.

    Args:
        new_value: f(y), without the composite term. The test fails if f(y) is not finite.
        value: f(x).
        gradient: ∇f(x).
        move: y − x.
        L: The constant to test.
        divergence: V, by default ‖y − x‖₂²/2. In another geometry give V(y, x) or ‖y − x‖²/2.
        slack: The error that the method itself allows, such as ε/2.
    """
    V = float(np.vdot(move, move)) / 2 if divergence is None else divergence
    linear = float(np.vdot(gradient, move))
    excess = new_value - value - linear - L * V
    return math.isfinite(excess) and excess <= slack + rounding_slack(new_value, value, linear)
