"""Catalyst in the form of Monteiro and Svaiter (2013), as in Gasnikov 2021, Remark 3.3."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

from numpy.linalg import norm

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.parameters import Positive, positive_L
from optbench.kit.restarts import restarted
from optbench.kit.rounding import ROUNDING
from optbench.kit.triangles import Triangles

__all__ = ["catalyst_monteiro_svaiter", "envelope", "envelope_guarantees"]

ProximalStep: TypeAlias = Callable[[Vector], tuple[Vector, Vector]]
"""Takes x to a point y and ∇f(y) with ‖∇f(y) + L(y − x)‖ ≤ (L/2)‖y − x‖."""


def envelope(proximal_step: ProximalStep, start: Vector, L: float, mu: float) -> Iterator[Step]:
    """Accelerate an inexact proximal step, and restart whenever A ≥ 4/μ."""

    def stage(w: Vector) -> Iterator[Step]:
        state = Triangles(y=w, z=w)
        while True:
            trial = state.trial(L)
            y, g = proximal_step(trial.x)
            state = trial.finish(z=state.z - trial.alpha * g, y=y)
            yield Step(y, A=state.A)

    return restarted(stage, start, until=lambda k, step: mu * step.numbers["A"] >= 4)


def envelope_guarantees(weight: Callable[[Constants], float]) -> tuple[Guarantee, ...]:
    """Return the theorems of `envelope`, given its L as a function of the constants."""
    source = "Gasnikov 2021, Remark 3.3"
    return (
        Guarantee(
            lambda k, c: None if c.stages else 2 * weight(c) * c.R**2 / k**2,
            assumes="convex",
            statement="f − f* ≤ 2κR²/k² until the first restart",
            source=source,
        ),
        Guarantee(
            lambda k, c: math.pow(0.25, c.stages - (c.since_restart == 0)) * c.R**2 / (2 * c.measured("A")),
            assumes="convex",
            statement="f − f* ≤ R²/(2Aₖ·4ˢ) after s restarts",
            source=f"{source}; derived for restarts",
        ),
        Guarantee(
            lambda k, c: None if c.since_restart else math.pow(0.25, c.stages) * c.initial_gap,
            assumes="strongly-convex",
            statement="f − f* ≤ (f(x₀) − f*)/4ˢ at the end of stage s",
            source=source,
        ),
    )


@method(
    needs=lambda p: ("gradient", "L", "mu") if p.restart else ("gradient", "L"),
    guarantee=envelope_guarantees(lambda c: c.parameters["kappa"] or c.L),
    traits="span",
)
def catalyst_monteiro_svaiter(
    oracle: Oracle, model: Model, *, kappa: Positive | None = None, restart: bool = True
) -> Iterator[Step]:
    """Accelerate gradient descent from outside, by using it only to solve proximal subproblems.

    Choose it to see how a plain method gains the optimal rate without being changed.

    Args:
        oracle: The gradient.
        model: L, and μ for restarts.
        kappa: The weight in f(y) + (κ/2)‖y − x‖²; L by default, when a step takes at most four gradients.
        restart: Restart if μ > 0, which makes the rate linear.
    """
    L = positive_L(model.L)
    kappa = kappa or L
    descend = partial(_descend, oracle.gradient, L=L, kappa=kappa)
    yield from envelope(descend, model.start, kappa, model.mu if restart else 0.0)


def _descend(
    gradient: Callable[[Vector], Vector], x: Vector, L: float, kappa: float
) -> tuple[Vector, Vector]:
    # The test holds once the distance has shrunk by κ/(3κ + 2L), but rounding may hide that.
    enough = math.ceil(math.log(3 + 2 * L / kappa) / math.log1p(kappa / L))
    y, g = x, gradient(x)
    for _ in range(enough):
        residual = g + kappa * (y - x)
        if norm(residual) <= kappa / 2 * norm(y - x) + ROUNDING * (L + kappa) * norm(y):
            break
        y = y - residual / (L + kappa)
        g = gradient(y)
    return y, g
