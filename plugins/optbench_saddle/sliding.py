"""Sliding for saddle problems (Alkousa et al. 2020, §3, cases 2–4).

The source only sketches these schemes. The way they are put together, and their tolerances, are derived.
"""

import math
from collections.abc import Iterator
from typing import Literal

from numpy.linalg import norm

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench_accelerated.smooth_sliding import accelerated_sliding
from optbench_saddle.best_response import InexactMax, Respond, by_prox, by_sliding
from optbench_saddle.nested import nested, primal_bound
from optbench_saddle.players import COUPLING, joined, smoothness_of_max, split

_NEEDS = {
    "both": ("gradient_r", "L_x", "gradient_h", "L_y"),
    "r": ("gradient_r", "L_x", "prox_h"),
    "h": ("prox_r", "gradient_h", "L_y", "target"),
}
_MARGIN = 1.2
"""Overstating L_g by this factor tightens the test of `accelerated_sliding` by more than the error of ∇g."""


def _linear_bound(k: int, c: Constants) -> float:
    return 2 * (1 - math.sqrt(c.mu_x / c.L_x) / 4) ** k * c.initial_gap


@method(
    needs=lambda p: (*COUPLING, *_NEEDS[p.smooth]),
    guarantee=(
        Guarantee(
            _linear_bound,
            assumes=("saddle", "monotone"),
            when=lambda c: c.parameters["smooth"] != "h",
            measure="primal_gap",
            statement="f − f* ≤ 2(1 − α)ᵏ·(saddle gap of the start), α = √(μₓ/Lₓ)/4",
            source="Alkousa et al. 2020, Lemma 3; inner tolerances derived",
        ),
        Guarantee(
            primal_bound,
            assumes=("saddle", "monotone"),
            when=lambda c: c.parameters["smooth"] == "h",
            measure="primal_gap",
            statement="f − f* ≤ (μₓ/2)Rₓ²ρʲ + ε/2 after j rounds with smooth=h, ρ = 8/(9e²)",
            source="Alkousa et al. 2020, Lemma 2 and Algorithm 4; constants derived",
        ),
    ),
    handles="saddle",
    requires="strongly-convex",
)
def saddle_sliding(
    oracle: Oracle, model: Model, *, smooth: Literal["both", "r", "h"] = "both"
) -> Iterator[Vector]:
    """Nest a method in y inside one in x, and slide in each where its term has a gradient but no prox.

    It calls ∇r about √(Lₓ/μₓ) times, however strong the coupling is, and pays with many calls of ∇ᵧF.

    Choose it when ∇r costs far more than the other three gradients.

    Args:
        oracle: The gradients of F, and the gradient or the prox of each of r and h.
        model: The constants.
        smooth: The terms that it takes by their gradients: both (case 4), r (case 2) or h (case 3).
    """
    outer = nested if smooth == "h" else _sliding
    for x, y in outer(oracle, model, by_prox if smooth == "r" else by_sliding):
        yield joined(x, y)


def _sliding(oracle: Oracle, model: Model, respond: Respond) -> Iterator[tuple[Vector, Vector]]:
    """Yield x and the latest y of `accelerated_sliding` on r + g.

    Its inner loop stops at a w where the model's gradient is at most T = tolerance·‖w − x‖. The error ξ of
    ∇g(w) is kept below T/(10√κ), κ being the condition number of that loop.
    """
    L_r, mu = model.L_x, model.mu_x
    L_g = _MARGIN * max(smoothness_of_max(model), L_r)
    c1 = 2 * (L_r / mu + 1) * (L_g**2 / L_r**2 + 1)
    tolerance, kappa = L_r / math.sqrt(8 * c1), 1 + L_g / L_r
    x, y = split(model.start, model)
    g, xi = InexactMax(respond, oracle, model, y), 0.0

    def expensive(w: Vector) -> Vector:
        nonlocal x
        x = w
        gradient: Vector = oracle.gradient_r(x)
        return gradient

    def cheap(w: Vector) -> Vector:
        nonlocal xi
        xi = tolerance * float(norm(w - x)) / (10 * math.sqrt(kappa)) or xi  # at w = x, T is 0
        return g.gradient(w, model.mu_y * xi / (model.L_xy or model.mu_y))

    for point in accelerated_sliding(
        Oracle(expensive_gradient=expensive, cheap_gradient=cheap),
        Model(start=x, L_expensive=L_r, mu_expensive=mu, L_cheap=L_g, mu_cheap=0.0),
    ):
        yield point, g.y
