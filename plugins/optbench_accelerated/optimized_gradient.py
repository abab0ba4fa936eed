"""The optimized gradient method of Kim and Fessler (2016), as in Gasnikov 2021, Remark 1.5."""

import math
from collections.abc import Generator, Iterator
from itertools import pairwise

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench.kit.line_search import exact_line_search
from optbench.kit.parameters import positive_L

HORIZON_REACHED = "It took all the steps that it was planned for: plan for more with --iterations."


def thetas(N: int) -> Iterator[float]:
    """Yield θ₀, …, θ_N. Only the last step has the factor 8, which the source prints in every step."""
    theta = 1.0
    yield theta
    for k in range(1, N + 1):
        theta = (1 + math.sqrt(1 + (8 if k == N else 4) * theta**2)) / 2
        yield theta


def optimal_bound(k: int, c: Constants) -> float:
    """Return LR²/(2θ_k²) for a horizon of k steps. The source's (1.42) is four times too large."""
    return c.L * c.R**2 / (2 * max(thetas(k)) ** 2)


_AT_THE_HORIZON = Guarantee(
    lambda k, c: optimal_bound(k, c) if k == c.horizon else None,
    assumes="convex",
    statement="f − f* ≤ LR²/(2θ_N²) ≤ LR²/(N + 1)² at the horizon N",
    source="Gasnikov 2021, Remark 1.5, corrected",
)


@method(needs=("gradient", "L", "horizon"), guarantee=_AT_THE_HORIZON, traits="span")
def optimized_gradient(oracle: Oracle, model: Model) -> Generator[Vector, None, str]:
    """Take the N fixed steps with the best worst case that any first-order method can have.

    Only the last point has a guarantee. The bound is attained, also by easy quadratics.

    Choose it when the number of gradients is fixed in advance and the worst case is what counts.
    """
    L = positive_L(model.L)
    x, S = model.start, np.zeros_like(model.start)
    for theta, theta_next in pairwise(thetas(model.horizon)):
        g = oracle.gradient(x)
        S = S + theta * g
        y = (1 - 1 / theta_next) * x + model.start / theta_next
        d = (1 - 1 / theta_next) * g + 2 * S / theta_next
        x = y - d / L
        yield x
    return HORIZON_REACHED


@method(needs=("gradient", "horizon"), guarantee=_AT_THE_HORIZON, traits="span")
def optimized_gradient_line_search(oracle: Oracle, model: Model) -> Generator[Vector, None, str]:
    """Run the optimized gradient method with an exact line search in place of the step 1/L.

    Choose it for the best worst case at a fixed number of steps when L is not known.
    """
    x, S, h = model.start, np.zeros_like(model.start), 1.0
    g = oracle.gradient(x)
    for theta, theta_next in pairwise(thetas(model.horizon)):
        S = S + theta * g
        y = (1 - 1 / theta_next) * x + model.start / theta_next
        d = (1 - 1 / theta_next) * g + 2 * S / theta_next
        g = oracle.gradient(y)
        downhill = -d if np.vdot(g, d) > 0 else d  # the search is over the whole line
        found = exact_line_search(oracle.gradient, y, downhill, start_gradient=g, guess=h)
        x, g, h = found.point, found.gradient, found.step or h
        yield x
    return HORIZON_REACHED
