"""Extragradient steps anchored at the start (Yoon and Ryu 2021, EAG-V; Lee and Kim 2021, FEG)."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Literal

from optbench import Guarantee, Model, Oracle, Vector, method
from optbench.kit.parameters import positive_L

_FIRST_STEP = 0.618  # in units of 1/L; the constant 27 is proved for this one


@method(
    needs=("operator", "L"),
    guarantee=(
        Guarantee(
            lambda k, c: c.L * c.R * math.sqrt(27 / ((k + 1) * (k + 2))),
            assumes=("saddle", "monotone"),
            when=lambda c: c.parameters["rule"] == "yoon-ryu",
            measure="residual",
            statement="‖G(z)‖² ≤ 27L²R²/((k + 1)(k + 2))",
            source="Yoon and Ryu 2021",
        ),
        Guarantee(
            lambda k, c: 2 * c.L * c.R / k,
            assumes=("saddle", "monotone"),
            when=lambda c: c.parameters["rule"] == "lee-kim",
            measure="residual",
            statement="‖G(z)‖² ≤ 4L²R²/k² with rule=lee-kim",
            source="Lee and Kim 2021",
        ),
    ),
    handles="saddle",
)
def extra_anchored_gradient(
    oracle: Oracle, model: Model, *, rule: Literal["yoon-ryu", "lee-kim"] = "yoon-ryu"
) -> Iterator[Vector]:
    """Pull the point back towards the start by a share of about 1/k, and take an extragradient step.

    The anchor rules out a linear rate, even where the operator is strongly monotone.

    Choose it to make the operator small at the last point of an unconstrained convex-concave problem.

    Args:
        oracle: The operator.
        model: L.
        rule: Whose shares and steps to take.
    """
    rules = {"yoon-ryu": _yoon_ryu, "lee-kim": _lee_kim}
    G, L = oracle.operator, positive_L(model.L)
    z = model.start
    for share, trial, step in rules[rule]():
        u = z + share * (model.start - z)
        w = u - trial * G(z) / L
        z = u - step * G(w) / L
        yield z


def _yoon_ryu() -> Iterator[tuple[float, float, float]]:
    a = _FIRST_STEP
    for k in count():
        yield 1 / (k + 2), a, a
        a *= 1 - a**2 / ((k + 1) * (k + 3) * (1 - a**2))


def _lee_kim() -> Iterator[tuple[float, float, float]]:
    for k in count():
        yield 1 / (k + 1), k / (k + 1), 1.0
