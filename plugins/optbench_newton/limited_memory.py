"""Limited-memory BFGS (Nocedal 1980; Liu and Nocedal 1989)."""

from collections import deque
from collections.abc import Generator, Sequence
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Model, Oracle, Vector, method
from optbench.kit.endings import ZERO_GRADIENT
from optbench.kit.internal.monotone import monotone
from optbench.kit.line_search import NO_STEP
from optbench_newton.quasi_newton import has_curvature
from optbench_newton.searches import Flatness, Search, first_point, next_point

__all__ = ["l_bfgs"]


def _two_loops(v: Vector, pairs: Sequence[tuple[Vector, Vector, float]], gamma: float) -> Vector:
    """Return Hv, for the H that BFGS makes of γI with the pairs (s, y, ⟨y, s⟩), oldest first."""
    alphas = []
    for s, y, ys in reversed(pairs):
        alphas.append(np.vdot(s, v) / ys)
        v = v - alphas[-1] * y
    v = gamma * v
    for (s, y, ys), alpha in zip(pairs, reversed(alphas), strict=True):
        v = v + (alpha - np.vdot(y, v) / ys) * s
    return v


@method(needs=("value", "gradient"), guarantee=monotone("Liu and Nocedal 1989"), traits="span", featured=True)
def l_bfgs(
    oracle: Oracle,
    model: Model,
    *,
    memory: Annotated[int, Ge(0), Le(10**6)] = 10,
    scale: bool = True,
    search: Search = "wolfe",
    c2: Flatness = 0.9,
) -> Generator[Vector, None, str]:
    """Apply the BFGS updates of the last few steps to a multiple of the identity, and form no matrix.

    Choose it first for any smooth function without constraints.

    Its rate on a strongly convex function is linear, with no useful constants. Where a search finds no
    step, it forgets its pairs and tries the antigradient.

    Args:
        oracle: Values and gradients.
        model: The start alone.
        memory: The number of pairs (s, y) that it keeps. With 0 it tries steps of Barzilai and Borwein.
        scale: Update γI with γ = ⟨s, y⟩/⟨y, y⟩ of the newest pair. Without it, γ = 1 as in `bfgs`.
        search: The strong Wolfe search, or an exact one.
        c2: The share of the slope that Wolfe's search may leave.
    """
    here, gamma = first_point(oracle, model.start), 1.0
    pairs: deque[tuple[Vector, Vector, float]] = deque(maxlen=memory)
    while here.gradient.any():
        if found := next_point(oracle, here, _two_loops(-here.gradient, pairs, gamma), search, c2):
            yield found.point
            s, y, here = found.point - here.point, found.gradient - here.gradient, found
            if has_curvature(s, y) and (yy := float(np.vdot(y, y))):
                ys = float(np.vdot(y, s))
                pairs.append((s, y, ys))
                gamma = ys / yy if scale else 1.0
        elif pairs:
            pairs.clear()
        else:
            return NO_STEP
    return ZERO_GRADIENT
