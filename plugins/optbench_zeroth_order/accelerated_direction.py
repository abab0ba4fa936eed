"""Accelerated descent along random directions in the Euclidean norm (Gasnikov 2021, Appendix)."""

import math
from collections.abc import Iterator
from typing import Any

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.internal.directions import Directions, random_directions
from optbench.kit.parameters import Positive, positive_L
from optbench.kit.pnorm import PNorm
from optbench.kit.restarts import restarted
from optbench_zeroth_order.coupling import coupled_steps
from optbench_zeroth_order.differences import Differences, forward_error
from optbench_zeroth_order.rates import accelerated_rate


def _stage_length(n: int, L: float, mu: float) -> float:
    """Return the number of steps K that halve the expected error."""
    return math.ceil(n * math.sqrt(8 * L / mu)) if mu else math.inf


def _first_stage_bound(k: int, c: Constants) -> float | None:
    if c.parameters["restart"] and k > _stage_length(c.dimension, c.L, c.mu):
        return None
    return accelerated_rate(k, c.L, c.R, c.dimension, forward_error(c))


def _restarted_bound(k: int, c: Constants) -> float | None:
    """A stage divides √(E f − f*) by √2 and adds at most ζ(K + 2)/√(2L); the additions sum to `floor`."""
    K, zeta = _stage_length(c.dimension, c.L, c.mu), forward_error(c)
    if k < K:
        return None
    stages, steps = divmod(k, int(K))
    floor = zeta * (K + 2) / ((math.sqrt(2) - 1) * math.sqrt(c.L))
    gap = (math.sqrt(0.5**stages * c.initial_gap) + floor) ** 2
    return accelerated_rate(steps, c.L, math.sqrt(2 * gap / c.mu), c.dimension, zeta) if steps else gap


def _needs(p: Any) -> tuple[str, ...]:
    asked = ("directional_derivative",) if p.directional else ("value", "noise")
    return (*asked, "L", "mu", "rng") if p.restart else (*asked, "L", "rng")


@method(
    needs=_needs,
    guarantee=(
        Guarantee(
            _first_stage_bound,
            assumes="convex",
            tolerates="bounded-value",
            in_expectation=True,
            statement="E f − f* ≤ 2n²L(R + ζk(k + 3)/(2nL))²/(k + 1)² until the first restart",
            source="Gasnikov 2021, Appendix; constants derived",
        ),
        Guarantee(
            _restarted_bound,
            assumes="strongly-convex",
            when=lambda c: bool(c.parameters["restart"]),
            tolerates="bounded-value",
            in_expectation=True,
            statement="E f − f* ≤ (√((f₀ − f*)/2ˢ) + (1 + √2)(K + 2)ζ/√L)² after s stages of K steps",
            source="Gasnikov 2021, Appendix; constants derived",
        ),
    ),
)
def zo_accelerated_direction(
    oracle: Oracle,
    model: Model,
    *,
    directions: Directions = "sphere",
    tau: Positive | None = None,
    directional: bool = False,
    restart: bool = True,
) -> Iterator[Step]:
    """Couple a short and a long step along a random direction, with the slope from two values.

    The errors of the slopes, each at most ζ = Lτ/2 + 2Δ/τ, add up until the next restart.

    Choose it for a smooth, strongly convex function with accurate values.

    Args:
        oracle: Values, or directional derivatives.
        model: L, the level of the noise, and μ for restarts.
        directions: Uniform on the unit sphere, or among the coordinate vectors.
        tau: The step of the difference; by default 2√(Δ/L), which makes ζ least.
        directional: Ask for exact directional derivatives instead of values, so that ζ = 0.
        restart: If μ > 0, start afresh every K = ⌈n√(8L/μ)⌉ steps.
    """
    n, L, differences = model.dimension, positive_L(model.L), Differences(oracle, model, tau)
    slope = oracle.directional_derivative if directional else differences.slope
    draws = random_directions(model, directions)
    K = _stage_length(n, L, model.mu) if restart else math.inf

    def stage(x: Vector) -> Iterator[Step]:
        steps = coupled_steps(
            slope, draws, x, L=L, geometry=PNorm(2), alpha=lambda k: (k + 2) / (2 * n**2 * L)
        )
        return (Step(y, rounding=differences.rounding) for y in steps)

    yield from restarted(stage, model.start, until=lambda k, _: k == K)
