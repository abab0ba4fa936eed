"""The optimum of a lasso: coordinate descent, Newton steps on the support, and the duality gap."""

import math
import warnings

import numpy as np

from optbench import Optimum, Vector
from optbench_problems.numerics.accuracy import (
    EPSILON,
    EXTENDED_EPSILON,
    TARGET,
    Work,
    product_error,
    sum_error,
    with_minimizer,
)
from optbench_problems.numerics.matrices import Extended, Matrix, extended_product, is_dense
from optbench_problems.numerics.normal_equations import normal_solver
from optbench_problems.objectives.squared_loss import SquaredLoss

_FIRST_SWEEPS = 25
_MOST_SWEEPS = 400
_ROUNDS = 200
_NEWTON_STEPS = 50
_DUAL_CORRECTIONS = 3
_CG_TOLERANCE = 1e-6
_HALVINGS = 12
_STALLED_ROUNDS = 5


def lasso_rounding(loss: SquaredLoss, l1: float, x: Vector) -> float:
    """Bound the rounding error of the whole objective near x."""
    return loss.rounding(x) + sum_error(l1 * float(abs(x).sum()), int(np.count_nonzero(x)))


def lasso_optimum(loss: SquaredLoss, l1: float) -> tuple[Optimum, Vector | None]:
    """Return the optimum of loss + l1·‖x‖₁, and a minimizer if one was found."""
    x, work, stalled = np.zeros(loss.n), Work(), 0
    gap, enough = _duality_gap(loss, l1, x, work), TARGET / 1000 * loss.value(x)
    for round_ in range(_ROUNDS):
        if gap <= enough + lasso_rounding(loss, l1, x) or stalled == _STALLED_ROUNDS:
            break
        sweeps = min(_FIRST_SWEEPS * 2**round_, _MOST_SWEEPS, work.products_left(loss.A) // 2)
        if sweeps == 0:
            break
        before = _objective(loss, l1, x)
        x = _polish(loss, l1, _coordinate_descent(loss, l1, x, sweeps, work), work)
        gap = _duality_gap(loss, l1, x, work)
        stalled += _objective(loss, l1, x) >= before
    optimum = Optimum(_objective(loss, l1, x), "certified", gap + lasso_rounding(loss, l1, x), "duality gap")
    return with_minimizer(optimum, x, loss.value(np.zeros(loss.n)))


def _objective(loss: SquaredLoss, l1: float, x: Vector) -> float:
    return loss.value(x) + l1 * float(abs(x).sum())


def _coordinate_descent(loss: SquaredLoss, l1: float, x: Vector, sweeps: int, work: Work) -> Vector:
    """Sweep over the coordinates that are nonzero, or would like to be."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import lasso_path

    active = np.flatnonzero((x != 0) | (abs(loss.gradient(x)) > l1 / 2))
    if active.size == 0:
        return x
    columns = loss.At[active].T
    work.spend_products(columns, 2 * sweeps)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        options = {"alphas": [l1], "coef_init": x[active], "max_iter": sweeps, "tol": 0, "precompute": False}
        coefficients = lasso_path(columns, loss.b.copy(), **options)[1]
    improved = np.zeros(loss.n)
    improved[active] = coefficients[:, 0]
    return improved


def _support_columns(loss: SquaredLoss, support: np.ndarray) -> Matrix:
    columns = loss.At[support].T
    return columns if is_dense(columns) else columns.tocsr()


def _polish(loss: SquaredLoss, l1: float, x: Vector, work: Work) -> Vector:
    """Minimize over the orthant of x, dropping the coordinates that reach 0."""
    for _ in range(_NEWTON_STEPS):
        support, signs = np.flatnonzero(x), np.sign(x)
        if support.size == 0 or not work.products_left(loss.A):
            break
        solve = normal_solver(_support_columns(loss, support), 0.0, work, tolerance=_CG_TOLERANCE)
        d = np.zeros(loss.n)
        d[support] = -loss.m * solve((loss.gradient(x) + l1 * signs)[support])
        crossing = np.flatnonzero(signs * (x + d) < 0)
        if crossing.size == 0:
            return x + d
        # Stopping at the first coordinate to reach 0 always descends; a longer, clipped step may do better.
        first = float((-x[crossing] / d[crossing]).min()) * (1 + 4 * EPSILON)
        trials = (signs * np.maximum(signs * (x + t * d), 0) for t in np.geomspace(first, 1, _HALVINGS))
        x = min(trials, key=lambda trial: _objective(loss, l1, trial))
        work.spend_products(loss.A, _HALVINGS)
    return x


def _duality_gap(loss: SquaredLoss, l1: float, x: Vector, work: Work) -> float:
    """Bound f(x) − f* with a dual point θ, which must satisfy ‖Aᵀθ/m‖∞ ≤ l1.

    Scaling the residual down until it does would charge the rounding of the largest column to all of x.
    So the residual is first moved, until each constraint of the support holds by just its own rounding.
    """
    support = np.flatnonzero(x)
    columns = _support_columns(loss, support)
    solve = normal_solver(columns, 0.0, work, tolerance=_CG_TOLERANCE) if support.size else None
    theta = residual = -loss.precise_residual(x)
    error = product_error(loss.At, residual.astype(np.float64), EXTENDED_EPSILON) / loss.m
    gap = math.inf
    for _ in range(_DUAL_CORRECTIONS + 1):
        c = extended_product(loss.At, theta) / loss.m
        gap = min(gap, _gap_at(x, l1, residual, theta, c, error))
        if solve is None:
            break
        excess = (c - np.sign(x) * (l1 - 4 * error.astype(np.longdouble)))[support]
        theta = theta - extended_product(columns, loss.m * solve(excess.astype(np.float64)))
        error = product_error(loss.At, theta.astype(np.float64), EXTENDED_EPSILON) / loss.m
        work.spend_products(loss.A, 20)
    return gap


def _gap_at(x: Vector, l1: float, residual: Extended, theta: Extended, c: Extended, error: Vector) -> float:
    """Return the gap at θ scaled to feasibility, as a sum of nonnegative terms; c = Aᵀθ/m ± error."""
    largest = (abs(c) + error).max()
    scale = l1 / largest if largest > l1 else 1
    misfit = residual - scale * theta
    return float(misfit @ misfit / (2 * len(theta)) + abs(x) @ (l1 - scale * (np.sign(x) * c - error)))
