"""The method of similar triangles (Gasnikov 2021, Exercise 3.7; Alkousa et al. 2020, Algorithms 3 and 4)."""

import math
from collections.abc import Callable, Iterator

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.parameters import positive_L
from optbench.kit.restarts import restarted
from optbench.kit.triangles import Triangles

__all__ = [
    "RHO",
    "euclidean_triangles",
    "round_length",
    "similar_triangles",
    "similar_triangles_monotone",
    "similar_triangles_restarted",
]

_SOURCE = "Gasnikov 2021, Exercise 3.7; constants derived"
RHO = 8 / (3 * math.e) ** 2  # what one round multiplies the bound by, about 0.12


def _gap_bound(k: int, c: Constants) -> float:
    return 4 * c.L * c.Theta / (k + 1) ** 2


@method(
    needs=("gradient", "mirror", "L"),
    guarantee=(
        Guarantee(
            lambda k, c: _gap_bound(k, c) + k * c.noise,
            assumes="convex",
            tolerates="inexact-model",
            statement="f − f* ≤ 4LΘ/(k + 1)² + kδ",
            source=_SOURCE,
        ),
        Guarantee(
            lambda k, c: (c.Theta + c.noise * c.A_sum) / c.measured("A"),
            assumes="convex",
            tolerates="inexact-model",
            statement="f − f* ≤ (Θ + δΣAᵢ)/Aₖ",
            source=_SOURCE,
        ),
    ),
    handles=("set", "composite"),
    traits="span",
)
def similar_triangles(oracle: Oracle, model: Model) -> Iterator[Step]:
    """Take one mirror step per gradient, and answer with a weighted average of those steps.

    Every point that it asks about is feasible. The error δ of an inexact model accumulates.

    Choose it for a geometry that is not Euclidean, or a function that is defined only on its set.
    """
    L = positive_L(model.L)
    state, A_sum = Triangles(y=model.start, z=model.start), 0.0
    while True:
        trial = state.trial(L)
        state = trial.finish(oracle.mirror(state.z, oracle.gradient(trial.x), trial.alpha))
        A_sum += state.A
        yield Step(state.y, A=state.A, A_sum=A_sum)


@method(
    needs=("value", "value_and_gradient", "mirror", "L"),
    guarantee=Guarantee(_gap_bound, assumes="convex", statement="f − f* ≤ 4LΘ/(k + 1)²", source=_SOURCE),
    handles="set",
    traits="span",
)
def similar_triangles_monotone(oracle: Oracle, model: Model) -> Iterator[Step]:
    """Take the step of similar triangles, and keep the best of its three corners and the old answer.

    The source leaves out the old answer, and is then not monotone. It takes no composite term, because the
    value oracle leaves that term out.

    Choose it when values must never rise, and are cheap beside gradients.
    """
    L = positive_L(model.L)
    state, f_y = Triangles(y=model.start, z=model.start), oracle.value(model.start)
    while True:
        trial = state.trial(L)
        f_x, g = oracle.value_and_gradient(trial.x)
        z = oracle.mirror(state.z, g, trial.alpha)
        y = trial.finish(z).y
        corners = [(oracle.value(y), y), (oracle.value(z), z), (f_x, trial.x), (f_y, state.y)]
        f_y, y = min(corners, key=lambda corner: corner[0])
        state = trial.finish(z, y)
        yield Step(state.y, A=state.A)


def euclidean_triangles(
    gradient: Callable[[Vector], Vector], prox: Callable[[Vector, float], Vector], start: Vector, L: float
) -> Iterator[Step]:
    """Run `similar_triangles` with the Euclidean mirror step, whatever the problem's geometry."""
    oracle = Oracle(gradient=gradient, mirror=lambda z, g, alpha: prox(z - alpha * g, alpha))
    yield from similar_triangles(oracle, Model(start=start, L=L))


def round_length(L: float, mu: float) -> int:
    """Return N, the steps between two restarts."""
    return math.ceil(3 * math.e * math.sqrt(L / mu))


def _bound_after_rounds(k: int, c: Constants) -> float | None:
    N = round_length(c.L, c.mu)
    j, i = divmod(k, N)
    return None if i else c.mu / 2 * c.R**2 * RHO**j + 2 * N * c.noise / (1 - RHO)


def _bound_within_round(k: int, c: Constants) -> float:
    j, i = divmod(k - 1, round_length(c.L, c.mu))
    return 2 * c.L * c.R**2 * RHO**j / (i + 2) ** 2


@method(
    needs=("gradient", "prox", "L", "mu"),
    guarantee=(
        Guarantee(
            _bound_after_rounds,
            assumes="strongly-convex",
            tolerates="inexact-model",
            statement="f − f* ≤ (μ/2)R²ρʲ + 2Nδ/(1 − ρ) after j rounds, ρ = 8/(9e²)",
            source="Alkousa et al. 2020, Algorithm 4; derived",
        ),
        Guarantee(
            _bound_within_round,
            assumes="strongly-convex",
            statement="f − f* ≤ 2LR²ρʲ/(i + 1)² at step i of round j + 1",
            source="Alkousa et al. 2020, Algorithm 4; derived",
        ),
    ),
    handles=("set", "composite"),
    requires="strongly-convex",
    traits="span",
)
def similar_triangles_restarted(oracle: Oracle, model: Model) -> Iterator[Step]:
    """Restart the method of similar triangles every N = ⌈3e√(L/μ)⌉ steps.

    Choose it for a strongly convex problem with an inexact oracle, whose errors a restart clears.
    """
    N = round_length(model.L, model.mu)
    yield from restarted(
        lambda x: euclidean_triangles(oracle.gradient, oracle.prox, x, model.L),
        model.start,
        until=lambda k, step: k == N,
    )
