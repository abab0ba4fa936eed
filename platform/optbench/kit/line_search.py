"""Searches along a line, through the counted oracles: Armijo's, the strong Wolfe search, and an exact one.

Each search treats a step as too long if the oracle's answer there is not finite, so f may have a domain.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.rounding import ROUNDING, rounding_slack

SUFFICIENT_DECREASE = 1e-4
"""c₁: an inexact search requires this fraction of the decrease that the initial slope predicts."""

NO_STEP = "No step passes the line search: rounding, noise or a kink hides the decrease."
"""What a method returns when an inexact search finds no step."""

_FLAT = 1e-10  # relative to the initial slope; the fraction of the decrease missed is about its square
_TRIALS = 200  # enough for a first trial that is wrong by a factor 1e30
_GROWTH = 10.0  # the largest factor by which a step grows until the minimum is bracketed
_MARGIN = 0.1  # the least distance of a Wolfe trial from the bracket's ends, as a fraction of its width


@dataclass(frozen=True, eq=False)
class ArmijoPoint:
    """A step t, the resulting point, and f there."""

    step: float
    point: Vector
    value: float


@dataclass(frozen=True, eq=False)
class WolfePoint:
    """A step t, the resulting point, and f and ∇f there."""

    step: float
    point: Vector
    value: float
    gradient: Vector


@dataclass(frozen=True, eq=False)
class LinePoint:
    """A point on the line.

    Attributes:
        step: t.
        point: x + t·direction.
        gradient: ∇f there, which the method need not ask for again.
        slope: ⟨gradient, direction⟩.
    """

    step: float
    point: Vector
    gradient: Vector
    slope: float


def armijo_search(
    value: Callable[[Vector], float],
    x: Vector,
    direction: Vector,
    *,
    start_value: float,
    slope: float,
    guess: float = 1.0,
    retract: Callable[[Vector, Vector], Vector] = np.add,
) -> ArmijoPoint | None:
    """Halve t until f(x + t·direction) ≤ f(x) + c₁·t·slope, up to rounding (Armijo 1966).

    Return None once the step is too short to move x.

    Args:
        value: The oracle of f.
        x: Where the line starts.
        direction: The search direction.
        start_value: f(x), or the higher reference of a nonmonotone search.
        slope: ⟨∇f(x), direction⟩, which is negative.
        guess: The first trial.
        retract: On a manifold, retract(x, t·direction) takes the place of the sum.
    """
    t = guess
    for _ in range(_TRIALS):
        if np.array_equal(x + t * direction, x):
            break
        y = retract(x, t * direction)
        if _is_below(f := value(y), start_value, SUFFICIENT_DECREASE * t * slope):
            return ArmijoPoint(t, y, f)
        t /= 2
    return None


def wolfe_search(
    value: Callable[[Vector], float],
    gradient: Callable[[Vector], Vector],
    x: Vector,
    direction: Vector,
    *,
    start_value: float,
    slope: float,
    guess: float = 1.0,
    c2: float = 0.9,
) -> WolfePoint | None:
    """Find a step that passes Armijo's test and at which |slope| is at most c₂ times the initial one.

    These are the strong conditions of Wolfe 1969; the bracketing is that of Nocedal and Wright 2006. A trial
    costs a value, and a gradient only if it passes Armijo's test. Where the values agree to rounding, the
    slopes alone decide. Return None if the direction is not a descent direction or if the bracket closes.

    Args:
        value: The oracle of f.
        gradient: The oracle of ∇f.
        x: Where the line starts.
        direction: The search direction.
        start_value: f(x).
        slope: ⟨∇f(x), direction⟩.
        guess: The first trial.
        c2: Between c₁ and 1. A smaller c₂ makes the search more nearly exact.
    """
    if not slope < 0:
        return None
    # `low` is the lowest trial that passed Armijo's test, and f decreases from there towards `high`.
    low = last = _Trial(0.0, start_value, slope)
    high, t = _Trial(math.inf), guess
    for _ in range(_TRIALS):
        y = x + t * direction
        if high.step < math.inf and np.array_equal(y, x + low.step * direction):
            break
        f = value(y)
        if not (_is_below(f, start_value, SUFFICIENT_DECREASE * t * slope) and _is_below(f, low.value)):
            high = _Trial(t, f)
        elif abs(new_slope := float(np.vdot(g := gradient(y), direction))) <= -c2 * slope:
            return WolfePoint(t, y, f, g)
        elif not math.isfinite(new_slope):
            high = _Trial(t)
        else:
            high = low if (new_slope > 0) == (high.step > t) else high
            last, low = low, _Trial(t, f, new_slope)
        t = _extrapolated(last, low) if high.step == math.inf else _interpolated(low, high)
        if t in (low.step, high.step):
            break
    return None


def exact_line_search(
    gradient: Callable[[Vector], Vector],
    x: Vector,
    direction: Vector,
    *,
    start_gradient: Vector | None = None,
    guess: float = 1.0,
    longest: float = math.inf,
    value: Callable[[Vector], float] | None = None,
) -> LinePoint:
    """Minimize f(x + t·direction) over 0 ≤ t ≤ longest.

    The search finds the root of the slope, since values alone would locate the minimum to only half the
    digits. The step is exactly `longest` if f still decreases there. It is exactly 0 if f does not decrease
    at x or if the minimum is within rounding of x. A quadratic takes two gradients, given a guess within a
    factor 10. To search a whole line, first choose the sign that makes the direction a descent direction.

    Args:
        gradient: The oracle of ∇f.
        x: Where the line starts.
        direction: The search direction.
        start_gradient: ∇f(x), if the method has it.
        guess: The first trial; the previous step is a good one.
        longest: The end of the segment.
        value: The value oracle, for an f that may not be convex. The result is then a local minimum no
            higher than f(x); without this oracle the search may pass a local maximum.
    """

    def at(t: float, known: Vector | None = None) -> LinePoint:
        point = x + t * direction
        g = gradient(point) if known is None else known
        return LinePoint(t, point, g, float(np.vdot(g, direction)))

    low = last = at(0.0, start_gradient)
    if not (low.slope < 0 and longest > 0):
        return low
    flat = -_FLAT * low.slope
    ceiling = _ceiling(value(x)) if value else math.inf
    moving = direction != 0
    with np.errstate(over="ignore"):
        unit = float(np.linalg.norm(x[moving]) / np.abs(direction).max())  # a step as long as x itself
    high, t = math.inf, min(guess if guess > 0 else 1.0, longest)
    for _ in range(_TRIALS):
        trial = at(t)
        height = value(trial.point) if value else -math.inf
        allowed = math.isfinite(trial.slope) and height <= ceiling
        if allowed and (abs(trial.slope) <= flat or (trial.slope < 0 and t == longest)):
            return trial
        if allowed and trial.slope < 0:
            low = trial
        else:
            high = t
        resolution = ROUNDING * (unit + t) / 4
        if high - low.step <= 2 * resolution:
            break
        t = _next_step(last, trial, low.step, high)
        t, last = min(max(t, low.step + resolution), high - resolution, longest), trial
    return low


class _Trial(NamedTuple):
    step: float
    value: float = math.nan
    slope: float = math.nan


def _is_below(value: float, reference: float, change: float = 0.0) -> bool:
    return math.isfinite(value) and value <= _ceiling(reference) + change


def _extrapolated(last: _Trial, low: _Trial) -> float:
    """Return the root of the slope's secant, but at least twice the step and at most ten times."""
    rise = low.slope - last.slope
    root = low.step - low.slope * (low.step - last.step) / rise if rise > 0 else math.inf
    return min(max(root, 2 * low.step), _GROWTH * low.step)


def _interpolated(low: _Trial, high: _Trial) -> float:
    """Return the minimum of the parabola through both slopes if they are known, or else both values."""
    width = high.step - low.step
    fall = -low.slope * width
    bend = 2 * (high.value - low.value + fall) if math.isnan(high.slope) else high.slope * width + fall
    share = fall / bend if bend > 0 else 0.5
    return low.step + min(max(share, _MARGIN), 1 - _MARGIN) * width


def _ceiling(value: float) -> float:
    return value + rounding_slack(value)


def _next_step(last: LinePoint, trial: LinePoint, low: float, high: float) -> float:
    """Return the secant step while the slope shrinks fast enough, and otherwise grow or halve the bracket."""
    change = trial.slope - last.slope
    secant = trial.step - trial.slope * (trial.step - last.step) / change if change else math.nan
    progress = last.step == 0 or abs(trial.slope) <= abs(last.slope) / 2
    if high == math.inf:
        return min(secant if progress else max(secant, 2 * low), _GROWTH * low) if secant > low else 2 * low
    return secant if progress and low <= secant <= high else (low + high) / 2
