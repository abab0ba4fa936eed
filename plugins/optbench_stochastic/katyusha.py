"""Katyusha (Allen-Zhu 2017): Algorithm 1 for strongly convex components, and Algorithm 2 for convex ones."""

import math
from collections.abc import Iterator
from itertools import count

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench.kit.parameters import positive_L
from optbench_stochastic.sampling import indices
from optbench_stochastic.svrg import ANCHORED, corrected_gradient


def _weights(s: int, N: int, L: float, mu: float) -> tuple[float, float]:
    """Return τ and α for the epoch s ≥ 0, which has N steps."""
    tau = min(math.sqrt(N * mu / (3 * L)), 0.5) if mu > 0 else 2 / (s + 4)
    return tau, 1 / (3 * tau * L)


def _linear_bound(k: int, c: Constants) -> float:
    N, mu = 2 * c.components, c.mu_min
    tau, alpha = _weights(0, N, c.L_max, mu)
    growth = min(N * math.log1p(alpha * mu), 100.0)  # ln θᴺ, which would overflow; less is on the safe side
    W = math.expm1(growth) / (alpha * mu)
    rate = min(math.exp(growth), 2 - (1 + alpha * mu) * (1 - 2 * tau))
    return float(((1 + (1 - 2 * tau) / W) * c.initial_gap + tau * c.R**2 / (alpha * W)) * rate**-k)


@method(
    needs=(*ANCHORED, "prox", "L_max", "mu_min"),
    guarantee=[
        Guarantee(
            _linear_bound,
            when=lambda c: c.mu_min > 0,
            in_expectation=True,
            statement="μₘᵢₙ > 0: E F − F* ≤ ((1 + (1 − 2τ)/W)(F₀ − F*) + τR²/(αW))/min(θ²ᵐ, 2 − θ(1 − 2τ))ᵏ",
            source="derived from Allen-Zhu 2017",
        ),
        Guarantee(
            lambda k, c: (16 * c.initial_gap + 6 * c.L_max * c.R**2 / c.components) / ((k + 3) * (k + 7)),
            when=lambda c: c.mu_min == 0,
            in_expectation=True,
            statement="μₘᵢₙ = 0: E F − F* ≤ (16(F₀ − F*) + 6LₘₐₓR²/m)/((k+3)(k+7))",
            source="derived from Allen-Zhu 2017",
        ),
    ],
    handles=("set", "composite"),
    requires="convex",
)
def katyusha(oracle: Oracle, model: Model) -> Iterator[Vector]:
    """Accelerate SVRG with a momentum that is held back towards the anchor. One iteration is 2m steps.

    The μₘᵢₙ‖x‖²/2 that every component contains is moved into the composite term. The new anchor is the mean
    of the points y with the weights θʲ, where θ = 1 + αμₘᵢₙ and W = Σθʲ.

    Choose it for a sum whose condition number Lₘₐₓ/μ is far above the number of its terms.
    """
    L, mu, N = positive_L(model.L_max), max(model.mu_min, 0.0), 2 * int(model.components)

    def prox(v: Vector, step: float) -> Vector:
        return oracle.prox(v / (1 + step * mu), step / (1 + step * mu))

    draws = indices(model.rng, int(model.components))
    y = z = w = model.start
    for s in count():
        tau, alpha = _weights(s, N, L, mu)
        gradient, mean, weights = oracle.gradient(w), w, 0.0
        for _ in range(N):
            x = tau * z + w / 2 + (0.5 - tau) * y
            g = corrected_gradient(oracle, next(draws), x, w, gradient) - mu * x
            z = prox(z - alpha * g, alpha)
            y = prox(x - g / (3 * L), 1 / (3 * L))
            weights = weights / (1 + alpha * mu) + 1  # in units of the last one, since θʲ would overflow
            mean = mean + (y - mean) / weights
        w = mean
        yield w
