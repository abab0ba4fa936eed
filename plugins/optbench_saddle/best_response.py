"""The inner loops: y's best response to a given x, to a certified accuracy.

Each starts from the last response, and returns a y at which h − F(x, ·) has a subgradient no longer than
`residual`. Then y is within residual/μᵧ of the maximizer, and within residual²/(2μᵧ) of the maximum. The
sources leave the stopping tests open; these are derived.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np
from numpy.linalg import norm

from optbench import Model, Oracle, Vector
from optbench.kit.rounding import ROUNDING
from optbench_accelerated.estimate_sequences import constant_momentum
from optbench_accelerated.smooth_sliding import accelerated_sliding

Respond = Callable[[Oracle, Model, Vector, Vector, float], Vector]

_E_FOLDS = 80  # a loop whose theorem has cut the error by e⁸⁰ is at rounding level, whatever its test says


class _Found(Exception):
    """Carries a point that passed the test out of the method that asked about it."""

    def __init__(self, y: Vector) -> None:
        self.y = y


def by_prox(oracle: Oracle, model: Model, x: Vector, y: Vector, residual: float) -> Vector:
    """Run the fast proximal gradient method, with ∇ᵧF and the prox of h."""
    mu = model.mu_y
    ell = max(model.L_yy, mu)

    def T(w: Vector) -> Vector:
        y: Vector = oracle.prox_h(w + oracle.gradient_y(x, w) / ell, 1 / ell)
        if norm(y - w) <= residual / ell + ROUNDING * norm(y):
            raise _Found(y)
        return y

    return _first_found(constant_momentum(T, y, ell + mu, mu), rate=math.sqrt(mu / (ell + mu)))


def by_sliding(oracle: Oracle, model: Model, x: Vector, y: Vector, residual: float) -> Vector:
    """Run `accelerated_sliding` with ∇ᵧF and ∇h, sparing whichever belongs to the smoother part."""
    mu = model.mu_y
    h = (oracle.gradient_h, model.L_y, mu)
    minus_F = (lambda w: -oracle.gradient_y(x, w), max(model.L_yy, mu), 0.0)
    (smooth, L_smooth, mu_smooth), (steep, L_steep, mu_steep) = sorted([h, minus_F], key=lambda part: part[1])
    extrapolated, G = y, y

    def expensive(w: Vector) -> Vector:
        nonlocal extrapolated, G
        extrapolated, G = w, smooth(w)
        return np.asarray(G)

    def cheap(w: Vector) -> Vector:
        g: Vector = steep(w)
        # Only at the extrapolated point are both gradients known, so there the test is free.
        if w is extrapolated and norm(G + g) <= residual + 4 * ROUNDING * (L_steep * norm(w) + norm(g)):
            raise _Found(w)
        return g

    steps = accelerated_sliding(
        Oracle(expensive_gradient=expensive, cheap_gradient=cheap),
        Model(start=y, L_expensive=L_smooth, mu_expensive=mu_smooth, L_cheap=L_steep, mu_cheap=mu_steep),
    )
    return _first_found(steps, rate=math.sqrt(mu / (L_smooth + mu_steep)) / 4)


def _first_found(steps: Iterator[Vector], rate: float) -> Vector:
    try:
        return deque(islice(steps, math.ceil(_E_FOLDS / rate)), maxlen=1).pop()
    except _Found as found:
        return found.y


class InexactMax:
    """The gradient of g(x) = max_y F(x, y) − h(y), through an inner loop.

    Attributes:
        y: The latest response, with which the methods answer.
    """

    def __init__(self, respond: Respond, oracle: Oracle, model: Model, y: Vector) -> None:
        self.y = y
        self._respond, self._gradient_x = partial(respond, oracle, model), oracle.gradient_x

    def gradient(self, x: Vector, residual: float) -> Vector:
        """Return ∇ₓF(x, y), which is within L_xy·residual/μᵧ of ∇g(x)."""
        self.y = self._respond(x, self.y, residual)
        gradient: Vector = self._gradient_x(x, self.y)
        return gradient
