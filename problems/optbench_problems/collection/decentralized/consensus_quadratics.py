"""A quadratic at each node of a network (Gasnikov 2021, Example 4.1)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Query, Vector, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.collection.decentralized.consensus import consensus_problem
from optbench_problems.collection.decentralized.graphs import Graph, Nodes, Topology
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def consensus_quadratics(
    *,
    nodes: Nodes = 10,
    graph: Topology = "ring",
    n: Count = 5,
    cond: Annotated[float, Ge(1), Le(1e8)] = 10.0,
    sigma: Annotated[float, Ge(0), Le(1e8)] = 1.0,
    seed: Seed = 0,
) -> Problem:
    """Nodes that must agree on the minimizer of Σφᵢ, where node i knows only φᵢ(y) = Σⱼ hᵢⱼ(yⱼ − cᵢⱼ)²/2.

    The c are Gaussian, and the start is 0. It separates the effect of the graph from that of L/μ.

    Args:
        nodes: Their number.
        graph: How they are joined.
        n: The dimension of y.
        cond: Each coordinate's h are evenly spaced from 1 to cond, in random order. With 1, the task is to
            average the c.
        sigma: The root mean square length of the Gaussian error in a node's stochastic gradient.
        seed: Picks the c and the orders.
    """
    check_generated_size(nodes, n)
    network, rng = Graph(graph, nodes), np.random.default_rng(seed)
    c = rng.standard_normal((nodes, n))
    h = rng.permuted(np.tile(np.linspace(1, cond, nodes)[:, None], n), axis=0)
    y = (h * c).sum(axis=0) / h.sum(axis=0)

    def sampled(Y: Vector, *, rng: np.random.Generator) -> Vector:
        return np.asarray(h * (Y - c) + sigma / np.sqrt(n) * rng.standard_normal(Y.shape))

    return consensus_problem(
        network,
        total=lambda Y: float(np.sum(h * (Y - c) ** 2)) / 2,
        oracles={
            "local_gradient": lambda Y: h * (Y - c),
            "local_stochastic_gradient": Query(sampled, random=True),
            "local_argmin": lambda Z: c - Z / h,
            "local_prox": lambda V, step: (V + step * h * c) / (1 + step * h),
        },
        constants={
            "L": cond,
            "mu": 1.0,
            "heterogeneity": float(np.linalg.norm(h * (y - c))),
            "similarity": float(np.abs(h[network.root] - h.mean(axis=0)).max()),
            "local_variance": sigma**2,
        },
        start=np.zeros(n),
        minimizer=y,
        properties=("averaging",) if cond == 1 else (),
    )
