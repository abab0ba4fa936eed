"""FISTA (Beck and Teboulle 2009), and its adaptive restart (O'Donoghue and Candès 2015)."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from optbench import Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.backtracking import NO_UPPER_MODEL, doubling, fits_upper_model
from optbench.kit.parameters import Positive, positive_L

__all__ = ["fista", "fista_adaptive_restart"]


@method(
    needs=lambda p: ("value", "value_and_gradient", "prox") if p.backtracking else ("gradient", "prox", "L"),
    guarantee=(
        Guarantee(
            lambda k, c: 2 * (max(c.L0, 2 * c.L) if c.backtracking else c.L) * c.R**2 / (k + 1) ** 2,
            assumes="convex",
            statement="f − f* ≤ 2LR²/(k + 1)², with max(L₀, 2L) for L if it backtracks",
            source="Beck and Teboulle 2009",
        ),
        Guarantee(
            lambda k, c: c.L_k * c.R**2 / (2 * c.measured("t") ** 2),
            assumes="convex",
            statement="f − f* ≤ LₖR²/(2tₖ²)",
            source="Beck and Teboulle 2009",
        ),
    ),
    handles=("set", "composite"),
    traits="span",
    featured=True,
)
def fista(
    oracle: Oracle, model: Model, *, backtracking: bool = False, L0: Positive = 1.0
) -> Generator[Step, None, str]:
    """Take a proximal gradient step from a point extrapolated along the last move.

    The extrapolated point may be infeasible, so f must be smooth outside the set too.

    Choose it for a smooth convex function plus a term or a set with a cheap prox.

    Args:
        oracle: The gradient and the prox, and values if it backtracks.
        model: L, unless it backtracks.
        backtracking: Find L by doubling instead of reading it. The estimate never falls.
        L0: The first estimate when it backtracks.
    """
    L = L0 if backtracking else positive_L(model.L)
    x = y = model.start
    t = 1.0
    while True:
        previous = x
        if not backtracking:
            x = oracle.prox(y - oracle.gradient(y) / L, 1 / L)
        elif found := _backtrack(oracle, y, L):
            x, L = found
        else:
            return NO_UPPER_MODEL
        yield Step(x, t=t, L_k=L)
        y, t = _extrapolate(x, previous, t)


@method(
    needs=("gradient", "prox", "L"),
    guarantee=Guarantee(
        lambda k, c: c.L * c.R**2 / (2 * c.measured("t") ** 2),
        assumes="convex",
        statement="f − f* ≤ LR²/(2tₖ²), with t = 1 after a restart",
        source="O'Donoghue and Candès 2015; bound derived",
    ),
    handles=("set", "composite"),
    traits="span",
    featured=True,
)
def fista_adaptive_restart(oracle: Oracle, model: Model) -> Iterator[Step]:
    """Run FISTA, and drop the momentum whenever the last move went uphill.

    It often converges linearly without knowing μ, but no such rate is proved, and a restart also ends FISTA's
    bound in k. The test uses y − x, since with a prox the gradient need not vanish at the solution.

    Choose it first for a composite or constrained problem whose L you know.
    """
    L = positive_L(model.L)
    x = y = model.start
    t = 1.0
    while True:
        previous, x = x, oracle.prox(y - oracle.gradient(y) / L, 1 / L)
        yield Step(x, t=t)
        y, t = (x, 1.0) if np.vdot(y - x, x - previous) > 0 else _extrapolate(x, previous, t)


def _extrapolate(x: Vector, previous: Vector, t: float) -> tuple[Vector, float]:
    t_next = (1 + math.sqrt(1 + 4 * t**2)) / 2
    return x + (t - 1) / t_next * (x - previous), t_next


def _backtrack(oracle: Oracle, y: Vector, estimate: float) -> tuple[Vector, float] | None:
    f, g = oracle.value_and_gradient(y)
    for L in doubling(estimate, floor=0):
        x = oracle.prox(y - g / L, 1 / L)
        if fits_upper_model(oracle.value(x), f, g, x - y, L):
            return x, L
    return None
