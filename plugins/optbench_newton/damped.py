"""Newton's method for self-concordant functions (Nesterov 2010, §4.1.5).

The book's formulas are for M_f = 2. Here they are applied to (M_f²/4)·f, whose decrement is λ.
"""

import math
from collections.abc import Generator
from typing import Annotated

import numpy as np
from annotated_types import Ge, Lt

from optbench import Constants, Guarantee, Model, Oracle, Step, method
from optbench.kit.endings import ZERO_GRADIENT
from optbench.kit.parameters import Positive
from optbench_newton.linear_systems import MAX_DIMENSION, definite_solve

_QUADRATIC_REGION = (3 - math.sqrt(5)) / 2  # below it, a full step shortens the decrement


def _omega(t: float) -> float:
    """Return ω(t) = t − ln(1 + t). The book's ω*(t) is ω(−t)."""
    return t - math.log1p(t)


def _is_self_concordant(c: Constants) -> bool:
    """Tell whether the problem's constant, stated or implied by L₂ and μ, is at most the method's."""
    if hasattr(c, "self_concordance"):
        return bool(c.self_concordance <= c.parameters["M_f"])
    return bool(c.parameters["M_f"] * c.mu**1.5 >= c.L2)


def _decrease(k: int, c: Constants) -> float:
    lam = c.measured("decrement")
    gain = _omega(lam) if lam >= c.parameters["beta"] else lam**2 - _omega(-lam)
    return float(c.measured("gap", back=1) - 4 / c.parameters["M_f"] ** 2 * gain)


def _quadratic_rate(k: int, c: Constants) -> float | None:
    lam = c.measured("decrement")
    following = 2 * lam**2 if lam >= c.parameters["beta"] else (lam / (1 - lam)) ** 2
    return 4 / c.parameters["M_f"] ** 2 * _omega(-following) if following < 1 else None


@method(
    needs=("gradient", "hessian"),
    guarantee=[
        Guarantee(
            _decrease,
            when=_is_self_concordant,
            statement="(M_f²/4)·f falls by λ − ln(1 + λ) in a damped step, λ² + λ + ln(1 − λ) in a full one",
            source="Nesterov 2010, §4.1.5",
        ),
        Guarantee(
            _quadratic_rate,
            when=_is_self_concordant,
            statement="(M_f²/4)(f − f*) ≤ −t − ln(1 − t), t = 2λ² after a damped step, else (λ/(1 − λ))²",
            source="Nesterov 2010, §4.1.5",
        ),
    ],
    requires="convex",
    max_dimension=MAX_DIMENSION,
)
def damped_newton(
    oracle: Oracle,
    model: Model,
    *,
    M_f: Positive = 2.0,
    beta: Annotated[float, Ge(0), Lt(_QUADRATIC_REGION)] = 0.25,
) -> Generator[Step, None, str]:
    """Divide Newton's step by 1 + λ while the decrement λ is large, and take it whole afterwards.

    Choose it for a self-concordant function such as a logarithmic barrier, whose domain it never leaves.

    Each step records the `decrement` of the point that it left.

    Args:
        oracle: Gradients and Hessians.
        model: The start alone.
        M_f: The constant in |D³f[u, u, u]| ≤ M_f⟨∇²f u, u⟩^(3/2). The bounds apply if it is at least the
            problem's `self_concordance`, or L₂/μ^(3/2). With a smaller one the method may diverge.
        beta: The decrement below which steps are whole. With 0, every step is damped.
    """
    x = model.start
    while (g := oracle.gradient(x)).any():
        if (d := definite_solve(oracle.hessian(x), g.ravel())) is None:
            return "The Hessian is not positive definite, to working precision."
        lam = M_f / 2 * math.sqrt(max(float(np.vdot(g, d)), 0.0))
        previous, x = x, x - d.reshape(x.shape) / (1 + lam if lam >= beta else 1)
        if np.array_equal(x, previous):
            return "The step is below the rounding of the point."
        yield Step(x, decrement=lam)
    return ZERO_GRADIENT
