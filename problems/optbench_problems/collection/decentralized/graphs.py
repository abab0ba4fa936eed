"""The graph of a network, and the three ways in which its nodes exchange data."""

from typing import Annotated, Literal, TypeAlias

import numpy as np
from annotated_types import Ge, Le

from optbench import Vector

Topology: TypeAlias = Literal["path", "ring", "star", "complete"]
Nodes: TypeAlias = Annotated[int, Ge(2), Le(1000)]


class Graph:
    """A connected graph. Row i of an array is what node i holds.

    Attributes:
        nodes: Their number.
        W: The Laplacian, degrees − adjacency.
        lambda_min: Its least positive eigenvalue.
        lambda_max: Its largest.
        root: A node from which the farthest is nearest.
        depth: The number of edges to that farthest node.
    """

    def __init__(self, topology: Topology, nodes: int) -> None:
        from scipy.sparse.csgraph import shortest_path

        i, j = np.indices((nodes, nodes))
        adjacent = {
            "path": abs(i - j) == 1,
            "ring": (abs(i - j) == 1) | (abs(i - j) == nodes - 1),
            "star": (i == 0) != (j == 0),
            "complete": i != j,
        }[topology]
        self.nodes = nodes
        self.W: Vector = np.diag(adjacent.sum(axis=1, dtype=np.float64)) - adjacent
        self.W.setflags(write=False)
        self.lambda_min, self.lambda_max = map(float, np.linalg.eigvalsh(self.W)[[1, -1]])
        farthest = shortest_path(adjacent, unweighted=True).max(axis=1)
        self.root, self.depth = int(farthest.argmin()), int(farthest.min())

    def laplacian(self, X: Vector) -> Vector:
        """Return WX: at each node, the sum of its differences from its neighbours."""
        # W annuls equal rows. Taking them out first keeps the rounding as small as the disagreement.
        return np.asarray(self.W @ (X - X[0]))

    def gather(self, X: Vector) -> Vector:
        """Return the mean of the rows at the root, and 0 at the other nodes."""
        at_root = np.zeros_like(X)
        at_root[self.root] = X.mean(axis=0)
        return at_root

    def broadcast(self, X: Vector) -> Vector:
        """Return the root's row at every node."""
        return np.tile(X[self.root], (self.nodes, 1))

    def disagreement(self, X: Vector) -> float:
        """Return √⟨X, WX⟩."""
        return float(np.sqrt(max(np.vdot(X - X[0], self.laplacian(X)), 0.0)))
