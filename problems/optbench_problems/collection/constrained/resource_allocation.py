"""Producers who must together meet a demand, and two duals (Gasnikov 2021, Exercise 4.7)."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Positive, Seed


@problem
def resource_allocation(
    *,
    n: Annotated[int, Ge(1), Le(10**6)] = 10,
    demand: Positive = 5.0,
    form: Literal["primal", "dual", "producers"] = "primal",
    seed: Seed = 0,
) -> Problem:
    """Minimize Σ aᵢxᵢ + μᵢxᵢ²/2 over x ≥ 0 subject to Σxᵢ ≥ C, for aᵢ in [1, 2] and μᵢ in [½, 2].

    Every form starts at 0. At the price p, producer i makes (p − aᵢ)₊/μᵢ.

    Args:
        n: The number of producers.
        demand: C.
        form: `dual` is the smooth function of one price, the profits minus Cp. `producers` gives each a price
            of its own and pays the lowest for the demand, which is not smooth. Neither needs p ≥ 0.
        seed: Picks the costs.
    """
    rng = np.random.default_rng(seed)
    market = _Market(rng.uniform(1, 2, n), rng.uniform(0.5, 2, n), demand)
    return _primal(market) if form == "primal" else _dual(market, 1 if form == "dual" else n)


@dataclass(frozen=True, eq=False)
class _Market:
    a: Vector
    mu: Vector
    C: float

    def cost(self, x: Vector) -> float:
        return float(x @ (self.a + self.mu * x / 2))

    def supply(self, p: Vector | float) -> Vector:
        return np.maximum(p - self.a, 0) / self.mu

    def price(self) -> float:
        """Return p*. The k cheapest alone, without the limit x ≥ 0, would need a price that is no lower."""
        order = self.a.argsort()
        return float(((self.C + (self.a / self.mu)[order].cumsum()) / (1 / self.mu)[order].cumsum()).min())


def _primal(market: _Market) -> Problem:
    n, C = market.a.size, market.C
    return Problem(
        start=np.zeros(n),
        oracles={
            "value": market.cost,
            "gradient": lambda x: market.a + market.mu * x,
            "project": lambda v: np.maximum(v, 0),
            "constraints": lambda x: (np.array([C - x.sum()]), -np.ones((1, n))),
            "lagrangian_minimizer": market.supply,
        },
        constants={
            "L": market.mu.max(),
            "mu": market.mu.min(),
            "constraint_count": 1,
            "multiplier_bound": market.cost(np.full(n, 2 * C / n)) / C,
            "response_L": float(np.linalg.norm(1 / market.mu)),
        },
        minimizer=market.supply(market.price()),
        shape=("set", "constraints"),
        violation=lambda x: float(np.max([0, (C - x.sum()) / (1 + C), -x.min()])),
    )


def _dual(market: _Market, size: int) -> Problem:
    def value(p: Vector) -> float:
        x = market.supply(p)
        return float(market.mu @ x**2 / 2 - market.C * p.min())

    def subgradient(p: Vector) -> Vector:
        x = market.supply(p)
        g = x if size > 1 else np.array([x.sum()])
        g[p.argmin()] -= market.C
        return g

    return Problem(
        start=np.zeros(size),
        oracles={"value": value, "gradient" if size == 1 else "subgradient": subgradient},
        constants={"L": (1 / market.mu).sum()} if size == 1 else {},
        properties="convex",
        minimizer=np.full(size, market.price()),
    )
