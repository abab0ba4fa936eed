"""The entropic Wasserstein barycenter of histograms that lie on a network (Gasnikov 2021, Remark 4.4)."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import InputError, Optimum, Problem, Vector, problem
from optbench.kit.parameters import Seed
from optbench_problems.collection.decentralized.consensus import consensus_problem
from optbench_problems.collection.decentralized.graphs import Graph, Nodes, Topology
from optbench_problems.geometry.convex_set import FEASIBLE
from optbench_problems.numerics.size_limits import check_generated_size

_WIDTH = 0.1
_MARGINALS = 1e-14
"""Scaling ends once no entry of a plan's marginal is further than this from its histogram."""
_SCALINGS = 100_000


class _Transport:
    """φₗ(y) = min {⟨C, X⟩ + γΣX ln X : X1 = y, Xᵀ1 = qₗ}, for every row qₗ of q. C is symmetric."""

    def __init__(self, C: Vector, q: Vector, gamma: float) -> None:
        self.q, self.gamma, self.K = q, gamma, np.exp(-C / gamma)

    def argmin(self, Z: Vector) -> Vector:
        """Return the minimizer of each φₗ(y) + ⟨zₗ, y⟩."""
        u = np.exp((Z.min(axis=1, keepdims=True) - Z) / self.gamma)
        return np.asarray(u * ((self.q / (u @ self.K)) @ self.K))

    def dual(self, Z: Vector) -> float:
        """Return the sum of those minima, a lower bound on the optimum if the zₗ add up to 0."""
        return self.gamma * float(np.sum(self.q * np.log(self.q / (np.exp(-Z / self.gamma) @ self.K))))

    def total(self, Y: Vector) -> float:
        """Return Σφₗ(yₗ), by Sinkhorn's scaling."""
        if _outside(Y) > FEASIBLE:
            return math.inf
        Y = np.maximum(Y, 0)
        Y /= Y.sum(axis=1, keepdims=True)
        u = Y
        for _ in range(_SCALINGS):
            v = self.q / (u @ self.K)
            Kv = v @ self.K
            if np.abs(u * Kv - Y).max() <= _MARGINALS:
                return self.gamma * float(np.sum(Y * np.log(np.where(u > 0, u, 1)) + self.q * np.log(v)))
            u = Y / Kv
        return math.nan

    def barycenter(self) -> tuple[Vector, Vector]:
        """Return the barycenter and the dual solution, by iterative Bregman projections."""
        u = np.ones_like(self.q)
        for _ in range(_SCALINGS):
            Kv = (self.q / (u @ self.K)) @ self.K
            y = np.exp(np.log(u * Kv).mean(axis=0))
            if np.abs(u * Kv - y).max() <= _MARGINALS:
                Z = -self.gamma * np.log(u)
                Z -= Z.mean(axis=0)
                return y / y.sum(), Z - Z.mean(axis=1, keepdims=True)
            u = y / Kv
        raise InputError("the reference barycenter was not found: raise gamma=")


def _outside(Y: Vector) -> float:
    return float(max(-Y.min(), np.abs(Y.sum(axis=1) - 1).max()))


@problem
def wasserstein_barycenter(
    *,
    nodes: Nodes = 6,
    graph: Topology = "path",
    n: Annotated[int, Ge(2)] = 20,
    gamma: Annotated[float, Ge(0.005), Le(100)] = 0.02,
    seed: Seed = 0,
) -> Problem:
    """Nodes that must agree on the histogram with the least total cost of entropic transport to their own.

    Each holds a Gaussian bump on a grid in [0, 1], and the cost is the squared distance. Only the dual oracle
    is offered: it takes O(n²) operations, whereas a gradient is a whole transport problem.

    Args:
        nodes: Their number.
        graph: How they are joined.
        n: The number of grid points.
        gamma: The weight of the entropy, which is also μ.
        seed: Picks the centres of the bumps.
    """
    check_generated_size(max(nodes, n), n)
    grid, centres = np.linspace(0, 1, n), np.random.default_rng(seed).uniform(0.2, 0.8, (nodes, 1))
    bumps = np.exp(-(((grid - centres) / _WIDTH) ** 2) / 2)
    transport = _Transport((grid[:, None] - grid) ** 2, bumps / bumps.sum(axis=1, keepdims=True), gamma)
    y, Z = transport.barycenter()
    upper, lower = transport.total(np.tile(y, (nodes, 1))), transport.dual(Z)
    accuracy = abs(upper - lower) + _MARGINALS * (nodes + abs(upper))
    return consensus_problem(
        Graph(graph, nodes),
        total=transport.total,
        oracles={"local_argmin": transport.argmin},
        constants={"mu": gamma, "heterogeneity": float(np.linalg.norm(Z))},
        start=np.full(n, 1 / n),
        minimizer=y,
        optimum=Optimum(upper, "certified", accuracy, "duality gap"),
        outside=_outside,
    )
