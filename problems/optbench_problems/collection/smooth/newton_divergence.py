"""A convex function on which the pure Newton method diverges (Nesterov 2010, Example 1.2.4)."""

import numpy as np

from optbench import Problem, Vector, problem


def _curvature(t: Vector) -> Vector:
    return np.asarray(np.hypot(1, t) ** -3)


@problem
def newton_divergence() -> Problem:
    """√(1 + t²) from t = 1.1. Newton's map is t ↦ −t³, which converges only from |t| < 1.

    It converges from `start=0.9`. The cycle between ±1 is unstable, so rounding ends it.
    The constant `mu_star` is the curvature at the minimizer.
    """
    return Problem(
        start=np.array([1.1]),
        oracles={
            "value": lambda t: float(np.hypot(1, t[0])),
            "gradient": lambda t: t / np.hypot(1, t),
            "hessian": lambda t: np.diag(_curvature(t)),
            "hvp": lambda t, v: _curvature(t) * v,
        },
        # |f‴| = 3|t|/(1 + t²)^(5/2) is largest at t = ½.
        constants={"L": 1.0, "M": 1.0, "L2": 1.5 / 1.25**2.5, "mu_star": 1.0},
        properties="convex",
        minimizer=np.zeros(1),
        optimum=1.0,
    )
