"""The proximal gradient method (Gasnikov 2021, Example 3.1; Beck and Teboulle 2009)."""

import math
from collections.abc import Generator

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.backtracking import NO_UPPER_MODEL, doubling, fits_upper_model
from optbench.kit.parameters import Positive, positive_L
from optbench_gradient.contraction import distance_bound, gap_bound

_FLOOR = 1e-12  # the least Lᵢ that is tried


def _is_fixed(c: Constants) -> bool:
    return not c.backtracking


def _searched_distance(k: int, c: Constants) -> float:
    return math.exp(-c.mu * c.step_sum / 2) * c.R


_GUARANTEES = (
    Guarantee(
        lambda k, c: c.L * c.R**2 / (2 * k),
        assumes="convex",
        when=_is_fixed,
        statement="f − f* ≤ LR²/(2k)",
        source="Gasnikov 2021, Example 3.1",
    ),
    Guarantee(
        lambda k, c: distance_bound(c.mu / c.L, k, c),
        assumes="strongly-convex",
        when=_is_fixed,
        measure="distance",
        statement="‖x − x*‖² ≤ (1 − μ/L)ᵏR²",
        source="HSE notes 2020, §2.12",
    ),
    Guarantee(
        lambda k, c: gap_bound(c.mu / c.L, k, c),
        assumes="strongly-convex",
        when=_is_fixed,
        statement="f − f* ≤ (L/2)(1 − μ/L)ᵏR²",
        source="derived from HSE notes 2020, §2.12",
    ),
    Guarantee(
        lambda k, c: c.R**2 / (2 * c.step_sum),
        assumes="convex",
        when=lambda c: c.backtracking,
        statement="f − f* ≤ R²/(2S) with backtracking, S = Σ1/Lᵢ",
        source="derived from HSE notes 2020, §2.12",
    ),
    Guarantee(
        lambda k, c: max(c.guess, 2 * c.L, _FLOOR) * c.R**2 / (2 * k),
        assumes="convex",
        when=lambda c: c.backtracking,
        statement="f − f* ≤ max(L₀, 2L)R²/(2k) with backtracking",
        source="derived from HSE notes 2020, §2.12",
    ),
    Guarantee(
        _searched_distance,
        assumes="strongly-convex",
        when=lambda c: c.backtracking,
        measure="distance",
        statement="‖x − x*‖² ≤ exp(−μS)R² with backtracking",
        source="HSE notes 2020, §2.12, with 1 − t ≤ exp(−t)",
    ),
)


@method(
    needs=lambda p: ("value", "gradient", "prox") if p.backtracking else ("gradient", "prox", "L"),
    guarantee=_GUARANTEES,
    handles=("set", "composite"),
    traits="span",
    featured=True,
)
def proximal_gradient(
    oracle: Oracle, model: Model, *, backtracking: bool = False, guess: Positive = 1.0
) -> Generator[Vector | Step, None, str]:
    """Take a gradient step on the smooth part, then the prox of the rest.

    Choose it for a composite problem when values must fall at every step.

    Args:
        oracle: Gradients and the prox, and values with backtracking.
        model: L of the smooth part, unless it backtracks.
        backtracking: Find each Lᵢ by doubling, from half the last one.
        guess: L₀, the first trial of the backtracking.
    """
    if backtracking:
        return (yield from _with_backtracking(oracle, model.start, guess))
    x, L = model.start, positive_L(model.L)
    while True:
        x = oracle.prox(x - oracle.gradient(x) / L, 1 / L)
        yield x


def _with_backtracking(oracle: Oracle, x: Vector, first: float) -> Generator[Step, None, str]:
    f, S = oracle.value(x), 0.0
    while True:
        g = oracle.gradient(x)
        for L in doubling(first, floor=_FLOOR):
            y = oracle.prox(x - g / L, 1 / L)
            if fits_upper_model(f_y := oracle.value(y), f, g, y - x, L):
                break
        else:
            return NO_UPPER_MODEL
        x, f, S, first = y, f_y, S + 1 / L, L / 2
        yield Step(x, step_sum=S, estimate=L)
