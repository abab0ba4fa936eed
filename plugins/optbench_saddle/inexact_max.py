"""The fast gradient method on a function given by a maximum (Gasnikov 2021, Exercise 4.3)."""

import math
from collections.abc import Iterator

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench_accelerated.similar_triangles import euclidean_triangles
from optbench_saddle.best_response import InexactMax, by_prox
from optbench_saddle.players import COUPLING, joined, smoothness_of_max, split, squared_radius


def _L(known: Model | Constants) -> float:
    return float(known.L_x + smoothness_of_max(known))


def _delta(known: Model | Constants) -> float:
    N = max(1, math.ceil(4 * known.R * math.sqrt(_L(known) / (2 * known.target))))
    return known.target / (4 * N)


@method(
    needs=(*(need for need in COUPLING if need != "mu_x"), "gradient_r", "L_x", "prox_h", "R", "target"),
    guarantee=Guarantee(
        lambda k, c: 4 * _L(c) * squared_radius(c) / (k + 1) ** 2 + 2 * _delta(c) * k,
        assumes=("saddle", "monotone"),
        measure="primal_gap",
        statement="f − f* ≤ 4LRₓ²/(k + 1)² + 2δk, L = Lₓ + L_g",
        source="Gasnikov 2021, Exercise 4.3, corrected",
    ),
    handles="saddle",
)
def inexact_max_accelerated(oracle: Oracle, model: Model) -> Iterator[Vector]:
    """Run similar triangles on the primal function, and solve the maximum in each gradient to accuracy δ.

    That gives a (2δ, 2L)-model, not the (δ, 2L) of the source. δ = ε/(4N), where N = ⌈4R√(L/(2ε))⌉ steps
    bring f − f* down to the target ε.

    Choose it when the problem is strongly concave in y but only convex in x.
    """
    x, y = split(model.start, model)
    g, residual = InexactMax(by_prox, oracle, model, y), math.sqrt(2 * model.mu_y * _delta(model))

    def gradient(x: Vector) -> Vector:
        grad_r: Vector = oracle.gradient_r(x)
        return grad_r + g.gradient(x, residual)

    for step in euclidean_triangles(gradient, lambda v, step: v, x, 2 * _L(model)):
        yield joined(step.point, g.y)
