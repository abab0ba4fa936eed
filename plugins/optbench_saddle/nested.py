"""A fast gradient method in y inside one in x (Alkousa et al. 2020, Lemma 2, Algorithm 4 and Remark 2)."""

import math
from collections.abc import Iterator

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench_accelerated.similar_triangles import RHO, round_length, similar_triangles_restarted
from optbench_saddle.best_response import InexactMax, Respond, by_prox
from optbench_saddle.players import COUPLING, joined, smoothness_of_max, split, squared_radius, swapped


def _round_length(known: Model | Constants) -> int:
    return round_length(2 * smoothness_of_max(known), known.mu_x)


def _after_rounds(k: int, known: Model | Constants, squared_radius: float) -> float | None:
    j, i = divmod(k, _round_length(known))
    return None if i else known.mu_x / 2 * squared_radius * RHO**j + known.target / 2


def primal_bound(k: int, c: Constants) -> float | None:
    """Bound f − f* at the ends of the rounds of `nested`."""
    return _after_rounds(k, c, squared_radius(c))


def _dual_bound(k: int, c: Constants) -> float | None:
    _, y = split(c.start - c.minimizer, c)
    return _after_rounds(k, swapped(c), float(y @ y))


def nested(oracle: Oracle, model: Model, respond: Respond) -> Iterator[tuple[Vector, Vector]]:
    """Yield x and the latest y of restarted similar triangles on r + g, with the prox of r."""
    # A response within γ of the maximum gives a (2γ, 2L_g)-model of g.
    gamma = (1 - RHO) * model.target / (8 * _round_length(model))
    x, y = split(model.start, model)
    g, residual = InexactMax(respond, oracle, model, y), math.sqrt(2 * model.mu_y * gamma)
    for step in similar_triangles_restarted(
        Oracle(gradient=lambda x: g.gradient(x, residual), prox=oracle.prox_r),
        Model(start=x, L=2 * smoothness_of_max(model), mu=model.mu_x),
    ):
        yield step.point, g.y


@method(
    needs=(*COUPLING, "prox_r", "prox_h", "target"),
    guarantee=(
        Guarantee(
            primal_bound,
            assumes=("saddle", "monotone"),
            when=lambda c: not c.parameters["swap"],
            measure="primal_gap",
            statement="f − f* ≤ (μₓ/2)Rₓ²ρʲ + ε/2 after j rounds, ρ = 8/(9e²)",
            source="Alkousa et al. 2020, Lemma 2 and Algorithm 4; constants derived",
        ),
        Guarantee(
            _dual_bound,
            assumes=("saddle", "monotone"),
            when=lambda c: c.parameters["swap"],
            measure="dual_gap",
            statement="dual gap ≤ (μᵧ/2)Rᵧ²ρʲ + ε/2 after j rounds with swap",
            source="Alkousa et al. 2020, Remark 2; constants derived",
        ),
    ),
    handles=("set", "saddle"),
    requires="strongly-convex",
)
def saddle_nested_fast_gradient(oracle: Oracle, model: Model, *, swap: bool = False) -> Iterator[Vector]:
    """Run restarted similar triangles in x, and find each gradient by a fast gradient method in y.

    A round has ⌈3e√(2L_g/μₓ)⌉ steps. The inner method extrapolates, so F must be defined outside y's set.

    Choose it when r and h have proxes and μₓ ≪ μᵧ, or with `swap` when μᵧ ≪ μₓ.

    Args:
        oracle: The gradients of F, and the two proxes.
        model: The constants, and the target ε.
        swap: Put y in the outer loop and x in the inner one.
    """
    if swap:
        exchanged = Oracle(
            gradient_x=lambda y, x: -oracle.gradient_y(x, y),
            gradient_y=lambda y, x: -oracle.gradient_x(x, y),
            prox_r=oracle.prox_h,
            prox_h=oracle.prox_r,
        )
        yield from (joined(x, y) for y, x in nested(exchanged, swapped(model), by_prox))
    else:
        yield from (joined(x, y) for x, y in nested(oracle, model, by_prox))
