"""Sliding for a sum r + g of smooth convex parts (Gasnikov 2021, Exercise 3.8; Alkousa et al. 2020).

Each method calls ∇r about √(L_r/μ) times and ∇g about √(L_g/μ) times, up to logarithms. They read the oracles
`expensive_gradient`, ∇r, and `cheap_gradient`, ∇g, with the constants `L_expensive` and `L_cheap`. The
sources leave the inner loops' stopping tests open; these are derived.
"""

import math
from collections.abc import Iterator

from numpy.linalg import norm

from optbench import Constants, Guarantee, Model, Oracle, Skip, Step, Vector, method
from optbench.kit.rounding import ROUNDING
from optbench_accelerated.catalyst import envelope, envelope_guarantees
from optbench_accelerated.rates import optimal_rate

__all__ = ["accelerated_sliding", "catalyst_sliding", "smooth_sliding"]

_PARTS = ("expensive_gradient", "cheap_gradient", "L_expensive", "L_cheap")
_PASSES = 100  # each cuts the distance by at least a third, so these reach rounding level


@method(
    needs=(*_PARTS, "mu"), guarantee=envelope_guarantees(lambda c: c.L_expensive), requires="strongly-convex"
)
def smooth_sliding(oracle: Oracle, model: Model) -> Iterator[Step]:
    """Run the restarted Monteiro–Svaiter envelope with κ = L_r, and solve its steps mostly with ∇g.

    Choose it for a sum whose expensive part is much smoother than its cheap part.
    """
    kappa = model.L_expensive
    yield from envelope(
        lambda x: _proximal_step(oracle, model, x, outer=kappa / 2, inner=kappa / 5),
        model.start,
        kappa,
        model.mu,
    )


@method(
    needs=(*_PARTS, "mu"),
    guarantee=Guarantee(
        lambda k, c: 2 * (1 - math.sqrt(c.mu / (c.mu + c.L_expensive)) / 2) ** k * c.initial_gap,
        assumes="strongly-convex",
        statement="f − f* ≤ 2(1 − √q/2)ᵏ·(f(x₀) − f*), q = μ/(μ + L_r)",
        source="Lin, Mairal and Harchaoui 2018",
    ),
    requires="strongly-convex",
)
def catalyst_sliding(oracle: Oracle, model: Model) -> Iterator[Vector]:
    """Run Catalyst with constant momentum and κ = L_r, and solve its steps mostly with ∇g.

    Choose it for a sum with μ ≪ L_r ≪ L_g, as the sliding method that needs no restarts.
    """
    mu, kappa = model.mu, model.L_expensive
    root_q = math.sqrt(mu / (mu + kappa))
    beta, delta = (1 - root_q) / (1 + root_q), root_q / (2 - root_q)
    x = y = model.start
    while True:
        u, _ = _proximal_step(
            oracle, model, y, outer=math.sqrt(delta * kappa * (mu + kappa)), inner=kappa / 10
        )
        x, y = u, u + beta * (u - x)
        yield x


def _alpha(known: Model | Constants) -> float:
    return math.sqrt((known.mu_expensive + known.mu_cheap) / (known.L_expensive + known.mu_cheap)) / 4


@method(
    needs=(*_PARTS, "mu_expensive", "mu_cheap"),
    guarantee=Guarantee(
        lambda k, c: 2 * (1 - _alpha(c)) ** k * c.initial_gap,
        assumes="strongly-convex",
        when=lambda c: c.L_expensive <= c.L_cheap,
        statement="f − f* ≤ 2(1 − α)ᵏ·(f(x₀) − f*), α = √(μ/(L_r + μ_g))/4",
        source="Alkousa et al. 2020, Lemma 3",
    ),
    requires="strongly-convex",
)
def accelerated_sliding(oracle: Oracle, model: Model) -> Iterator[Vector]:
    """Run an accelerated proximal gradient method for r, and find each prox of g by an inner one.

    It also reads the strong convexity of each part, `mu_expensive` and `mu_cheap`.

    Choose it to call the expensive gradient exactly once per iteration.
    """
    L_r, L_g, mu = model.L_expensive, model.L_cheap, model.mu_expensive + model.mu_cheap
    if mu == 0:
        raise Skip("It needs one of the two parts to be strongly convex by itself.")
    Lambda, alpha = L_r + model.mu_cheap, _alpha(model)
    eta = 2 * Lambda / (8 * alpha * Lambda + (1 - alpha) * mu)
    beta = 1 - eta * mu / (2 * Lambda)
    c1 = 2 * (L_r / mu + 1) * (L_g**2 / L_r**2 + 1)
    tolerance = Lambda / math.sqrt(8 * c1)
    y = z = model.start
    while True:
        x = alpha * z + (1 - alpha) * y
        G, grad_g = oracle.expensive_gradient(x), oracle.cheap_gradient(x)
        y, _ = _slide(oracle, x, G, grad_g, weight=L_r, L=L_r + L_g, mu=Lambda, tolerance=tolerance)
        z = beta * z + (1 - beta) * x + eta * (y - x)
        yield y


def _proximal_step(
    oracle: Oracle, model: Model, y: Vector, *, outer: float, inner: float
) -> tuple[Vector, Vector]:
    """Minimize H(u) = r(u) + g(u) + (κ/2)‖u − y‖², κ = L_r, by proximal gradient steps for r.

    Return u and ∇r(u) + ∇g(u) once ‖∇H(u)‖ ≤ outer·‖u − y‖. The steps have the tolerance `inner`.
    """
    kappa = L_r = model.L_expensive
    L = model.L_cheap + L_r + kappa
    u, grad_r, grad_g = y, oracle.expensive_gradient(y), oracle.cheap_gradient(y)
    for _ in range(_PASSES):
        G = grad_r + kappa * (u - y)
        if norm(G + grad_g) <= outer * norm(u - y) + ROUNDING * L * norm(u):
            break
        u, grad_g = _slide(oracle, u, G, grad_g, weight=L_r + kappa, L=L, mu=L_r + kappa, tolerance=inner)
        grad_r = oracle.expensive_gradient(u)
    return u, grad_r + grad_g


def _slide(
    oracle: Oracle,
    x: Vector,
    G: Vector,
    grad_g: Vector,
    *,
    weight: float,
    L: float,
    mu: float,
    tolerance: float,
) -> tuple[Vector, Vector]:
    """Minimize φ(w) = ⟨G, w⟩ + (weight/2)‖w − x‖² + g(w), with constants L and μ, by constant momentum.

    Given ∇g(x), return w and ∇g(w) once ‖∇φ(w)‖ ≤ tolerance·‖w − x‖, or ∇φ(w) is only rounding.
    """
    # By the linear rate, the test holds after this many steps, but rounding may hide that.
    enough = 2 + 2 * math.sqrt(L / mu) * math.log(3 * math.sqrt(L / mu + 1) * (1 + L / tolerance))
    v = w = x
    m = optimal_rate(L, mu)
    for _ in range(math.ceil(enough)):
        D = G + weight * (w - x) + grad_g
        if norm(D) <= tolerance * norm(w - x) + ROUNDING * L * norm(w):
            break
        previous, v = v, w - D / L
        w = v + m * (v - previous)
        grad_g = oracle.cheap_gradient(w)
    return w, grad_g
