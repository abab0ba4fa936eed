"""Newton's method with an inexact solve (Dembo and Steihaug 1983; HSE notes 2020, §2.6)."""

import math
from collections.abc import Generator
from itertools import islice
from typing import Literal

import numpy as np
from numpy.linalg import norm

from optbench import Model, Oracle, Vector, method
from optbench.kit.endings import ROUNDING_LEVEL, ZERO_GRADIENT
from optbench.kit.internal.monotone import monotone
from optbench.kit.line_search import NO_STEP, armijo_search
from optbench.kit.rounding import rounding_slack
from optbench_newton.krylov import Product, conjugate_gradients
from optbench_newton.products import Products, hessian_product


def _truncated_solve(H: Product, g: Vector, tolerance: float) -> Vector:
    """Solve Hd = −g until ‖Hd + g‖ ≤ tolerance, or until the curvature is not positive."""
    d = np.zeros_like(g)
    for direction in islice(conjugate_gradients(H, g), 2 * g.size):
        if not direction.curvature > 0:  # the source's listing lacks this test
            break
        d = d + direction.full_step
        if norm(direction.r) <= tolerance:
            break
    # Products by differences are not quite symmetric, so d may fail to descend.
    return d if np.vdot(g, d) < 0 else -g


@method(
    needs=lambda p: ("value", "gradient", "hvp") if p.products == "hvp" else ("value", "gradient"),
    guarantee=monotone("HSE notes 2020, §2.6"),
    traits="span",
)
def hessian_free_newton(
    oracle: Oracle,
    model: Model,
    *,
    forcing: Literal["linear", "superlinear", "quadratic"] = "superlinear",
    products: Products = "hvp",
) -> Generator[Vector, None, str]:
    """Solve Newton's equation by conjugate gradients to a relative residual η, and search from the step 1.

    Choose it for high accuracy when products with the Hessian are cheap but the matrix is too large to form.

    Args:
        oracle: Values, gradients, and products with the Hessian.
        model: The start alone.
        forcing: The local rate, which has no explicit constants: η is ½, min(½, √‖∇f‖) or min(½, ‖∇f‖).
        products: hvp asks the oracle; forward and central are differences, for one or two gradients each.
    """
    x, f = model.start, oracle.value(model.start)
    while length := float(norm(g := oracle.gradient(x))):
        eta = min(0.5, {"linear": 0.5, "superlinear": math.sqrt(length), "quadratic": length}[forcing])
        d = _truncated_solve(hessian_product(oracle, x, g, products), g, eta * length)
        slope = float(np.vdot(g, d))
        if (found := armijo_search(oracle.value, x, d, start_value=f, slope=slope)) is None:
            return NO_STEP
        x, f = found.point, found.value
        yield x
        if -slope <= rounding_slack(f):
            return ROUNDING_LEVEL
    return ZERO_GRADIENT
