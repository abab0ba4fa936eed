"""Adaptive gradient descent without descent (Malitsky and Mishchenko 2020)."""

import math
from collections.abc import Generator
from itertools import count

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Step, method
from optbench.kit.endings import ZERO_GRADIENT
from optbench.kit.parameters import Positive


def _gap_bound(k: int, c: Constants) -> float | None:
    """Return the paper's bound with the energy taken at x₂. At x₁ it is nearly empty when λ₀ is tiny."""
    if k < 3:
        return None

    def at(i: int, name: str) -> float:
        return c.measured(name, back=k - i)

    # Iteration i + 1 records λᵢ and θᵢ, with which it moved.
    weight = at(3, "step_size") * at(3, "theta")
    D = at(2, "distance") ** 2 + at(2, "move") ** 2 / 2 + 2 * weight * at(1, "gap")
    return D / (2 * (weight + at(k, "step_sum")))


@method(
    needs="gradient",
    guarantee=Guarantee(
        _gap_bound,
        assumes="convex",
        best_so_far=True,
        statement="min f − f* ≤ (‖x₂ − x*‖² + ‖x₂ − x₁‖²/2 + 2λ₂θ₂(f(x₁) − f*))/(2(λ₂θ₂ + λ₂ + … + λₖ₋₁))",
        source="derived from Malitsky and Mishchenko 2020",
    ),
    traits="span",
)
def adaptive_gradient_without_descent(
    oracle: Oracle, model: Model, *, first_step: Positive = 1e-6
) -> Generator[Step, None, str]:
    """Fit each step to the curvature between the last two points, and never let it grow too fast.

    Values need not fall, and it never asks for one, so the bound is on the best of its points.

    Choose it when L is unknown or only local, and values are not to be had.

    Args:
        oracle: Gradients.
        model: The start alone.
        first_step: λ₀.
    """
    x, step, theta, S = model.start, first_step, math.inf, 0.0
    g = oracle.gradient(x)
    for k in count():
        y = x - step * g
        move = float(np.linalg.norm(y - x))
        S += step if k >= 2 else 0.0
        yield Step(y, step_size=step, theta=theta if k else 0.0, move=move, step_sum=S)
        g_y = oracle.gradient(y)
        change = float(np.linalg.norm(g_y - g))
        longest = min(math.sqrt(1 + theta) * step, move / (2 * change) if change else math.inf)
        if not g_y.any():
            return ZERO_GRADIENT
        if longest == 0:
            break
        previous, step = step, longest if longest < math.inf else step
        x, g, theta = y, g_y, step / previous
    return "The gradient changes although the point does not, so the step is 0."
