"""The trust-region method with truncated conjugate gradients (Steihaug 1983; Nocedal and Wright 2006)."""

import math
from collections.abc import Generator
from functools import partial
from itertools import islice

import numpy as np
from numpy.linalg import norm

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.endings import NOT_FINITE, ROUNDING_LEVEL, ZERO_GRADIENT
from optbench.kit.parameters import Positive
from optbench.kit.rounding import rounding_slack
from optbench_newton.krylov import Product, conjugate_gradients

_ACCEPTED = 0.1  # the share of the predicted decrease that a step must achieve


def steihaug_step(H: Product, g: Vector, radius: float) -> tuple[Vector, float, bool]:
    """Return a step s, the decrease −⟨g, s⟩ − ⟨Hs, s⟩/2 of the model, and whether s is on the boundary."""
    s, predicted, length = np.zeros_like(g), 0.0, float(norm(g))
    for direction in islice(conjugate_gradients(H, g), g.size):
        p, descent, curvature = direction.p, direction.descent, direction.curvature
        t = _to_boundary(s, p, radius)
        if not t * curvature > descent:  # the model still falls there
            return s + t * p, predicted + t * (descent - t * curvature / 2), True
        s, predicted = s + direction.full_step, predicted + descent / curvature * descent / 2
        if norm(direction.r) <= min(0.5, math.sqrt(length)) * length:
            break
    return s, predicted, False


def _to_boundary(s: Vector, p: Vector, radius: float) -> float:
    """Return the t ≥ 0 with ‖s + tp‖ = radius."""
    length = float(norm(p))
    along, room = float(np.vdot(s, p)) / length / radius, max(1 - (float(norm(s)) / radius) ** 2, 0.0)
    return (math.sqrt(along**2 + room) - along) * radius / length


def _cauchy_decrease(k: int, c: Constants) -> float:
    g, is_accepted = c.measured("gradient_norm", back=1), c.measured("rho") > _ACCEPTED
    gain = _ACCEPTED / 2 * g * min(c.measured("radius"), g / c.L) if is_accepted else 0.0
    return c.measured("gap", back=1) - gain


def _least_gradient(k: int, c: Constants) -> float:
    """Invert the count. While ‖∇f‖ ≥ ε, a radius of at most 3ε/(8L) gives ρ ≥ ¼ and is not reduced."""
    share = 20 * c.initial_gap / c.measured("accepted")
    return float(max(share / c.parameters["radius"], math.sqrt(32 * c.L * share / 3)))


@method(
    needs=("value", "gradient", "hvp"),
    guarantee=[
        Guarantee(
            _cauchy_decrease,
            statement="an accepted step lowers f by ‖∇f‖·min(radius, ‖∇f‖/L)/20",
            source="Nocedal and Wright 2006",
        ),
        Guarantee(
            _least_gradient,
            measure="gradient_norm",
            best_so_far=True,
            statement="‖∇f‖ ≤ ε within 20Δ/(ε·min(first radius, 3ε/(32L))) accepted steps",
            source="derived from Nocedal and Wright 2006",
        ),
    ],
    traits="span",
)
def trust_region(oracle: Oracle, model: Model, *, radius: Positive = 1.0) -> Generator[Step, None, str]:
    """Minimize the second-order model roughly within a ball, whose radius follows how well the model did.

    Choose it for a nonconvex function with cheap Hessian products: it follows negative curvature.

    A rejected step is an iteration too. Each records its `radius`, the ratio `rho` of the actual decrease
    to the predicted one, and the number of steps `accepted` so far.

    Args:
        oracle: Values, gradients, and products with the Hessian.
        model: The start alone.
        radius: The first radius.
    """
    x, accepted = model.start, 0
    f, g = oracle.value(x), oracle.gradient(x)
    while g.any():
        s, predicted, on_boundary = steihaug_step(partial(oracle.hvp, x), g, radius)
        if not (math.isfinite(predicted) and np.isfinite(g).all()):
            return NOT_FINITE
        if predicted <= rounding_slack(f) or np.array_equal(y := x + s, x):
            return ROUNDING_LEVEL
        f_y = oracle.value(y)
        rho = (f - f_y) / predicted if math.isfinite(f_y) else 0.0
        if rho > _ACCEPTED:
            x, f, accepted = y, f_y, accepted + 1
        yield Step(x, radius=radius, rho=rho, accepted=accepted)
        if rho > _ACCEPTED:
            g = oracle.gradient(x)
        if rho < 1 / 4:
            radius /= 4
        elif rho > 3 / 4 and on_boundary:
            radius *= 2
        if not radius:
            return ROUNDING_LEVEL
    return ZERO_GRADIENT
