"""All-or-nothing assignment, the linear oracle of a road network."""

import numpy as np
from numpy.typing import NDArray

from optbench import Vector
from optbench_problems.geometry import FlowPolytope

_Integers = NDArray[np.int64]


class RoadFlows(FlowPolytope):
    """The flow polytope of positive demands between different nodes, which may have any numbers."""

    def __init__(self, links: _Integers, trips: _Integers, demands: Vector, first_through_node: int) -> None:
        ids, ends = np.unique(np.vstack([links, trips]), return_inverse=True)
        links, trips = np.split(ends.reshape(-1, 2), [len(links)])
        super().__init__(
            links, trips, demands, first_through_node=int(np.searchsorted(ids, first_through_node))
        )

    @property
    def tree_nodes(self) -> int:
        """The nodes of all trees together, to which the work of one call is proportional."""
        return self._trees.nodes * len(self._trees.sources)
