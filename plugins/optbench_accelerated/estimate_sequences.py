"""Nesterov's optimal methods from estimate sequences (Nesterov 2010, §2.2.1, §2.2.4 and §2.3.3).

They need only the step T(y) of a gradient mapping, so each serves a smooth function, a smooth function on a
set, and a maximum of smooth pieces. The pieces are described as for `minimax-gradient`.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

from optbench import Constants, Guarantee, Model, Oracle, Skip, Step, Vector, method
from optbench.kit.internal.minimax_step import minimax_step
from optbench.kit.parameters import Positive, positive_L
from optbench_accelerated.rates import optimal_rate

__all__ = ["constant_momentum", "nesterov_estimate_sequence", "nesterov_momentum_strongly_convex"]

PIECES = ("pieces", "L_pieces", "mu_pieces", "piece_domain")


def _needs(parameters: Any) -> tuple[str, ...]:
    return PIECES if parameters.minimax else ("gradient", "project", "L", "mu")


def _constants(known: Model | Constants, minimax: bool) -> tuple[float, float]:
    return (known.L_pieces, known.mu_pieces) if minimax else (known.L, known.mu)


def _mapping(oracle: Oracle, model: Model, minimax: bool) -> Callable[[Vector], Vector]:
    """Return T, which takes y to the minimizer of the upper model at y."""

    def step_on_pieces(y: Vector) -> Vector:
        values, gradients = oracle.pieces(y)
        return minimax_step(y, values, gradients, model.L_pieces, model.piece_domain)[0]

    if minimax:
        return step_on_pieces
    L = positive_L(model.L)
    return lambda y: oracle.project(y - oracle.gradient(y) / L)


def _first_estimate(c: Constants) -> float:
    gamma0: float = c.gamma0 or _constants(c, c.minimax)[0]
    return c.initial_gap + gamma0 * c.R**2 / 2


def _gap_bound(k: int, c: Constants) -> float:
    L, mu = _constants(c, c.minimax)
    linear, sublinear = (1 - math.sqrt(mu / L)) ** k, 4 / (2 + k * math.sqrt((c.gamma0 or L) / L)) ** 2
    return min(linear, sublinear) * _first_estimate(c)


@method(
    needs=_needs,
    guarantee=(
        Guarantee(
            _gap_bound,
            assumes="convex",
            statement="f − f* ≤ min{(1 − √(μ/L))ᵏ, 4L/(2√L + k√γ₀)²}·(f(x₀) − f* + γ₀R²/2)",
            source="Nesterov 2010, Theorems 2.2.3 and 2.3.5",
        ),
        Guarantee(
            lambda k, c: c.lambda_k * _first_estimate(c),
            assumes="convex",
            statement="f − f* ≤ λₖ·(f(x₀) − f* + γ₀R²/2), λₖ = Π(1 − αᵢ)",
            source="Nesterov 2010, Theorem 2.2.1",
        ),
    ),
    handles="set",
    traits="span",
)
def nesterov_estimate_sequence(
    oracle: Oracle, model: Model, *, gamma0: Positive | None = None, minimax: bool = False
) -> Iterator[Step]:
    """Keep a quadratic estimate of f with centre v and curvature γ, and step from between x and v.

    This is the book's scheme I; its scheme II has the same points. The point y may be infeasible.

    Choose it for one method that is optimal both with μ = 0 and with a known μ > 0.

    Args:
        oracle: The gradient and the projection, or the pieces.
        model: L and μ.
        gamma0: The first curvature, at least μ; L by default.
        minimax: Minimize a maximum of smooth pieces.
    """
    T, (L, mu) = _mapping(oracle, model, minimax), _constants(model, minimax)
    x = v = model.start
    gamma, lambda_k = gamma0 or L, 1.0
    if gamma < mu:
        raise Skip(f"It needs a gamma0 of at least μ = {mu:g}.")
    while True:
        alpha = 2 * gamma / (gamma - mu + math.sqrt((gamma - mu) ** 2 + 4 * L * gamma))
        gamma_next = L * alpha**2
        y = (alpha * gamma * v + gamma_next * x) / (gamma + alpha * mu)
        x = T(y)
        v = ((1 - alpha) * gamma * v + alpha * mu * y - alpha * L * (y - x)) / gamma_next
        gamma, lambda_k = gamma_next, (1 - alpha) * lambda_k
        yield Step(x, lambda_k=lambda_k)


def constant_momentum(T: Callable[[Vector], Vector], start: Vector, L: float, mu: float) -> Iterator[Vector]:
    """Yield the points of scheme III for the step T."""
    q = optimal_rate(L, mu)
    x = y = start
    while True:
        previous, x = x, T(y)
        y = x + q * (x - previous)
        yield x


def _linear_bound(k: int, c: Constants) -> float:
    L, mu = _constants(c, c.minimax)
    return (1 - math.sqrt(mu / L)) ** k * (c.initial_gap + mu * c.R**2 / 2)


@method(
    needs=_needs,
    guarantee=Guarantee(
        _linear_bound,
        assumes="strongly-convex",
        statement="f − f* ≤ (1 − √(μ/L))ᵏ·(f(x₀) − f* + μR²/2)",
        source="Nesterov 2010, (2.38) and Theorem 2.3.6",
    ),
    handles="set",
    requires="strongly-convex",
    traits="span",
)
def nesterov_momentum_strongly_convex(
    oracle: Oracle, model: Model, *, minimax: bool = False
) -> Iterator[Vector]:
    """Extrapolate with the constant momentum (√L − √μ)/(√L + √μ), then take a gradient step.

    Choose it when both L and μ are known, and μ is not far below the true curvature.

    Args:
        oracle: The gradient and the projection, or the pieces.
        model: L and μ.
        minimax: Minimize a maximum of smooth pieces.
    """
    L, mu = _constants(model, minimax)
    if mu == 0:
        raise Skip("It needs every piece to be strongly convex.")
    yield from constant_momentum(_mapping(oracle, model, minimax), model.start, L, mu)
