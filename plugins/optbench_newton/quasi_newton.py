"""Variable-metric methods with a dense inverse Hessian (Nesterov 2010, §1.3.1; HSE notes 2020, §2.7).

Each update makes Hy = s, for the step s and the change y of the gradient.
"""

from collections.abc import Callable, Generator

import numpy as np
from numpy.linalg import norm

from optbench import Model, Oracle, Vector, method
from optbench.kit.endings import ZERO_GRADIENT
from optbench.kit.internal.monotone import monotone
from optbench.kit.line_search import NO_STEP
from optbench_newton.searches import Flatness, Search, first_point, next_point

_MAX_DIMENSION = 3000  # an update holds a few matrices of 72 MB
_LEAST_COSINE = 1e-12  # of the angle between s and y
_LEAST_COSINE_SR1 = 1e-8  # of the angle between s − Hy and y
_MONOTONE = monotone("HSE notes 2020, §2.7")


def has_curvature(s: Vector, y: Vector) -> bool:
    """Tell whether ⟨y, s⟩ is positive by more than rounding, so that an update keeps H positive definite."""
    return bool(np.vdot(y, s) > _LEAST_COSINE * norm(y) * norm(s))


def bfgs_update(H: Vector, s: Vector, y: Vector) -> Vector:
    """Return (I − ρsyᵀ)H(I − ρysᵀ) + ρssᵀ with ρ = 1/⟨y, s⟩, multiplied out."""
    # Nesterov 2010 and Gasnikov 2021 print Greenstadt's update under this name. It can lose definiteness.
    if not has_curvature(s, y):
        return H
    u, rho_s = H @ y, s / (y @ s)
    half = np.outer(rho_s, (1 + (y @ u) / (y @ s)) / 2 * s - u)
    return np.asarray(H + (half + half.T))


def dfp_update(H: Vector, s: Vector, y: Vector) -> Vector:
    """Return H + ssᵀ/⟨y, s⟩ − uuᵀ/⟨u, y⟩ with u = Hy."""
    u = H @ y
    if not (has_curvature(s, y) and u @ y > 0):
        return H
    return np.asarray(H + np.outer(s, s) / (y @ s) - np.outer(u, u) / (u @ y))


def sr1_update(H: Vector, s: Vector, y: Vector) -> Vector:
    """Return H + vvᵀ/⟨v, y⟩ with v = s − Hy."""
    v = s - H @ y
    if not abs(v @ y) > _LEAST_COSINE_SR1 * norm(v) * norm(y):
        return H
    return np.asarray(H + np.outer(v, v) / (v @ y))


def _variable_metric(
    oracle: Oracle, x: Vector, update: Callable[[Vector, Vector, Vector], Vector], search: Search, c2: float
) -> Generator[Vector, None, str]:
    """Search along −H∇f, and begin again from H = I where that does not descend or finds no step."""
    here = first_point(oracle, x)
    H = identity = np.eye(x.size)
    while here.gradient.any():
        d = -(H @ here.gradient.ravel()).reshape(x.shape)
        if found := next_point(oracle, here, d, search, c2):
            yield found.point
            H = update(H, (found.point - here.point).ravel(), (found.gradient - here.gradient).ravel())
            here = found
        elif H is identity:
            return NO_STEP
        else:
            H = identity
    return ZERO_GRADIENT


@method(needs=("value", "gradient"), guarantee=_MONOTONE, traits="span", max_dimension=_MAX_DIMENSION)
def bfgs(
    oracle: Oracle, model: Model, *, search: Search = "wolfe", c2: Flatness = 0.9
) -> Generator[Vector, None, str]:
    """Learn the inverse Hessian by the rank-two update of Broyden, Fletcher, Goldfarb and Shanno (1970).

    Choose it for a smooth, badly conditioned function of up to a few hundred variables.

    Its local rate is superlinear, with no explicit constants. H₀ = I, so it depends on the scale of f.

    Args:
        oracle: Values and gradients.
        model: The start alone.
        search: The strong Wolfe search, or an exact one, with which a quadratic takes at most n steps.
        c2: The share of the slope that Wolfe's search may leave.
    """
    return (yield from _variable_metric(oracle, model.start, bfgs_update, search, c2))


@method(needs=("value", "gradient"), guarantee=_MONOTONE, traits="span", max_dimension=_MAX_DIMENSION)
def dfp(
    oracle: Oracle, model: Model, *, search: Search = "wolfe", c2: Flatness = 0.1
) -> Generator[Vector, None, str]:
    """Learn the inverse Hessian by the rank-two update of Davidon (1959), Fletcher and Powell (1963).

    Choose it only to compare with `bfgs`, which it equals under exact searches and trails under loose ones.

    Args:
        oracle: Values and gradients.
        model: The start alone.
        search: The strong Wolfe search, or an exact one, with which a quadratic takes at most n steps.
        c2: The share of the slope that Wolfe's search may leave. The update needs a close search.
    """
    return (yield from _variable_metric(oracle, model.start, dfp_update, search, c2))


@method(needs=("value", "gradient"), guarantee=_MONOTONE, traits="span", max_dimension=_MAX_DIMENSION)
def sr1(
    oracle: Oracle, model: Model, *, search: Search = "wolfe", c2: Flatness = 0.9
) -> Generator[Vector, None, str]:
    """Learn the inverse Hessian by the symmetric rank-one update.

    Choose it when f is close to a quadratic, whose Hessian it learns from any n independent steps.

    H can turn indefinite even if f is convex, and is reset to I when its direction does not descend.

    Args:
        oracle: Values and gradients.
        model: The start alone.
        search: The strong Wolfe search, or an exact one.
        c2: The share of the slope that Wolfe's search may leave.
    """
    return (yield from _variable_metric(oracle, model.start, sr1_update, search, c2))
