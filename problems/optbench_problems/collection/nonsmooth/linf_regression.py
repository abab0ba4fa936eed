"""A maximum of affine functions that offers its entropy smoothing (Gasnikov 2021, Remark 4.1)."""

import math

import numpy as np

from optbench import InputError, Problem, Vector, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.numerics.last_point_cache import shared
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def linf_regression(*, m: Count = 30, n: Count = 10, seed: Seed = 0) -> Problem:
    """The largest residual ‖Cx − d‖∞ of a linear system, with a planted minimizer at which it is 1.

    The rows of C have length at most 1, and n + 1 residuals are largest at the minimizer. The start is 0. The
    oracle `smoothed_gradient(x, μ)` is the gradient of μ·ln Σ exp(±rᵢ/μ), r = Cx − d.

    Args:
        m: The number of rows, more than n.
        n: The dimension.
        seed: Picks the system.
    """
    if m <= n:
        raise InputError(f"linf-regression needs more rows than variables, but m={m} and n={n}")
    check_generated_size(m, n)
    rng = np.random.default_rng(seed)
    C, minimizer = rng.standard_normal((m, n)), rng.standard_normal(n)
    C[: n + 1] -= C[: n + 1].mean(axis=0)  # the active rows' multipliers are all 1/(n + 1)
    C /= np.linalg.norm(C, axis=1).max()
    d = C @ minimizer - np.r_[np.ones(n + 1), rng.uniform(-1, 1, m - n - 1)]
    residual = shared(lambda x: C.dot(x) - d, C)

    def subgradient(x: Vector) -> Vector:
        r = residual(x)
        i = np.abs(r).argmax()
        return np.asarray(np.sign(r[i]) * C[i])

    def smoothed_gradient(x: Vector, mu: float) -> Vector:
        r = residual(x)
        above, below = np.exp((np.array([r, -r]) - np.abs(r).max()) / mu)  # shifted, so nothing overflows
        return np.asarray((above - below) @ C / (above + below).sum())

    return Problem(
        start=np.zeros(n),
        oracles={
            "value": lambda x: float(np.abs(residual(x)).max()),
            "subgradient": subgradient,
            "smoothed_gradient": smoothed_gradient,
        },
        constants={"M": 1.0, "operator_norm": 1.0, "Omega": math.log(2 * m)},
        properties="convex",
        minimizer=minimizer,
        optimum=1.0,
    )
