"""Newton's method, pure or with a line search (Nesterov 2010, §1.2.4; HSE notes 2020, §2.4)."""

from collections.abc import Callable, Generator
from typing import Literal

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench.kit.endings import NOT_FINITE, ROUNDING_LEVEL, ZERO_GRADIENT
from optbench.kit.internal.monotone import monotone
from optbench.kit.line_search import NO_STEP, armijo_search
from optbench.kit.rounding import rounding_slack
from optbench_newton.linear_systems import MAX_DIMENSION, ShiftedSolve, eigen_solve, ldl_solve, plain_solve


def _is_pure(c: Constants) -> bool:
    return bool(c.variant == "pure")


def _local_distance(k: int, c: Constants) -> float | None:
    r = c.measured("distance", back=1)
    return c.L2 * r**2 / (2 * (c.mu_star - c.L2 * r)) if c.L2 * r < c.mu_star else None


def _doubling_digits(k: int, c: Constants) -> float | None:
    q = c.L2 * c.measured("gradient_norm", back=k) / (2 * c.mu**2)
    return 2 * c.mu**3 / c.L2**2 * q ** (2.0 ** (k + 1)) if q < 1 else None


_GUARANTEES = (
    monotone("HSE notes 2020, §2.4", when=lambda c: not _is_pure(c)),
    Guarantee(
        _local_distance,
        when=_is_pure,
        measure="distance",
        statement="pure: rₖ₊₁ ≤ L₂rₖ²/(2(l − L₂rₖ)), r = ‖x − x*‖, ∇²f(x*) ⪰ l·I",
        source="Nesterov 2010, Theorem 1.2.5",
    ),
    Guarantee(
        lambda k, c: c.L2 / (2 * c.mu) * c.measured("distance", back=1) ** 2,
        assumes="strongly-convex",
        when=_is_pure,
        measure="distance",
        statement="pure: rₖ₊₁ ≤ L₂rₖ²/(2μ)",
        source="Gasnikov 2021, Appendix",
    ),
    Guarantee(
        lambda k, c: c.L2 / (2 * c.mu**2) * c.measured("gradient_norm", back=1) ** 2,
        assumes="strongly-convex",
        when=_is_pure,
        measure="gradient_norm",
        statement="pure: ‖∇f(xₖ₊₁)‖ ≤ L₂‖∇f(xₖ)‖²/(2μ²)",
        source="Gasnikov 2021, Appendix",
    ),
    Guarantee(
        _doubling_digits,
        assumes="strongly-convex",
        when=lambda c: _is_pure(c) and c.L2 > 0,
        statement="pure: f − f* ≤ (2μ³/L₂²)·q^(2ᵏ⁺¹) if q = L₂‖∇f(x₀)‖/(2μ²) < 1",
        source="Gasnikov 2021, Appendix",
    ),
)


@method(
    needs=lambda p: ("gradient", "hessian") if p.variant == "pure" else ("value", "gradient", "hessian"),
    guarantee=_GUARANTEES,
    max_dimension=MAX_DIMENSION,
)
def newton(
    oracle: Oracle, model: Model, *, variant: Literal["shift", "eigen", "ldl", "pure"] = "shift"
) -> Generator[Vector, None, str]:
    """Step towards the minimum of the second-order model, with its Hessian made positive definite.

    Choose it for high accuracy, or on unscaled data, when a dense Hessian is affordable.

    Args:
        oracle: Gradients and Hessians, and values for Armijo's search.
        model: The start alone.
        variant: shift adds a multiple of I to the Hessian; eigen raises its eigenvalues; ldl raises those of
            D in LDLᵀ. pure changes nothing and does not search, so it can diverge or find a saddle.
    """
    if variant == "pure":
        return (yield from _pure(oracle, model.start))
    solve = ShiftedSolve() if variant == "shift" else eigen_solve if variant == "eigen" else ldl_solve
    return (yield from _searched(oracle, model.start, solve))


def _pure(oracle: Oracle, x: Vector) -> Generator[Vector, None, str]:
    while (g := oracle.gradient(x)).any():
        if (d := plain_solve(oracle.hessian(x), -g.ravel())) is None:
            return "The Hessian is singular."
        previous, x = x, x + d.reshape(x.shape)
        if np.array_equal(x, previous):
            return "The step is below the rounding of the point."
        yield x
    return ZERO_GRADIENT


def _searched(
    oracle: Oracle, x: Vector, solve: Callable[[Vector, Vector], Vector]
) -> Generator[Vector, None, str]:
    f = oracle.value(x)
    while (g := oracle.gradient(x)).any():
        H = oracle.hessian(x)
        if not (np.isfinite(g).all() and np.isfinite(H).all()):
            return NOT_FINITE
        d = solve(H, -g.ravel()).reshape(x.shape)
        slope = float(np.vdot(g, d))
        if (found := armijo_search(oracle.value, x, d, start_value=f, slope=slope)) is None:
            return NO_STEP
        x, f = found.point, found.value
        yield x
        if -slope <= rounding_slack(f):
            return ROUNDING_LEVEL
    return ZERO_GRADIENT
