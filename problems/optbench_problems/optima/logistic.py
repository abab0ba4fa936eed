"""The optimum of a logistic loss: Newton's method, and proofs of how near it came."""

import math

import numpy as np

from optbench import Optimum, Vector
from optbench.kit.line_search import armijo_search
from optbench_problems.numerics.accuracy import (
    EPSILON,
    EXTENDED_EPSILON,
    TARGET,
    Work,
    product_error,
    with_minimizer,
)
from optbench_problems.numerics.matrices import (
    DECOMPOSITION_LIMIT,
    DENSE_ENTRIES,
    Matrix,
    dense,
    extended_product,
    scale_rows,
)
from optbench_problems.numerics.normal_equations import normal_solver
from optbench_problems.numerics.row_space import graded_qr, is_decomposable, row_space
from optbench_problems.objectives.logistic_loss import LogisticLoss, curvatures, losses, slopes

_NEWTON_STEPS = 500
_POLISHING_STEPS = 3  # taken after the value has stopped falling, for the sake of the gradient
_SETTLED = 1e-14  # a Newton decrement, relative to the value, that the value barely shows
_CG_TOLERANCES = (1e-4, 0.1)
_SMALLEST_PIVOT = 1e-12  # relative to its column: the inverse of the factor then has about four digits
_ENOUGH = TARGET / 10  # in absolute terms, since max(f*, f(0) − f*) ≥ log(2)/2


def logistic_optimum(loss: LogisticLoss) -> tuple[Optimum, Vector | None]:
    """Return the infimum and a minimizer, or None where the loss has none or none was found."""
    if loss.l2 == 0:
        return _unregularized(loss)
    wide = loss.m < loss.n and loss.m <= DECOMPOSITION_LIMIT and is_decomposable(loss.A)
    x, _ = _newton(loss, graded_qr(dense(loss.At))[0] if wide else None)
    gaps = {"gradient norm and μ": _strong_convexity_gap(loss, x), "the loss is nonnegative": loss.value(x)}
    if min(gaps.values()) > _ENOUGH and loss.n <= DECOMPOSITION_LIMIT and _fits(loss.A):
        gaps["Newton decrement"] = _decrement_gap(loss, x)
    basis = min(gaps, key=gaps.__getitem__)
    optimum = Optimum(loss.value(x), "certified", gaps[basis] + loss.rounding(x), basis)
    return with_minimizer(optimum, x, math.log(2))


def _fits(A: Matrix) -> bool:
    return is_decomposable(A) and math.prod(A.shape) <= DENSE_ENTRIES


def _newton(loss: LogisticLoss, basis: Vector | None = None) -> tuple[Vector, float]:
    """Return the last point and its squared decrement. Steps stay in the span of an orthonormal `basis`."""
    rows = loss.A if basis is None else loss.A @ basis
    x, work, settled, decrement = np.zeros(loss.n), Work(), 0, math.inf
    for _ in range(_NEWTON_STEPS):
        value, g = loss.value_and_gradient(x)
        weighted = scale_rows(rows, np.sqrt(curvatures(loss.margins(x)) / loss.m))
        tolerance = float(np.clip(math.sqrt(decrement / value), *_CG_TOLERANCES))
        solve = normal_solver(weighted, loss.l2, work, tolerance=tolerance)
        d = -solve(g) if basis is None else -basis @ solve(basis.T @ g)
        decrement = abs(float(g @ d))
        if found := armijo_search(loss.value, x, d, start_value=value + loss.rounding(x), slope=-decrement):
            x = found.point
        work.spend_products(loss.A, 20)
        settled += decrement <= _SETTLED * value
        if settled == _POLISHING_STEPS or not work.products_left(loss.A) or _separates(loss, x):
            break
    return x, decrement


def _separates(loss: LogisticLoss, x: Vector) -> bool:
    """Say whether the loss tends to 0 along the ray through x."""
    return loss.l2 == 0 and bool((loss.margins(x) > product_error(loss.A, x)).all())


def _precise_gradient(loss: LogisticLoss, x: Vector) -> tuple[Vector, Vector]:
    """Return the gradient, computed in extended precision, and a bound on the error of each entry."""
    z = extended_product(loss.A, x)
    weights = -np.exp(-np.logaddexp(0, z))
    g = (extended_product(loss.At, weights) / loss.m + loss.l2 * x.astype(np.longdouble)).astype(np.float64)
    moved = curvatures(loss.margins(x)) * product_error(loss.A, x, EXTENDED_EPSILON)
    error = abs(loss.At) @ moved + 4 * product_error(loss.At, slopes(loss.margins(x)), EXTENDED_EPSILON)
    return g, error / loss.m + EPSILON * abs(g)


def _strong_convexity_gap(loss: LogisticLoss, x: Vector) -> float:
    g, error = _precise_gradient(loss, x)
    return float(np.sum((abs(g) + error) ** 2)) / (2 * loss.l2)


def _decrement_gap(loss: LogisticLoss, x: Vector) -> float:
    """Bound f(x) − f* whatever the scale of the columns, or return infinity.

    Let ν be the norm of the gradient and κ the largest norm of a row, both in the inverse Hessian. Since
    |ℓ‴| ≤ ℓ″, κν ≤ 1/2 implies that there is a minimizer and that f(x) − f* ≤ ν² (derived from Bach 2010).
    """
    from scipy.linalg import solve_triangular

    A = dense(loss.A)
    weighted = scale_rows(A, np.sqrt(curvatures(loss.margins(x)) / loss.m))
    R = np.asarray(np.linalg.qr(np.vstack([weighted, math.sqrt(loss.l2) * np.eye(loss.n)]), mode="r"))
    if not (abs(R.diagonal()) > _SMALLEST_PIVOT * np.linalg.norm(R, axis=0)).all():
        return math.inf  # the factor is too ill-conditioned to prove anything
    whitening = solve_triangular(R, np.eye(loss.n))
    g, error = _precise_gradient(loss, x)
    nu = float(np.linalg.norm(abs(g @ whitening) + error @ abs(whitening)))
    kappa = float(np.linalg.norm(A @ whitening, axis=1).max())
    return nu**2 if kappa * nu <= 0.5 else math.inf


def _unregularized(loss: LogisticLoss) -> tuple[Optimum, Vector | None]:
    if _fits(loss.A):
        space = row_space(loss.A)
        y, decrement = _newton(whitened := LogisticLoss(loss.A @ space.whitening, 0.0))
        x = space.shortest @ y
    else:
        whitened, (x, decrement) = None, _newton(loss)
    if _separates(loss, x):
        return Optimum(0.0, "exact", 0.0, "the classes are separable"), None
    value, rounding = loss.value(x), loss.rounding(x)
    if whitened is not None and not space.doubtful:
        rounding += loss.rounding(space.whitening @ y)
        if (gap := _decrement_gap(whitened, y)) <= _ENOUGH:
            gap += abs(value - whitened.value(y))
            return Optimum(value, "certified", gap + rounding, "Newton decrement"), x
        if (floor := _floor_without_separable_rows(loss, x)) is not None:
            basis = "Newton decrement on the samples that cannot be separated"
            return Optimum(value, "certified", abs(value - floor) + rounding, basis), None
    return Optimum(value, "estimated", min(value, 10 * decrement) + rounding, "Newton's method"), None


def _floor_without_separable_rows(loss: LogisticLoss, x: Vector) -> float | None:
    """Bound the infimum from below by the minimum over the samples whose loss at x is not negligible."""
    terms = losses(loss.margins(x)) / loss.m
    order = np.argsort(terms, kind="stable")
    rows = loss.A[np.sort(order[np.cumsum(terms[order]) > _ENOUGH])]
    share = rows.shape[0] / loss.m
    if share == 0 or (space := row_space(rows)).rank == 0:
        return float(share * math.log(2))
    rest = LogisticLoss(rows @ space.whitening, 0.0)
    y, _ = _newton(rest)
    gap = _decrement_gap(rest, y)
    proved = math.isfinite(gap) and not space.doubtful
    return float(share * (rest.value(y) - gap - rest.rounding(y))) if proved else None
