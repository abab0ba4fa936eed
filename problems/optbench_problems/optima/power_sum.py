"""The certified minimum of Σ |⟨aᵢ, x⟩ − bᵢ|ᵖ on [−1, 1]ⁿ."""

from collections.abc import Iterator

import numpy as np

from optbench import Optimum, Vector
from optbench_problems.numerics.accuracy import product_error, sum_error

_TOLERANCE = 1e-13
_ON_A_SIDE = 1e-6
_NEWTON_STEPS = 20
_SMALLEST_RESIDUAL = 1e-14  # below which a term's curvature, infinite at 0 for p < 2, stops growing


def power_sum_optimum(A: Vector, b: Vector, p: float) -> tuple[Optimum, Vector]:
    """Return the least value found, with its duality gap as the accuracy, and the point that has it.

    By Fenchel's inequality every w gives f* ≥ −‖Aᵀw‖₁ − ⟨w, b⟩ − (p − 1)·Σ (|wᵢ|/p)^(p/(p−1)), where for
    p = 1 the sum is replaced by the condition ‖w‖∞ ≤ 1.
    """

    def value(x: Vector) -> float:
        return float((abs(A @ x - b) ** p).sum())

    def dual(w: Vector) -> float:
        if p == 1:
            w = np.clip(w, -1, 1)
        conjugate = (p - 1) * ((abs(w) / p) ** (p / (p - 1))).sum() if p > 1 else 0.0
        return float(-abs(A.T @ w).sum() - w @ b - conjugate)

    with np.errstate(all="ignore"):
        x, w = _by_cones(A, b, p)
        pairs = [(x, w), *(_by_newton(A, b, p, x, w) if p > 1 else ())]
        x = min([np.zeros_like(x), *(x for x, _ in pairs)], key=value)
        lower = max([0.0, *(dual(w) for _, w in pairs)])
    slopes = p * abs(A @ x - b) ** (p - 1)
    rounding = 2 * slopes @ product_error(np.c_[A, b], np.ones(x.size + 1)) + sum_error(p * value(x), b.size)
    return Optimum(value(x), "certified", float(abs(value(x) - lower) + rounding), "duality gap"), x


def _by_cones(A: Vector, b: Vector, p: float) -> tuple[Vector, Vector]:
    """Minimize Στᵢ over (x, τ) with Clarabel; return x and the multipliers of the residuals."""
    import clarabel
    from scipy.sparse import block_array, csc_matrix, eye_array, kron

    m, n = A.shape
    # Cone i holds (τᵢ, 1, yᵢ), or (τᵢ, yᵢ) for p = 1.
    cone, slots = (
        (clarabel.PowerConeT(1 / p), np.eye(3)) if p > 1 else (clarabel.SecondOrderConeT(2), np.eye(2))
    )
    rows = block_array(
        [
            [kron([[1], [-1]], eye_array(n)), None],
            [-kron(A, slots[:, -1:]), -kron(eye_array(m), slots[:, :1])],
        ]
    )
    right = np.r_[np.ones(2 * n), (slots[1:-1].sum(axis=0) - np.outer(b, slots[-1])).ravel()]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE
    cones = [clarabel.NonnegativeConeT(2 * n), *[cone] * m]
    cost = np.r_[np.zeros(n), np.ones(m)]
    solution = clarabel.DefaultSolver(
        csc_matrix((n + m, n + m)), cost, csc_matrix(rows), right, cones, settings
    ).solve()
    return np.clip(solution.x[:n], -1, 1), -np.reshape(solution.z[2 * n :], (m, -1))[:, -1]


def _by_newton(A: Vector, b: Vector, p: float, x: Vector, w: Vector) -> Iterator[tuple[Vector, Vector]]:
    """Refine the entries of x that are not on a side. The slopes that a step predicts are its multipliers."""
    free = (abs(x) < 1 - _ON_A_SIDE) | (x * (A.T @ w) > 0)
    x = np.where(free, x, np.sign(x))
    for _ in range(_NEWTON_STEPS):
        y = A @ x - b
        w = p * abs(y) ** (p - 1) * np.sign(y)
        root = np.sqrt(p * (p - 1) * np.maximum(abs(y), _SMALLEST_RESIDUAL) ** (p - 2))
        if not np.isfinite(w / root).all():
            return
        d = np.zeros_like(x)
        d[free] = np.linalg.lstsq(root[:, None] * A[:, free], -w / root)[0]
        x = np.clip(x + d, -1, 1)
        yield x, w + root**2 * (A @ d)
