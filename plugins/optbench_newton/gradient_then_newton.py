"""Gradient steps until Newton's method is seen to converge fast (Gasnikov 2021, Appendix)."""

import math
from collections.abc import Generator
from itertools import count

from numpy.linalg import norm

from optbench import Model, Oracle, Step, Vector, method
from optbench.kit.endings import ZERO_GRADIENT
from optbench.kit.parameters import Positive, positive_L
from optbench_newton.linear_systems import MAX_DIMENSION, plain_solve


@method(needs=("gradient", "hessian", "L"), max_dimension=MAX_DIMENSION)
def gradient_then_newton(
    oracle: Oracle, model: Model, *, threshold: Positive = 1e-2
) -> Generator[Step, None, str]:
    """Take gradient steps, and once in every √n of them try whether Newton's steps converge fast yet.

    Choose it to see how few Hessians are needed when gradient descent gets near the minimum by itself.

    No guarantee: the switch is a heuristic, and both of its tests depend on the scale of f.

    Args:
        oracle: Gradients and Hessians.
        model: L.
        threshold: Newton's method is tried only where ‖∇f‖ is at most this.
    """
    x, L, period = model.start, positive_L(model.L), math.ceil(math.sqrt(model.dimension))
    g = oracle.gradient(x)
    for k in count(1):
        if not g.any():
            break
        x = x - g / L
        yield Step(x, newton=False)
        g = oracle.gradient(x)
        if k % period == 0 and norm(g) <= threshold:
            x, g = yield from _fast_newton_steps(oracle, x, g)
    return ZERO_GRADIENT


def _fast_newton_steps(oracle: Oracle, x: Vector, g: Vector) -> Generator[Step, None, tuple[Vector, Vector]]:
    """Keep Newton's steps while ‖∇f(x⁺)‖ ≤ ‖∇f(x)‖^(3/2), and return the last x with its gradient."""
    while g.any() and (d := plain_solve(oracle.hessian(x), g.ravel())) is not None:
        y = x - d.reshape(x.shape)
        # Above 1, where only a large threshold leads, the power would let the gradient grow.
        if not norm(g_y := oracle.gradient(y)) <= min(norm(g) ** 1.5, norm(g)):
            break
        x, g = y, g_y
        yield Step(x, newton=True)
    return x, g
