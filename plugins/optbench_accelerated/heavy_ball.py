"""The heavy-ball method of Polyak (1964), as in Gasnikov 2021, (1.38)."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

from annotated_types import Ge, Lt

from optbench import Constants, Guarantee, Model, Oracle, Skip, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.parameters import positive_L
from optbench_accelerated.rates import optimal_rate

_SAFE_BETA = 0.5


def _distance_bound(k: int, c: Constants) -> float:
    q = optimal_rate(c.L, c.mu)
    return (1 + (1 + q) * k) * q**k * c.R


def _gap_bound(k: int, c: Constants) -> float:
    beta: float = _SAFE_BETA if c.parameters["beta"] is None else c.parameters["beta"]
    return (c.L * c.R**2 / 2 + beta / (1 - beta) * c.initial_gap) / (k + 1)


@method(
    needs=lambda p: ("gradient", "L", "mu") if p.preset == "polyak" else ("gradient", "L"),
    guarantee=(
        Guarantee(
            _distance_bound,
            assumes=("quadratic", "strongly-convex"),
            when=lambda c: c.preset == "polyak",
            measure="distance",
            statement="polyak: ‖x − x*‖ ≤ (1 + (1 + q)k)qᵏR, q = (√L − √μ)/(√L + √μ)",
            source="Polyak 1964; constant derived",
        ),
        Guarantee(
            _gap_bound,
            assumes="convex",
            when=lambda c: c.preset == "safe",
            statement="safe: f − f* ≤ (LR²/2 + β(f(x₀) − f*)/(1 − β))/(k + 1)",
            source="Gasnikov 2021, (1.38); derived",
        ),
    ),
    traits="span",
)
def heavy_ball(
    oracle: Oracle,
    model: Model,
    *,
    preset: Literal["polyak", "safe"] = "polyak",
    beta: Annotated[float, Ge(0), Lt(1)] | None = None,
) -> Iterator[Vector]:
    """Add a share of the last move to each gradient step.

    With Polyak's values the distance first grows by a factor of order √(L/μ), and beyond quadratics the
    method may never converge: see `heavy-ball-cycle`.

    Choose it for a quadratic with known L and μ, or to see why momentum alone is not acceleration.

    Args:
        oracle: The gradient.
        model: L, and μ for Polyak's values.
        preset: polyak has α = 4/(√L + √μ)² and β = q². safe has α = (1 − β)/L, and answers with the mean of
            all the points.
        beta: The momentum of the safe preset; ½ by default.
    """
    L = positive_L(model.L)
    if preset == "safe":
        beta = _SAFE_BETA if beta is None else beta
        alpha = (1 - beta) / L
    elif beta is not None:
        raise Skip("Polyak's preset fixes beta: add preset=safe to choose it.")
    elif model.mu == 0:
        raise Skip("Polyak's preset needs μ > 0: use preset=safe.")
    else:
        alpha, beta = 4 / (math.sqrt(L) + math.sqrt(model.mu)) ** 2, optimal_rate(L, model.mu) ** 2
    x = previous = model.start
    mean = Average(x)
    mean.add(x)
    while True:
        previous, x = x, x - alpha * oracle.gradient(x) + beta * (x - previous)
        yield mean.add(x) if preset == "safe" else x
