"""Simultaneous gradient descent in x and ascent in y."""

import math
import sys
from collections.abc import Iterator

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench.kit.parameters import Positive, positive_L


def _default_step(known: Model | Constants) -> float:
    L = positive_L(known.L)
    return known.mu / L**2 or 0.1 / L


def _distance_bound(k: int, c: Constants) -> float | None:
    eta = c.parameters["step"] or _default_step(c)
    q = math.sqrt(max(0.0, 1 - 2 * eta * c.mu + eta * c.L * eta * c.L))
    overflows = q > 1 and k * math.log(q) > math.log(sys.float_info.max) - 1
    return None if overflows else q**k * c.R


@method(
    needs=lambda p: ("operator", "project", *(() if p.step else ("L", "mu"))),
    guarantee=Guarantee(
        _distance_bound,
        assumes=("saddle", "monotone"),
        measure="distance",
        statement="‖z − z*‖² ≤ (1 − 2ημ + η²L²)ᵏR²",
        source="classical; derived",
    ),
    handles=("set", "saddle"),
)
def gradient_descent_ascent(
    oracle: Oracle, model: Model, *, step: Positive | None = None
) -> Iterator[Vector]:
    """Step against the operator, in x and y at once.

    With μ = 0 its bound grows, and on xy it is attained: the method diverges for every step.

    Choose it as the baseline that shows why the other methods look ahead.

    Args:
        oracle: The operator and projections.
        model: L and μ, unless the step is given.
        step: η; by default μ/L², or 0.1/L if μ = 0.
    """
    eta, z = step or _default_step(model), model.start
    while True:
        z = oracle.project(z - eta * oracle.operator(z))
        yield z
