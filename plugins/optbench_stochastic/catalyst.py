"""Catalyst around a randomized method (Gasnikov 2021, Appendix, with the envelope of Remark 3.3)."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, TypeAlias

from numpy.linalg import norm

from optbench import Constants, Model, Oracle, Step, Vector, method
from optbench.kit.internal.directions import random_directions
from optbench.kit.parameters import Positive, positive_L
from optbench.kit.rounding import ROUNDING
from optbench_accelerated.catalyst import envelope, envelope_guarantees
from optbench_stochastic.sampling import indices
from optbench_stochastic.svrg import ANCHORED, corrected_gradient

_Inner: TypeAlias = Literal["svrg", "coordinates", "directions"]
_Round: TypeAlias = Callable[[Vector, Vector, Vector], Vector]
"""Takes the centre x, a point u and ∇f(u) to a better point for f(u) + (κ/2)‖u − x‖²."""

_NEEDS = {
    "svrg": (*ANCHORED, "L_max"),
    "coordinates": ("gradient", "partial_derivative", "rng", "L"),
    "directions": ("gradient", "directional_derivative", "rng", "L"),
}


def _needs(p: Any) -> tuple[str, ...]:
    return *_NEEDS[p.inner], "mu"


def _default_kappa(known: Model | Constants, inner: _Inner) -> float:
    return float(max(known.L_max / known.components, known.mu) if inner == "svrg" else known.L)


@method(
    needs=_needs,
    guarantee=envelope_guarantees(lambda c: c.parameters["kappa"] or _default_kappa(c, c.inner)),
)
def catalyst_randomized(
    oracle: Oracle,
    model: Model,
    *,
    inner: _Inner = "svrg",
    kappa: Positive | None = None,
    restart: bool = True,
) -> Iterator[Step]:
    """Accelerate a randomized method from outside, by using it only to solve proximal subproblems.

    A whole gradient tests the answer after every round, so the bounds hold on every run, not just on average.

    Choose it for an ill-conditioned sum, when you want a bound that does not depend on luck.

    Args:
        oracle: The gradient, and what the inner method calls.
        model: μ, and Lₘₐₓ or L.
        inner: A round is 2m steps of SVRG, or n steps along random coordinates or directions.
        kappa: The weight in f(u) + (κ/2)‖u − x‖²; by default max(Lₘₐₓ/m, μ) for SVRG, and otherwise L.
        restart: Restart if μ > 0, which makes the rate linear.
    """
    L = positive_L(model.L_max if inner == "svrg" else model.L)
    kappa = kappa or _default_kappa(model, inner)
    rounds = {"svrg": _svrg_round, "coordinates": _coordinate_round, "directions": _direction_round}
    solve = partial(_solve, oracle, rounds[inner](oracle, model, L, kappa), L=L, kappa=kappa)
    yield from envelope(solve, model.start, kappa, model.mu if restart else 0.0)


def _solve(oracle: Oracle, improve: _Round, x: Vector, L: float, kappa: float) -> tuple[Vector, Vector]:
    u, g = x, oracle.gradient(x)
    # A step is lost once it is below the spacing of the numbers in u.
    while norm(g + kappa * (u - x)) > kappa / 2 * norm(u - x) + ROUNDING * (L + kappa) * norm(u):
        u = improve(x, u, g)
        g = oracle.gradient(u)
    return u, g


def _svrg_round(oracle: Oracle, model: Model, L: float, kappa: float) -> _Round:
    m = int(model.components)
    draws = indices(model.rng, m)

    def improve(x: Vector, w: Vector, gradient: Vector) -> Vector:
        u = w
        for _ in range(2 * m):
            g = corrected_gradient(oracle, next(draws), u, w, gradient) + kappa * (u - x)
            u = u - g / (3 * (L + kappa))
        return u

    return improve


def _coordinate_round(oracle: Oracle, model: Model, L: float, kappa: float) -> _Round:
    draws = indices(model.rng, model.dimension)

    def improve(x: Vector, start: Vector, gradient: Vector) -> Vector:
        u = start.copy()
        for _ in range(model.dimension):
            i = next(draws)
            u.flat[i] -= (oracle.partial_derivative(u, i) + kappa * (u.flat[i] - x.flat[i])) / (L + kappa)
        return u

    return improve


def _direction_round(oracle: Oracle, model: Model, L: float, kappa: float) -> _Round:
    draws = random_directions(model)

    def improve(x: Vector, u: Vector, gradient: Vector) -> Vector:
        for _ in range(model.dimension):
            e = next(draws)
            u = u - (oracle.directional_derivative(u, e) + kappa * (e * (u - x)).sum()) / (L + kappa) * e
        return u

    return improve
