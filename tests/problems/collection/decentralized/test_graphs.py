import math

import numpy as np
import pytest

from optbench_problems.collection.decentralized.graphs import Graph


@pytest.mark.parametrize(
    ("topology", "nodes", "chi", "depth"),
    [
        ("path", 40, math.tan(math.pi / 80) ** -2, 20),
        ("ring", 10, math.sin(math.pi / 10) ** -2, 5),
        ("ring", 2, 1, 1),
        ("star", 20, 20, 1),
        ("complete", 7, 1, 1),
    ],
)
def test_the_condition_number_and_the_depth_have_their_closed_forms(topology, nodes, chi, depth):
    graph = Graph(topology, nodes)
    assert (graph.lambda_max / graph.lambda_min, graph.depth) == (pytest.approx(chi), depth)


def test_a_round_reaches_only_the_neighbours():
    assert Graph("path", 5).laplacian(np.eye(5)[:, [0, 2]]).T.tolist() == [
        [1, -1, 0, 0, 0],
        [0, -1, 2, -1, 0],
    ]


def test_only_the_root_learns_the_mean_until_it_broadcasts():
    graph = Graph("path", 3)
    gathered = graph.gather(np.array([[1.0], [5.0], [6.0]]))
    assert gathered.ravel().tolist() == [0, 4, 0]
    assert graph.broadcast(gathered).ravel().tolist() == [4, 4, 4]


def test_disagreement_adds_up_the_edges_even_far_from_the_origin():
    assert Graph("path", 3).disagreement(1e12 + np.array([[0.0], [3.0], [7.0]])) == 5
