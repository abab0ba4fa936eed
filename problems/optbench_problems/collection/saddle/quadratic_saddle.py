"""A strongly convex-concave quadratic of the class of Alkousa et al. 2020, (3)–(6)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import InputError, Problem, Query, Vector, problem
from optbench_problems.numerics.size_limits import check_generated_size

_Modulus = Annotated[float, Ge(1e-8), Le(1e8)]
_Curvature = Annotated[float, Ge(0), Le(1e8)]
_GRADIENTS = ("gradient_r", "gradient_x", "gradient_h", "gradient_y")


@problem
def quadratic_saddle(
    *,
    n: Annotated[int, Ge(2)] = 50,
    mu_x: _Modulus = 1.0,
    mu_y: _Modulus = 1.0,
    L_x: _Modulus = 10.0,
    L_y: _Modulus = 4.0,
    L_xx: _Curvature = 10.0,
    L_yy: _Curvature = 16.0,
    L_xy: _Curvature = 10.0,
) -> Problem:
    """The saddle problem min_x max_y r(x) + F(x, y) − h(y) with diagonal quadratics, measured by its gap.

    A point is z = (x, y), and the start is 0. Each constant is attained, and can be changed alone. The four
    gradients are counted apart and cost 1/4 each, and a call of `operator` counts as one of each.

    Args:
        n: The dimension of each of x and y.
        mu_x: The strong convexity of r.
        mu_y: That of h.
        L_x: The smoothness of r.
        L_y: That of h.
        L_xx: The Lipschitz constant of ∇ₓF in x.
        L_yy: That of ∇ᵧF in y.
        L_xy: That of each in the other variable.
    """
    check_generated_size(4, n)
    for side, mu, L in (("x", mu_x, L_x), ("y", mu_y, L_y)):
        if mu > L:
            raise InputError(f"mu-{side}={mu:g} is above L-{side}={L:g}, but cannot be: raise L-{side}=")
    t = np.linspace(0, 1, n) ** 2
    p, u, sigma = mu_x + (L_x - mu_x) * t, L_xx * t, L_xy * t
    q, v = mu_y + (L_y - mu_y) * t[::-1], L_yy * t[::-1]
    P, Q, star = p + u, q + v, 1 / np.sqrt(n)
    a, b = (P + sigma) * star, (Q - sigma) * star

    def operator(z: Vector) -> Vector:
        x, y = z[:n], z[n:]
        return np.concatenate([P * x + sigma * y - a, Q * y - sigma * x - b])

    def primal_gap(z: Vector) -> float:
        return float((P + sigma**2 / Q) @ (z[:n] - star) ** 2) / 2

    def dual_gap(z: Vector) -> float:
        return float((Q + sigma**2 / P) @ (z[n:] - star) ** 2) / 2

    return Problem(
        start=np.zeros(2 * n),
        oracles={
            "operator": Query(operator, counts=dict.fromkeys(_GRADIENTS, 1)),
            "project": lambda z: z,
            "gradient_r": lambda x: p * x - a,
            "gradient_h": lambda y: q * y - b,
            "gradient_x": lambda x, y: u * x + sigma * y,
            "gradient_y": lambda x, y: sigma * x - v * y,
            "prox_r": lambda x, step: (x + step * a) / (1 + step * p),
            "prox_h": lambda y, step: (y + step * b) / (1 + step * q),
        },
        constants={
            # The largest singular value of the blocks [[P, σ], [−σ, Q]].
            "L": float(np.max(np.hypot(P + Q, 2 * sigma) + np.abs(P - Q))) / 2,
            "mu": float(min(P.min(), Q.min())),
            "dimension_x": n,
            "mu_x": mu_x,
            "mu_y": mu_y,
            "L_x": L_x,
            "L_y": L_y,
            "L_xx": L_xx,
            "L_yy": L_yy,
            "L_xy": L_xy,
        },
        properties=("monotone", "unconstrained"),
        shape="saddle",
        objective=lambda z: primal_gap(z) + dual_gap(z),
        minimizer=np.full(2 * n, star),
        optimum=0.0,
        costs=dict.fromkeys(_GRADIENTS, 1 / 4) | {"prox_r": 0, "prox_h": 0},
        measures={
            "primal_gap": primal_gap,
            "dual_gap": dual_gap,
            "residual": lambda z: float(np.linalg.norm(operator(z))),
        },
    )
