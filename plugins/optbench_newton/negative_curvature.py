"""Gradient descent that leaves saddle points along negative curvature (Gasnikov 2021, Appendix)."""

import math
from collections.abc import Generator
from itertools import islice
from typing import Any, Literal

import numpy as np
from numpy.linalg import norm

from optbench import Constants, Guarantee, Model, Oracle, Skip, Step, Vector, method
from optbench.kit.endings import NOT_FINITE
from optbench.kit.parameters import Positive, positive_L
from optbench_newton.krylov import Product, conjugate_gradients
from optbench_newton.linear_systems import MAX_DIMENSION
from optbench_newton.products import Products, hessian_product

_MISS = 1e-6  # the chance that a Krylov search overlooks an eigenvalue below −δ


def _lowest_eigenvector(H: Vector, delta: float) -> Vector | None:
    """Return a unit p with ⟨Hp, p⟩ < −δ, if there is one."""
    from scipy.linalg import eigh

    lam, P = eigh(H, subset_by_index=(0, 0))
    return P[:, 0] if lam[0] < -delta else None


def _krylov_direction(H: Product, b: Vector, L: float, delta: float) -> Vector | None:
    """Return a unit p with ⟨Hp, p⟩ ≤ −δ/2, if the Lanczos process from a random b finds one.

    Conjugate gradients on H + (δ/2)I meet such a p in the same step as Lanczos, and store no basis (Royer,
    O'Neill and Wright 2020). Rounding can delay them past n steps, so only the chance of a miss ends them.
    """
    steps = 1 + math.ceil(math.log(2.75 * b.size / _MISS**2) / 2 * math.sqrt(L / delta))
    directions = islice(conjugate_gradients(lambda v: H(v) + delta / 2 * v, b), min(steps, 10**9))
    return next((each.p / float(norm(each.p)) for each in directions if each.curvature <= 0), None)


def _delta(delta: float | None, epsilon: float, L2: float) -> float:
    return delta or math.sqrt(L2 * epsilon)


def _curvature_gain(c: Constants) -> float:
    cube = _delta(c.parameters["delta"], c.parameters["epsilon"], c.L2) ** 3
    return float((2 / 3 if c.parameters["curvature"] == "hessian" else 1 / 12) * cube / c.L2**2)


def _decrease(k: int, c: Constants) -> float:
    if c.measured("escape"):
        return c.measured("gap", back=1) - _curvature_gain(c)
    return c.measured("gap", back=1) - c.measured("slope") ** 2 / (2 * c.L)


def _total_decrease(k: int, c: Constants) -> float:
    gain = min(c.parameters["epsilon"] ** 2 / (2 * c.L), _curvature_gain(c) if c.L2 else math.inf)
    return float(c.initial_gap - k * gain)


def _is_exact(c: Constants) -> bool:
    return c.parameters["curvature"] in ("hessian", "hvp")


def _needs(p: Any) -> tuple[str, ...]:
    second = {"hessian": ("hessian",), "hvp": ("hvp", "rng")}.get(p.curvature, ("rng",))
    return ("gradient", "L", "L2", *second)


@method(
    needs=_needs,
    guarantee=[
        Guarantee(
            _total_decrease,
            when=_is_exact,
            statement="it ends within Δ·max(2L/ε², 3L₂²/(2δ³)) steps; with hvp, 12L₂²/δ³ is the second term",
            source="Gasnikov 2021, Appendix; derived constant for hvp",
        ),
        Guarantee(
            _decrease,
            when=_is_exact,
            statement="a gradient step lowers f by ‖∇f‖²/(2L), an escape by 2δ³/(3L₂²); with hvp, δ³/(12L₂²)",
            source="Gasnikov 2021, Appendix; derived constant for hvp",
        ),
    ],
)
def negative_curvature_descent(
    oracle: Oracle,
    model: Model,
    *,
    epsilon: Positive = 1e-6,
    delta: Positive | None = None,
    curvature: Literal["hessian"] | Products = "hessian",
) -> Generator[Step, None, str]:
    """Take gradient steps while ‖∇f‖ > ε, and otherwise escape along a direction of curvature below −δ.

    Choose it to reach a second-order stationary point of a nonconvex function with almost only gradients.

    Args:
        oracle: Gradients, and Hessians or products with them.
        model: L and L₂.
        epsilon: The tolerance ε on the gradient.
        delta: The tolerance δ on the lowest eigenvalue; √(L₂ε) by default.
        curvature: hessian takes the lowest eigenvector. hvp searches a random Krylov space for a curvature of
            −δ/2; forward and central do so by differences of gradients, with no guarantee.
    """
    if curvature == "hessian" and model.dimension > MAX_DIMENSION:
        raise Skip(f"A dense Hessian is limited to dimension {MAX_DIMENSION:,}: use curvature=hvp.")
    x, L, L2 = model.start, positive_L(model.L), model.L2
    delta = _delta(delta, epsilon, L2)
    while math.isfinite(length := float(norm(g := oracle.gradient(x)))):
        if length > epsilon:
            x = x - g / L
            yield Step(x, escape=False, slope=length)
            continue
        if not L2:  # a quadratic that is bounded below has no negative curvature
            p, t = None, 0.0
        elif curvature == "hessian":
            p, t = _lowest_eigenvector(oracle.hessian(x), delta), 2 * delta / L2
        else:  # the book keeps the step 2δ/L₂, which at half the curvature need not lower f
            b = model.rng.standard_normal(x.shape)
            p, t = _krylov_direction(hessian_product(oracle, x, g, curvature), b, L, delta), delta / L2
        if p is None:
            return f"The gradient is within {epsilon:g}, and no curvature below −{delta:.3g} was found."
        x = x + (-t if np.vdot(g, p) > 0 else t) * p.reshape(x.shape)
        yield Step(x, escape=True, slope=length)
    return NOT_FINITE
