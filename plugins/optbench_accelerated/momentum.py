"""Nesterov's momentum method for smooth convex functions (Nesterov 1983; Gasnikov 2021, (1.39))."""

from collections.abc import Iterator
from itertools import count

from optbench import Guarantee, Model, Oracle, Vector, method
from optbench.kit.parameters import Positive, positive_L


@method(
    needs=lambda p: ("subgradient", "M") if p.delta else ("gradient", "L"),
    guarantee=(
        Guarantee(
            lambda k, c: 2 * c.L * c.R**2 / (k + 1) ** 2,
            assumes="convex",
            when=lambda c: not c.delta,
            statement="f − f* ≤ 2LR²/(k + 1)²",
            source="Gasnikov 2021, (1.39); constant derived",
        ),
        Guarantee(
            lambda k, c: 4 * (c.M * c.R) ** 2 / (c.delta * (k + 1) ** 2) + k * c.delta,
            assumes="convex",
            when=lambda c: bool(c.delta),
            statement="f − f* ≤ 2LR²/(k + 1)² + kδ with delta=δ, L = 2M²/δ",
            source="Gasnikov 2021, Exercises 2.2 and 3.7; constants derived",
        ),
    ),
    traits="span",
)
def nesterov_momentum(oracle: Oracle, model: Model, *, delta: Positive | None = None) -> Iterator[Vector]:
    """Take a gradient step from a point extrapolated along the last move.

    The bound is about x, which the oracle never sees, not about y. Values need not decrease.

    Choose it for a smooth convex function whose L you know, as the simplest method with the optimal rate.

    Args:
        oracle: Gradients, or subgradients with `delta`.
        model: L, or M with `delta`.
        delta: Treat a nonsmooth f as smooth up to this error δ, with L = 2M²/δ. The error accumulates.
    """
    L = positive_L(2 * model.M**2 / delta if delta else model.L)
    gradient = oracle.subgradient if delta else oracle.gradient
    x = y = model.start
    for k in count():
        previous, x = x, y - gradient(y) / L
        y = x + k / (k + 3) * (x - previous)
        yield x
