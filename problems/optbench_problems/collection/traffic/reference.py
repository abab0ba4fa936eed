"""The optimum of a road network, from its published flows or from a solver, certified by a duality gap."""

from dataclasses import astuple
from pathlib import Path

import numpy as np

from optbench import InputError, Optimum, Vector
from optbench_problems.collection.traffic.assignment import RoadFlows
from optbench_problems.collection.traffic.beckmann import Beckmann
from optbench_problems.formats.tntp import Network, Trips, read_flows
from optbench_problems.numerics.accuracy import TARGET
from optbench_problems.optima import hull
from optbench_problems.optima.cache import remembered

_MARGIN = 0.1  # the reference's error, as a share of the tolerance that runs are judged by
_NODE_COST = 140  # nanoseconds for each node of each tree of shortest paths
_LINK_COST = 400  # nanoseconds for each link, in a line search


def traffic_optimum(
    network: Network, trips: Trips, flows: RoadFlows, start: Vector, flow_file: Path | None, tol: float
) -> tuple[Optimum, list[str]]:
    """Return the optimum, to a tenth of `tol` if the work allows, and a note on an unusable flow file."""
    f, published, notes = Beckmann(network), None, []
    if flow_file is not None:
        try:
            published = _published(flow_file, network, flows)
        except InputError as error:
            notes.append(f"the flow file is not used: {error}")
    if published is not None:
        value = float(published.value)
        if published.accuracy <= max(TARGET * value, _MARGIN * tol * min(f.value(start) - value, value)):
            return published, notes

    def solve() -> Optimum:
        cost = _NODE_COST * flows.tree_nodes + _LINK_COST * start.size
        return hull.hull_optimum(f, f.hessian_root, flows.lmo, start, cost=cost, tol=_MARGIN * tol)[0]

    sources = [Path(hull.__file__), *sorted(Path(__file__).parent.glob("*.py"))]
    data = [np.asarray(part).tobytes() for part in (*astuple(network), trips.pairs, trips.demands, tol)]
    computed = remembered([*data, *(source.read_bytes() for source in sources)], solve)
    return (published if published and published.accuracy < computed.accuracy else computed), notes


def _published(path: Path, network: Network, flows: RoadFlows) -> Optimum:
    """Return the value of the flows in a file, with their duality gap as its accuracy.

    That f* ≥ f(x) − G holds for any x. That f* ≤ f(x) needs x to meet the demands, of which link flows show
    only that they balance at every node and that G ≥ 0.
    """
    f, x = Beckmann(network), read_flows(path, network)
    value, t = f.value(x), f.gradient(x)
    gap = float(t @ (x - flows.lmo(t)))
    if not (flows.violation(x) <= TARGET and gap >= -TARGET * value):
        raise InputError(f"{path}: its volumes do not meet these trips to rounding level")
    return Optimum(value, "certified", abs(gap) + 4 * f.rounding(x), f"duality gap of {path.name}")
