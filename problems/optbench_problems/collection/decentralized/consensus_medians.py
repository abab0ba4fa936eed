"""A nonsmooth function at each node of a network."""

import math

import numpy as np

from optbench import Problem, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.collection.decentralized.consensus import consensus_problem
from optbench_problems.collection.decentralized.graphs import Graph, Nodes, Topology
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def consensus_medians(*, nodes: Nodes = 8, graph: Topology = "path", n: Count = 1, seed: Seed = 0) -> Problem:
    """Nodes that must agree on a median, the minimizer of Σφᵢ, where node i knows only φᵢ(y) = ‖y − cᵢ‖₁.

    The c are Gaussian with mean 3, and the start is 0.

    Args:
        nodes: Their number.
        graph: How they are joined.
        n: The dimension of y.
        seed: Picks the c.
    """
    check_generated_size(nodes, n)
    c = 3 + np.random.default_rng(seed).standard_normal((nodes, n))
    return consensus_problem(
        Graph(graph, nodes),
        total=lambda Y: float(np.abs(Y - c).sum()),
        oracles={"local_subgradient": lambda Y: np.sign(Y - c)},
        constants={"M": math.sqrt(nodes * n)},
        start=np.zeros(n),
        minimizer=np.median(c, axis=0),
    )
