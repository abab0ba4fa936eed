"""The projected gradient method as a primal-dual method (Gasnikov 2021, (4.22)–(4.28)).

For the set Ay ≤ b, a step's multiplier λ enters the dual only through ν = Aᵀλ and ⟨λ, b⟩. Both follow
from the projection itself: ν is L times the move onto the set, and ⟨λ, b⟩ = ⟨ν, y⟩ at the new point y. So the
same recovery serves every convex set.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from optbench import Guarantee, Model, Oracle, Skip, Step, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.parameters import positive_L
from optbench_accelerated.fista import fista_adaptive_restart

_SOURCE = "Gasnikov 2021, (4.22)–(4.28)"
_INNER_STEPS = 10  # times √(L/μ), which gains about four digits on the previous y(x̃)


class Recovered(Step):
    """A step that also holds the mean normal vector Aᵀx̃, for a caller in Python."""

    def __init__(self, point: Vector, normal: Vector, **numbers: float) -> None:
        super().__init__(point, normal_norm=float(np.linalg.norm(normal)), **numbers)
        self.normal = normal


@method(
    needs=lambda p: ("gradient", "project", "L", *(("value", "mu") if p.certify else ())),
    guarantee=(
        Guarantee(
            lambda k, c: c.L * c.R**2 / (2 * k),
            assumes="convex",
            statement="φ(ȳ) − φ* ≤ LR²/(2k)",
            source=_SOURCE,
        ),
        Guarantee(
            lambda k, c: c.L * c.measured("V") / k + c.inexactness,
            assumes="convex",
            when=lambda c: c.certify,
            measure="duality_gap",
            statement="φ(ȳ) + f(x̃) ≤ L·V(y(x̃), y₀)/k",
            source=_SOURCE,
        ),
        Guarantee(
            lambda k, c: c.duality_gap,
            assumes="convex",
            when=lambda c: c.certify,
            statement="φ(ȳ) − φ* ≤ φ(ȳ) + f(x̃)",
            source=_SOURCE,
        ),
    ),
    handles="set",
    requires="set",
)
def gradient_with_multiplier_recovery(
    oracle: Oracle, model: Model, *, certify: bool = False
) -> Iterator[Recovered]:
    """Take projected gradient steps, and average both the points and the multipliers of the projections.

    Choose it when the prices of the constraints are wanted beside a feasible point.

    Args:
        oracle: Gradients and projections, and values to certify.
        model: L, and μ to certify.
        certify: Record the duality gap. Each iteration then minimizes the Lagrangian, which needs μ > 0.
    """
    if certify and model.mu == 0:
        raise Skip("It needs a strongly convex objective to evaluate the dual function.")
    y = response = model.start
    L, mean, normal, offset = positive_L(model.L), Average(y), Average(np.zeros_like(y)), Average(np.zeros(1))
    while True:
        v = y - oracle.gradient(y) / L
        y = oracle.project(v)
        nu = L * (v - y)
        mean.add(y)
        normal.add(nu)
        offset.add(np.array([np.vdot(nu, y)]))
        if not certify:
            yield Recovered(mean.point, normal.point)
            continue
        response, inexactness = _lagrangian_minimizer(oracle, model, normal.point, response)
        f = offset.point[0] - oracle.value(response) - np.vdot(normal.point, response) + inexactness
        V = float(np.linalg.norm(response - model.start)) ** 2 / 2
        gap = oracle.value(mean.point) + f
        yield Recovered(mean.point, normal.point, duality_gap=gap, V=V, inexactness=inexactness)


def _lagrangian_minimizer(oracle: Oracle, model: Model, nu: Vector, y: Vector) -> tuple[Vector, float]:
    """Return a minimizer of φ + ⟨ν, ·⟩ over the whole space, and a bound on the error of its value."""
    free = Oracle(gradient=lambda y: oracle.gradient(y) + nu, prox=lambda v, step: v)
    steps = fista_adaptive_restart(free, Model(start=y, L=model.L))
    y = next(islice(steps, math.ceil(_INNER_STEPS * math.sqrt(model.L / model.mu)), None)).point
    return y, float(np.linalg.norm(free.gradient(y))) ** 2 / (2 * model.mu)
