"""Gradient descent in the p-norm (Gasnikov 2021, Remark 1.3)."""

import math
from collections.abc import Generator
from typing import Annotated

import numpy as np
from annotated_types import Ge

from optbench import Constants, Model, Oracle, Vector, method
from optbench.kit.backtracking import NO_UPPER_MODEL, doubling, fits_upper_model
from optbench.kit.parameters import positive_L
from optbench_gradient.sufficient_decrease import decrease_guarantees

_FIRST_TRIAL = 1.0


def _in_norm(L: float, p: float, n: int) -> float:
    """Return a Lipschitz constant in the p-norm, given the Euclidean one."""
    return L * math.pow(n, max(1 - 2 / p, 0.0))


def _omega(c: Constants) -> float:
    L = _in_norm(c.L, c.p, c.dimension)
    accepted = max(_FIRST_TRIAL, 2 * L) if c.backtracking else L
    return c.L / (2 * accepted * math.pow(c.dimension, max(2 / c.p - 1, 0.0)))


@method(
    needs=lambda p: ("value", "gradient") if p.backtracking else ("gradient", "L"),
    guarantee=decrease_guarantees(_omega),
)
def norm_gradient_descent(
    oracle: Oracle, model: Model, *, p: Annotated[float, Ge(1)] = 1.0, backtracking: bool = False
) -> Generator[Vector, None, str]:
    """Minimize the linear model plus (L/2)‖y − x‖ₚ², which lowers f by ‖∇f‖²/(2L) in the dual norm.

    Choose it with backtracking when f is much smoother in the 1-norm or the ∞-norm than in the 2-norm.

    Args:
        oracle: Gradients, and values with backtracking.
        model: The Euclidean L. It bounds the constant of a norm with p ≤ 2, and n^(1 − 2/p)·L any other.
        p: 1 is greedy coordinate descent, and inf is sign descent.
        backtracking: Find the constant of the p-norm by doubling, from half the last one.
    """
    x = model.start
    if not backtracking:
        L = _in_norm(positive_L(model.L), p, model.dimension)
        while True:
            x = x - _steepest(oracle.gradient(x), p) / L
            yield x
    f, first = oracle.value(x), _FIRST_TRIAL
    while True:
        s = _steepest(g := oracle.gradient(x), p)
        squared = float(np.vdot(g, s))  # ‖s‖ₚ²
        for L in doubling(first):
            y = x - s / L
            if fits_upper_model(f_y := oracle.value(y), f, g, -s / L, L, divergence=squared / (2 * L * L)):
                break
        else:
            return NO_UPPER_MODEL
        x, f, first = y, f_y, L / 2
        yield x


def _steepest(g: Vector, p: float) -> Vector:
    """Return the s that maximizes ⟨g, s⟩ − ‖s‖ₚ²/2."""
    size = np.abs(g)
    if p == 1 or not size.any():
        return np.where(np.arange(g.size).reshape(g.shape) == size.argmax(), g, 0.0)
    q = 1 / (1 - 1 / p)
    u = size / size.max()  # keeps a large power from overflowing
    return np.asarray(np.sign(g) * u ** (q - 1) * (size.max() * (u**q).sum() ** (2 / q - 1)))
