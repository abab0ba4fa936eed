"""Traffic assignment: the link flows at which no driver gains by changing route."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le, Lt

from optbench import InputError, Problem, Vector, problem
from optbench.kit.parameters import NonNegative, Seed
from optbench_problems.collection.traffic.assignment import RoadFlows
from optbench_problems.collection.traffic.beckmann import Beckmann
from optbench_problems.collection.traffic.grid import generate_grid
from optbench_problems.collection.traffic.reference import traffic_optimum
from optbench_problems.datasets.loading import refuse_with_data
from optbench_problems.formats.tntp import Network, Trips, beside, read_network, read_trips
from optbench_problems.geometry import constrain
from optbench_problems.geometry.shortest_paths import Unreachable

_Factor = Annotated[float, Ge(0), Lt(math.inf)]


@problem
def traffic(
    *,
    data: str | None = None,
    trips: Path | None = None,
    toll_factor: _Factor | None = None,
    distance_factor: _Factor | None = None,
    relative_gap: bool = False,
    side: Annotated[int, Ge(2), Le(30)] | None = None,
    seed: Seed = 0,
    tol: NonNegative = 1e-6,
) -> Problem:
    """Beckmann's objective Σ t₀x(1 + b(x/c)^p/(p + 1)) over the link flows that meet a table of trips.

    The gradient is the link times, and the linear oracle sends each trip along a shortest path. The start is
    its answer on empty roads. No L is stated, since one that held on the whole set would be uselessly large.

    Args:
        data: A TNTP network file, such as Anaheim_net.tntp. Without it, a grid of streets is generated.
        trips: The trips file; by default Anaheim_trips.tntp, beside the network.
        toll_factor: The time that a unit of toll is worth; by default the file's <TOLL FACTOR>, else 0.
        distance_factor: The time that a unit of length is worth; by default <DISTANCE FACTOR>, else 0.
        relative_gap: Also record the field's measure ⟨t, x − lmo(t)⟩/⟨t, x⟩, at one more search per point.
        side: The crossings on each side of the generated grid; 4 by default.
        seed: Picks the generated grid.
        tol: The optimum is certified to a tenth of this; by default that of `--tol`.
    """
    if data is None:
        if trips is not None:
            raise InputError("trips= applies only with data=")
        (network, table), flow_file = generate_grid(side or 4, seed), None
    else:
        refuse_with_data(side=side, seed=seed or None)
        path = Path(data).expanduser()
        network, flow_file = read_network(path), beside(path, "flow")
        table = read_trips(trips := trips or _trips_beside(path))
    if toll_factor is not None:
        network = replace(network, toll_factor=toll_factor)
    if distance_factor is not None:
        network = replace(network, distance_factor=distance_factor)
    f, flows = Beckmann(network), _flows(network, table, trips)
    start = flows.lmo(f.fixed)
    with np.errstate(over="ignore", invalid="ignore"):
        if not math.isfinite(f.value(flows.box().upper)):
            raise InputError(f"{data}: a link's time overflows; check its capacity and its power")
    optimum, remarks = traffic_optimum(network, table, flows, start, flow_file, tol)

    def field_gap(x: Vector) -> float:
        t = f.gradient(x)
        return float(t @ (x - flows.lmo(t))) / (float(t @ x) or 1.0)

    free = Problem(start, {"value": f.value, "gradient": f.gradient, "hvp": f.hvp}, properties="convex")
    return replace(
        constrain(free, flows),
        optimum=optimum,
        measures={"relative_gap": field_gap} if relative_gap else {},
        notes=[*_notes(network, table, trips), *remarks],
    )


def _trips_beside(path: Path) -> Path:
    if (found := beside(path, "trips")) is None:
        raise InputError(
            f"{path}: no trips file is beside it, as X_trips.tntp is beside X_net.tntp; give trips="
        )
    return found


def _flows(network: Network, table: Trips, path: Path | None) -> RoadFlows:
    try:
        return RoadFlows(network.links, table.pairs, table.demands, network.first_through_node)
    except Unreachable as error:
        (origin, destination), line = table.pairs[error.trip], table.lines[error.trip]
        first = network.first_through_node
        rule = f" without passing a node below <FIRST THRU NODE> {first}" if first > 1 else ""
        closed = f"; {_closed_links(network)}" if network.closed_lines else ""
        raise InputError(
            f"{path}, line {line}: no path leads from {origin} to {destination}{rule}{closed}"
        ) from None


def _closed_links(network: Network) -> str:
    first, count = network.closed_lines[0], len(network.closed_lines)
    which = (
        f"the link on line {first} is" if count == 1 else f"{count:,} links, the first on line {first}, are"
    )
    return f"{which} left out of the network as closed, by an infinite time or a capacity of 0"


def _notes(network: Network, table: Trips, path: Path | None) -> list[str]:
    size = (
        f"{len(network.links):,} links, {table.demands.sum():,.10g} trips between {len(table.pairs):,} pairs"
    )
    notes = [f"{size}, from {path.name} (trips=)" if path else size, *table.notes]
    if network.closed_lines:
        notes.append(_closed_links(network))
    if network.toll.any():
        notes.append(f"a unit of toll counts as {network.toll_factor:g} of time (toll-factor=)")
    if network.distance_factor:
        notes.append(f"a unit of length counts as {network.distance_factor:g} of time (distance-factor=)")
    return notes
