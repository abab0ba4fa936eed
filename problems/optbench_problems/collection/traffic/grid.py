"""A generated town: a square grid of two-way streets, with trips between all its crossings."""

import numpy as np

from optbench_problems.formats.tntp import Network, Trips

_B, _POWER = 0.15, 4.0  # the usual values of the Bureau of Public Roads


def generate_grid(side: int, seed: int) -> tuple[Network, Trips]:
    """Return streets whose capacity is about the flow that they would carry if all shared it evenly."""
    rng = np.random.default_rng(seed)
    node = np.arange(side * side).reshape(side, side)
    one_way = np.vstack([np.column_stack([n[:-1].ravel(), n[1:].ravel()]) for n in (node, node.T)])
    links = np.vstack([one_way, one_way[:, ::-1]])
    pairs = np.argwhere(~np.eye(node.size, dtype=bool))
    demands = rng.uniform(0, 2, len(pairs)) / len(pairs) * len(links) / (2 * side / 3)  # over a trip's length
    capacity, time = rng.uniform(0.3, 1.3, len(links)), rng.uniform(1, 2, len(links))
    ones = np.ones(len(links))
    network = Network(links, capacity, time, _B * ones, _POWER * ones, length=time, toll=0 * ones)
    return network, Trips(pairs, demands, lines=np.zeros(len(pairs), dtype=np.int64))
