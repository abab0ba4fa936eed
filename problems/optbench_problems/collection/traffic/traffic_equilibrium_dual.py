"""The dual of traffic assignment, the application that motivates universal methods in Gasnikov 2021."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from optbench import InputError, Optimum, Problem, Vector, problem
from optbench.kit.parameters import NonNegative
from optbench_problems.collection.traffic.assignment import RoadFlows
from optbench_problems.collection.traffic.beckmann import Beckmann
from optbench_problems.collection.traffic.traffic import traffic
from optbench_problems.formats.tntp import read_network
from optbench_problems.geometry import parts
from optbench_problems.numerics.last_point_cache import LastCall

_NEWTON_STEPS = 50  # a ceiling; the first guess is within a factor 2, and about 6 are taken
_LAST_STEP = 1e-9  # the error after a Newton step of this size is its square


@dataclass(frozen=True, eq=False)
class _Links:
    """Links with the times a + s(q/c)^p at a flow q. One with s = 0 always takes the time a."""

    a: Vector
    s: Vector
    c: Vector
    p: Vector

    def project(self, v: Vector) -> Vector:
        """Return the nearest times that some flows produce."""
        return np.where(self.s > 0, np.maximum(v, self.a), self.a)

    def violation(self, t: Vector) -> float:
        return float((np.abs(t - self.project(t)) / (1 + self.a)).max())

    def conjugate(self, t: Vector) -> float:
        """Return h(t) = Σ p/(p + 1)·(t − a)·q(t), the conjugate of Beckmann's objective."""
        delay = self.project(t) - self.a
        q = self.c * (delay / np.where(self.s > 0, self.s, 1.0)) ** (1 / self.p)
        return float(np.sum(self.p / (self.p + 1) * delay * q))

    def prox(self, v: Vector, step: float) -> Vector:
        """Solve delay + step·q = v − a on each link, by Newton's method in θ = ln(q/c).

        The left side is convex in θ for every power, so the steps fall monotonically from a guess above.
        """
        t = self.project(v)
        busy = t > self.a
        room, p = (t - self.a)[busy], self.p[busy]
        log_s, log_c = np.log(self.s[busy] / room), np.log(step * self.c[busy] / room)
        theta = np.minimum(-log_s / p, -log_c)
        for _ in range(_NEWTON_STEPS):
            delay, push = np.exp(log_s + p * theta), np.exp(log_c + theta)  # as shares of the room
            change = (delay + push - 1) / (p * delay + push)
            theta -= change
            if not (change > _LAST_STEP).any():
                break
        t[busy] = self.a[busy] + room * np.exp(log_s + p * theta)
        return t


@problem
def traffic_equilibrium_dual(
    *, data: str | None = None, trips: Path | None = None, tol: NonNegative = 1e-6
) -> Problem:
    """Minus the trips' shortest-path times, plus the conjugate of Beckmann's objective, over the link times.

    The first part is piecewise linear, with minus the all-or-nothing flows as its subgradient. The second is
    the composite term. The start is the times on empty roads, and f* is minus that of `traffic`.

    Args:
        data: A TNTP network file; its minimizer is not known. Without it, the network is Braess's.
        trips: The trips file; by default the one beside the network.
        tol: Passed to `traffic`, which certifies the optimum; by default that of `--tol`.
    """
    if data is None:
        if trips is not None:
            raise InputError("trips= applies only with data=")
        return _braess()
    primal = traffic(data=data, trips=trips, tol=tol)
    assert isinstance(primal.optimum, Optimum)
    times, flows = Beckmann(read_network(Path(data).expanduser())), parts.set_of(primal)
    assert isinstance(flows, RoadFlows)
    dual = _dual(_Links(times.fixed, times.scale, times.capacity, times.power), flows)
    notes = [note for note in primal.notes if "-factor=" not in note]
    return replace(dual, optimum=replace(primal.optimum, value=-float(primal.optimum.value)), notes=notes)


def _braess() -> Problem:
    """Six trips from node 0 to node 3. At equilibrium two take each of the three paths, in a time of 92."""
    a, s, ones = np.array([0.0, 50, 50, 0, 10]), np.array([10.0, 1, 1, 10, 1]), np.ones(5)
    ends = np.array([[0, 1], [0, 2], [1, 3], [2, 3], [1, 2]])
    dual = _dual(_Links(a, s, ones, ones), RoadFlows(ends, np.array([[0, 3]]), np.array([6.0]), 0))
    return replace(dual, minimizer=np.array([40.0, 52, 52, 40, 12]), optimum=-386.0)


def _dual(links: _Links, flows: RoadFlows) -> Problem:
    load = LastCall(flows.lmo)
    return Problem(
        start=links.a,
        oracles={
            "value": lambda t: -float(t @ load(t)),
            "subgradient": lambda t: -load(t),
            "prox": links.prox,
            "project": links.project,
        },
        constants={"M": float(np.linalg.norm(flows.box().upper))},
        properties="convex",
        composite=links.conjugate,
        violation=links.violation,
    )
