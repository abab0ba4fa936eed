"""Descent along random directions (Gasnikov 2021, Appendix)."""

import math
from collections.abc import Iterator

from optbench import Constants, Guarantee, Model, Oracle, Step, method
from optbench.kit.averaging import Average
from optbench.kit.internal.directions import Directions, random_directions
from optbench.kit.parameters import Positive, positive_L
from optbench_zeroth_order.differences import Differences, forward_error
from optbench_zeroth_order.rates import last_rate, linear_rate, mean_rate

_SOURCE = "Gasnikov 2021, Appendix; constants derived"


def _yields_last(c: Constants) -> bool:
    return not c.parameters["average"]


def _gradient_bound(k: int, c: Constants) -> float:
    return math.sqrt(c.dimension * (2 * c.L * c.initial_gap / k + forward_error(c) ** 2))


def _descent_bound(k: int, c: Constants) -> float:
    s = abs(c.measured("slope"))
    return c.measured("gap", back=1) - s * (s - 2 * forward_error(c)) / (2 * c.L)


_GUARANTEES = (
    Guarantee(
        lambda k, c: last_rate(k, c, c.dimension, forward_error(c)),
        assumes="convex",
        when=_yields_last,
        tolerates="bounded-value",
        in_expectation=True,
        statement="E f − f* ≤ nL(√(R² + Kζ²/L²) + Kζ/(L√n))²/(2K) + kζ²/(4L), K = k + 1",
        source=_SOURCE,
    ),
    Guarantee(
        lambda k, c: mean_rate(k, c, c.dimension, forward_error(c)),
        assumes="convex",
        when=lambda c: not _yields_last(c),
        tolerates="bounded-value",
        in_expectation=True,
        statement="E f(x̄) − f* ≤ nL(√(R² + kζ²/L²) + kζ/(L√n))²/(2k)",
        source=_SOURCE,
    ),
    Guarantee(
        lambda k, c: linear_rate(k, c, c.dimension, forward_error(c)),
        assumes="strongly-convex",
        when=_yields_last,
        tolerates="bounded-value",
        in_expectation=True,
        statement="E f − f* ≤ (1 − μ/(nL))ᵏ(f₀ − f*) + nζ²/(2μ)",
        source=_SOURCE,
    ),
    Guarantee(
        _gradient_bound,
        measure="gradient_norm",
        best_so_far=True,
        when=_yields_last,
        tolerates="bounded-value",
        in_expectation=True,
        statement="E min ‖∇f‖ ≤ √(2nL(f₀ − f*)/k + nζ²)",
        source=_SOURCE,
    ),
    Guarantee(
        _descent_bound,
        when=_yields_last,
        tolerates="bounded-value",
        statement="fₖ ≤ fₖ₋₁ − |s|(|s| − 2ζ)/(2L) on every path",
        source="derived from the descent lemma",
    ),
)


@method(
    needs=lambda p: (("directional_derivative",) if p.directional else ("value", "noise")) + ("L", "rng"),
    guarantee=_GUARANTEES,
)
def zo_random_direction(
    oracle: Oracle,
    model: Model,
    *,
    directions: Directions = "sphere",
    tau: Positive | None = None,
    directional: bool = False,
    average: bool = False,
) -> Iterator[Step]:
    """Step against the slope s along a random direction, found from two values.

    It is gradient descent with the estimate n·s·e and the step 1/(nL). The error of s is at most
    ζ = Lτ/2 + 2Δ/τ, where Δ bounds the error of a value.

    Choose it for a smooth function with noisy values, whose errors it does not accumulate.

    Args:
        oracle: Values, or directional derivatives.
        model: L and the level of the noise.
        directions: Uniform on the unit sphere, or among the coordinate vectors.
        tau: The step of the difference; by default 2√(Δ/L), which makes ζ least.
        directional: Ask for exact directional derivatives instead of values, so that ζ = 0.
        average: Answer with the mean of x₀, …, xₖ₋₁ instead of xₖ.
    """
    L, differences = positive_L(model.L), Differences(oracle, model, tau)
    slope = oracle.directional_derivative if directional else differences.slope
    x, mean = model.start, Average(model.start)
    for e in random_directions(model, directions):
        s = slope(x, e)
        previous, x = x, x - s / L * e
        yield Step(mean.add(previous) if average else x, slope=s, rounding=differences.rounding)
