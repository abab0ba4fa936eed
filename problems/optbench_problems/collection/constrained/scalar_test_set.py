"""Four functions of one variable that tell interpolation from the methods with a guaranteed rate."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from optbench import Problem, Vector, problem
from optbench_problems.geometry import Box, constrain
from optbench_problems.geometry.parts import without

_Derivatives = Callable[[float], tuple[float, float, float]]
_Name = Literal["smooth", "flat", "kink", "pole"]


@problem
def scalar_test_set(*, function: _Name = "smooth", interval: bool = True) -> Problem:
    """A convex function of one variable on an interval, from its midpoint.

    Args:
        function: smooth is eˣ − 2x, flat is (x − 0.7)⁴ and kink is max(0.7 − x, 3(x − 0.7)), each on [0, 2];
            pole is x + 1/x on [0.01, 5].
        interval: Keep to the interval. Without it, a smooth function goes on beyond each end as a parabola.
    """
    free, a, b = _function(function)
    if not interval:
        return free if function == "kink" else replace(free, constants=without(free.constants, ("M",)))
    built = constrain(free, Box([a], [b]))
    return replace(built, properties={*built.properties, *free.properties})


def _function(function: _Name) -> tuple[Problem, float, float]:
    """Return the problem on the whole line, and the ends of its interval."""
    if function == "smooth":
        return _smooth(lambda t: (math.exp(t) - 2 * t, math.exp(t) - 2, math.exp(t)), 0, 2, math.log(2), mu=1)
    if function == "flat":
        return _smooth(lambda t: ((t - 0.7) ** 4, 4 * (t - 0.7) ** 3, 12 * (t - 0.7) ** 2), 0, 2, 0.7, mu=0)
    if function == "pole":
        return _smooth(lambda t: (t + 1 / t, 1 - 1 / t**2, 2 / t**3), 0.01, 5, 1, mu=2 / 5**3)
    oracles = {
        "value": lambda x: float(np.maximum(0.7 - x, 3 * (x - 0.7)).item()),
        "subgradient": lambda x: np.where(x < 0.7, -1.0, 3.0),
    }
    return _on_line(oracles, {"M": 3}, 1, 0.7), 0, 2


def _smooth(
    derivatives: _Derivatives, a: float, b: float, minimizer: float, *, mu: float
) -> tuple[Problem, float, float]:
    """|f′| and f″ must be largest at an end of [a, b]."""

    def continued(x: Vector) -> tuple[float, float, float]:
        # Beyond an end it is the Taylor parabola, so that L and μ hold where a method with momentum looks.
        t = min(max(x.item(), a), b)
        (f, slope, curvature), h = derivatives(t), x.item() - t
        return f + h * (slope + curvature * h / 2), slope + curvature * h, curvature

    _, M, L = np.abs([derivatives(a), derivatives(b)]).max(axis=0)
    oracles = {
        "value": lambda x: continued(x)[0],
        "gradient": lambda x: np.array([continued(x)[1]]),
        "hessian": lambda x: np.array([[continued(x)[2]]]),
    }
    return _on_line(oracles, {"L": L, "mu": mu, "M": M}, (a + b) / 2, minimizer), a, b


def _on_line(
    oracles: dict[str, Callable[[Vector], Any]], constants: dict[str, float], start: float, minimizer: float
) -> Problem:
    return Problem(
        np.array([start]),
        oracles,
        constants=constants,
        properties=("convex", "unimodal"),
        minimizer=np.array([minimizer]),
    )
