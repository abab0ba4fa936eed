"""The errors that `noise=` puts into answers. Each function makes a noisy oracle of an exact one."""

import math
import zlib
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import numpy as np

from optbench import Problem, Vector
from optbench_problems.geometry.convex_set import unit

Mode: TypeAlias = Literal["random", "fixed", "adversarial"]
Value: TypeAlias = Callable[[Vector], float]
Gradient: TypeAlias = Callable[[Vector], Vector]
Noisy: TypeAlias = Callable[..., Any]
"""A function of a point, which also takes `rng=` if its errors are random."""


def bounded_value(f: Value, level: float, mode: Mode, minimizer: Vector | None) -> Noisy:
    """Return f̃ with |f̃ − f| ≤ level: uniform errors, or a staircase whose lowest step hides the minimizer."""
    if mode != "adversarial":
        return lambda x, rng=None: f(x) + level * (rng or _seeded_by(x)).uniform(-1, 1)
    base = 0.0 if minimizer is None else f(minimizer)
    return lambda x: float(base + level * (2 * np.floor((f(x) - base) / (2 * level)) + 1))


def misleading_pair(f: Value, level: float, minimizer: Vector) -> Noisy:
    """Return f̃(x) and f̃(y), each wrong by `level`, so that a move away from the minimizer looks better."""

    def pair(x: Vector, y: Vector) -> tuple[float, float]:
        error = math.copysign(level, np.vdot(x - minimizer, y - x))
        return f(x) + error, f(y) - error

    return pair


def gaussian_value(f: Value, level: float) -> Noisy:
    """Return f plus a normal error of standard deviation `level`."""
    return lambda x, rng: f(x) + level * rng.standard_normal()


def gaussian_gradient(gradient: Gradient, level: float) -> Noisy:
    """Return the gradient plus a normal error e with covariance (level²/n)·I, so that E‖e‖₂² = level²."""
    return lambda x, rng: gradient(x) + level / math.sqrt(x.size) * rng.standard_normal(x.shape)


def bounded_gradient(
    gradient: Gradient, level: float, mode: Mode, minimizer: Vector | None, *, relative: bool
) -> Noisy:
    """Return the gradient plus an error of length `level`, or of that share of the gradient's length."""

    def noisy(x: Vector, rng: np.random.Generator | None = None) -> Vector:
        g = gradient(x)
        length = level * float(np.linalg.norm(g)) if relative else level
        return g + length * (_inward(x, g, minimizer) if mode == "adversarial" else _direction(x, rng))

    return noisy


def inexact_model(
    f: Value, gradient: Gradient, delta: float, mode: Mode, problem: Problem
) -> Callable[[Vector], tuple[float, Vector]]:
    """Return the linear model of f at a shifted point y + s (Devolder, Glineur and Nesterov 2014).

    For every x it has (μ/4)‖x − y‖² ≤ f(x) − f̃(y) − ⟨g̃(y), x − y⟩ ≤ L‖x − y‖² + δ, in the 2-norm and in the
    problem's own. This follows from ‖x − y‖²/2 − ‖s‖² ≤ ‖x − y − s‖² ≤ 2‖x − y‖² + 2‖s‖².
    """
    norms: list[tuple[Callable[[Vector], Any], Any]] = [(np.linalg.norm, problem.constants)]
    if problem.geometry is not None:
        norms.append((problem.geometry.norm, problem.geometry_constants))

    def model(y: Vector) -> tuple[float, Vector]:
        e = _inward(y, gradient(y), problem.minimizer) if mode == "adversarial" else _direction(y, None)
        above = max(constants.get("L", 0) * norm(e) ** 2 for norm, constants in norms)
        below = max(constants.get("mu", 0) * norm(e) ** 2 for norm, constants in norms) / 2
        s = math.sqrt(delta / (above + below)) * e
        g = gradient(y + s)
        return float(f(y + s) - np.vdot(g, s) - delta * below / (above + below)), g

    return model


def _seeded_by(x: Vector) -> np.random.Generator:
    """Return a generator that depends on the point alone. Adding 0 makes −0 and 0 the same point."""
    return np.random.default_rng(zlib.crc32((x + 0.0).tobytes()))


def _direction(x: Vector, rng: np.random.Generator | None) -> Vector:
    return unit((rng or _seeded_by(x)).standard_normal(x.shape))


def _inward(x: Vector, g: Vector, minimizer: Vector | None) -> Vector:
    """Return the unit error that makes x look best: it minimizes ⟨g + e, x − x*⟩, or else ⟨e, g⟩."""
    return unit(-g if minimizer is None else minimizer - x)
