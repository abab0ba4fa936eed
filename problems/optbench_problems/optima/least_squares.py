"""The least-squares solution that is nearest to 0, and its accuracy."""

import numpy as np

from optbench import Optimum, Vector
from optbench_problems.numerics.accuracy import TARGET, Work, with_minimizer
from optbench_problems.numerics.matrices import column_norms, extended_product, row_lengths, scale_columns
from optbench_problems.numerics.row_space import is_decomposable, row_space
from optbench_problems.objectives.squared_loss import SquaredLoss

_REFINEMENTS = 8
_LSQR_TOLERANCE = 1e-15
_LSQR_OUT_OF_STEPS = 7


def least_squares_optimum(loss: SquaredLoss) -> tuple[Optimum, Vector | None]:
    """Return the optimum, and a minimizer if one was found."""
    x, used = np.zeros(loss.n), column_norms(loss.A) > 0  # most columns of a wide sparse file may be empty
    reduced = loss if used.all() else SquaredLoss(loss.A[:, used], loss.b)
    optimum, x[used] = _by_decomposition(reduced) if is_decomposable(reduced.A) else _by_iteration(reduced)
    return with_minimizer(optimum, x, loss.value(np.zeros(loss.n)))


def _by_decomposition(loss: SquaredLoss) -> tuple[Optimum, Vector]:
    """Refine until the residual has no part in the range of A, for that part is 2m·(f(x) − f*) squared."""
    space = row_space(loss.A)
    x, candidates = np.zeros(loss.n), []
    for _ in range(_REFINEMENTS):
        part = extended_product(loss.At, loss.precise_residual(x)).astype(np.float64) @ space.whitening
        candidates.append((float(part @ part) / (2 * loss.m), x))
        x = x - space.shortest @ part
    gap, x = min(candidates, key=lambda candidate: candidate[0])
    basis = "orthogonality of the residual"
    if space.rank < loss.n:
        basis += f", at numerical rank {space.rank}"
    # The rank's threshold keeps the relative error of `part` below 1/4, so doubling covers it.
    accuracy = 2 * gap + loss.rounding(x)
    return Optimum(loss.value(x), "estimated" if space.doubtful else "certified", accuracy, basis), x


def _by_iteration(loss: SquaredLoss) -> tuple[Optimum, Vector]:
    """Run LSQR, which tends to the shortest solution; if that is too slow, go on with scaled columns."""
    from scipy.sparse.linalg import lsqr

    steps = max(1, Work().products_left(loss.A) // 6)
    options = {"atol": _LSQR_TOLERANCE, "btol": _LSQR_TOLERANCE, "conlim": 0, "iter_lim": steps}
    x, status = lsqr(loss.A, loss.b, **options)[:2]
    scale = 1 / column_norms(loss.A) if status == _LSQR_OUT_OF_STEPS else np.ones(loss.n)
    scaled = scale_columns(loss.A, scale)
    unreachable = loss.b[row_lengths(loss.A) == 0]
    floor = float(unreachable @ unreachable) / (2 * loss.m)
    enough = TARGET / 10 * loss.value(np.zeros(loss.n))
    progress = 0.0
    for _ in range(2):
        if (before := loss.value(x)) - floor > enough:
            x = x + scale * lsqr(scaled, loss.b - loss.A @ x, **options)[0]
            progress = abs(before - loss.value(x))
    value, rounding = loss.value(x), loss.rounding(x)
    if value - floor <= max(enough, 10 * progress):
        return Optimum(value, "certified", abs(value - floor) + rounding, "size of the residual"), x
    return Optimum(value, "estimated", 10 * progress + rounding, "LSQR, restarted"), x
