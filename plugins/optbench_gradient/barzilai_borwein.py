"""The step of Barzilai and Borwein 1988, with the nonmonotone search of Raydan 1997."""

import math
from collections import deque
from collections.abc import Generator

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.averaging import Best
from optbench.kit.endings import ZERO_GRADIENT
from optbench.kit.line_search import NO_STEP, SUFFICIENT_DECREASE, armijo_search
from optbench.kit.parameters import Count

_LONGEST = 1e10


def _gradient_bound(k: int, c: Constants) -> float | None:
    """Return the bound that follows because the window's largest value falls once in every window."""
    if k < c.memory:
        return None
    shortest = 1 / max(1.0, c.L / (1 - SUFFICIENT_DECREASE))
    return math.sqrt(max(c.initial_gap, 0.0) / (SUFFICIENT_DECREASE * shortest * (k // c.memory)))


@method(
    needs=lambda p: ("value", "gradient") if p.guard else "gradient",
    guarantee=Guarantee(
        _gradient_bound,
        when=lambda c: c.guard,
        measure="least_gradient",
        statement="min ‖∇f‖² ≤ 10⁴Δ/(min(1, 0.9999/L)·⌊k/memory⌋)",
        source="derived from Raydan 1997",
    ),
    traits="span",
    featured=True,
)
def barzilai_borwein(
    oracle: Oracle, model: Model, *, memory: Count = 10, guard: bool = True
) -> Generator[Vector | Step, None, str]:
    """Step by the inverse of the curvature along the last move, and answer with the best point.

    Choose it first among gradient steps: it needs no constant and is far faster than its bound.

    Args:
        oracle: Gradients, and values for the guard.
        model: The start alone.
        memory: A step is halved until it improves on the worst of this many last values.
        guard: Without it no value is asked for, the answer is the last point, and the method can diverge.
    """
    x, a, least = model.start, 1.0, math.inf
    g = oracle.gradient(x)
    recent = deque([oracle.value(x) if guard else math.inf], maxlen=memory)
    best = Best(x, recent[0])
    while squared := float(np.vdot(g, g)):
        if guard:
            found = armijo_search(oracle.value, x, -g, start_value=max(recent), slope=-squared, guess=a)
            if found is None:
                return NO_STEP
            y = found.point
            recent.append(found.value)
            least = min(least, math.sqrt(squared))
            yield Step(best.add(y, found.value), least_gradient=least)
        else:
            y = x - a * g
            yield y
        if not (s := y - x).any():
            return "The step is below the rounding of the point."
        g_y = oracle.gradient(y)
        curvature = float(np.vdot(s, g_y - g))
        a = min(float(np.vdot(s, s)) / curvature, _LONGEST) if curvature > 0 else _LONGEST
        x, g = y, g_y
    return ZERO_GRADIENT
