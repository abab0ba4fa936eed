import numpy as np
import pytest

from optbench_problems.collection.traffic.assignment import RoadFlows
from optbench_problems.geometry import shortest_paths


def distances(links, costs, nodes, first_through_node):
    """Floyd and Warshall's method, passing only through the nodes that allow it."""
    D = np.full((nodes, nodes), np.inf)
    np.minimum.at(D, tuple(links.T), costs)
    for k in range(first_through_node, nodes):
        D = np.minimum(D, D[:, k, None] + D[k])
    return D


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("block", [1, 70, 2**15])
def test_every_trip_takes_a_shortest_path(seed, block, monkeypatch):
    monkeypatch.setattr(shortest_paths, "_BLOCK", block)
    rng = np.random.default_rng(seed)
    links = rng.integers(20, size=(70, 2))  # with loops and parallel links
    costs = rng.integers(3, size=70).astype(float)  # with ties and cycles of no cost
    zones = seed % 3 * 3
    D = distances(links, costs, 20, zones)
    trips = rng.permutation(np.argwhere(np.isfinite(D) & ~np.eye(20, dtype=bool)))
    demands = rng.uniform(1, 2, len(trips))
    flows = RoadFlows(links * 10**10, trips * 10**10, demands, zones * 10**10)
    x = flows.lmo(costs)
    assert costs @ x == pytest.approx(D[tuple(trips.T)] @ demands)
    assert flows.violation(x) < 1e-14


def test_a_long_road_carries_all_that_lies_beyond():
    n = 300
    links = np.column_stack([np.arange(n), np.arange(1, n + 1)])
    flows = RoadFlows(links, links * (0, 1), np.ones(n), 0)
    assert flows.lmo(np.ones(n)).tolist() == flows.lmo(np.zeros(n)).tolist() == list(range(n, 0, -1))


def test_a_trip_through_a_zone_is_named():
    with pytest.raises(shortest_paths.Unreachable, match="1"):
        RoadFlows(np.array([[1, 2], [2, 3]]), np.array([[2, 3], [1, 3]]), np.ones(2), 3)
