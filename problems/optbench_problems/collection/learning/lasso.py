"""Least squares with an ℓ₁ penalty."""

import numpy as np

from optbench import InputError, Optimum, Problem, Vector, problem
from optbench.kit.parameters import Count, Positive, Seed
from optbench_problems.datasets.loading import load_samples, refuse_with_data, refuse_without_data
from optbench_problems.datasets.parameters import with_layout_parameters
from optbench_problems.datasets.targets import with_responses
from optbench_problems.duality.regression import with_split_regression
from optbench_problems.formats.layout import Layout
from optbench_problems.geometry import L1Norm
from optbench_problems.numerics.size_limits import check_generated_size, hessian_notes
from optbench_problems.objectives.coordinates import with_coordinates
from optbench_problems.objectives.squared_loss import SquaredLoss
from optbench_problems.optima.lasso import lasso_optimum, lasso_rounding

_SHARE_OF_LARGEST = 0.01  # of the smallest λ for which the minimizer is 0
_INACTIVE = 0.9  # the largest |∂ⱼf(x*)|/λ outside the planted support


@problem
@with_layout_parameters
def lasso(
    *,
    data: str | None = None,
    l1: Positive | None = None,
    m: Count | None = None,
    n: Count | None = None,
    nonzeros: Count | None = None,
    seed: Seed = 0,
    standardize: bool = False,
    layout: Layout,
) -> Problem:
    """The lasso: ‖Ax − b‖²/(2m) + l1·‖x‖₁, with no intercept, from the start 0.

    Args:
        data: A LIBSVM, CSV, Excel, Parquet, NumPy or MATLAB file, or a bundled data set such as
            diabetes. Without it, an instance is generated around a planted minimizer.
        l1: The weight λ of the penalty; by default 0.01·‖Aᵀb‖∞/m on data, and 0.5/m if generated.
        m: The number of generated samples; 40 by default.
        n: The number of generated features; 100 by default.
        nonzeros: The size of the planted support; 8 by default, or m or n if that is less.
        seed: Picks the generated data.
        standardize: Scale the features to standard deviation 1, and centre them unless they are sparse.
        layout: How the file is read.
    """
    if data is None:
        refuse_without_data(layout, standardize=standardize)
        m, n = m or 40, n or 100
        return _planted(m, n, nonzeros or min(8, m, n), l1 or 0.5 / m, seed)
    refuse_with_data(m=m, n=n, nonzeros=nonzeros, seed=seed or None)
    samples = with_responses(load_samples(data, layout, standardize=standardize))
    loss = SquaredLoss(samples.features, samples.targets)
    if l1 is None:
        l1 = _SHARE_OF_LARGEST * float(abs(loss.gradient(np.zeros(loss.n))).max())
        if l1 == 0:
            raise InputError(f"{samples.source}: Aᵀb is 0, so the default λ is 0 and the start is optimal")
    return _penalized(loss, l1, *lasso_optimum(loss, l1), samples.notes)


def _planted(m: int, n: int, nonzeros: int, l1: float, seed: int) -> Problem:
    """Scale Gaussian columns so that a chosen x and a unit residual v meet the conditions of optimality."""
    check_generated_size(m, n)
    if nonzeros > n:
        raise InputError(f"nonzeros={nonzeros} is more than the {n} variables; n= sets their number")
    rng = np.random.default_rng(seed)
    A, v = rng.standard_normal((m, n)), rng.standard_normal(m)
    v /= np.linalg.norm(v)
    c = A.T @ v / m
    support = np.argsort(-abs(c))[:nonzeros]
    scale = np.minimum(1, _INACTIVE * l1 / abs(c))
    scale[support] = l1 / abs(c[support])
    A *= scale
    x = np.zeros(n)
    x[support] = np.sign(c[support]) * rng.uniform(0.5, 1, nonzeros)
    loss = SquaredLoss(A, A @ x + v)
    optimum = Optimum(1 / (2 * m) + l1 * abs(x).sum(), "exact", lasso_rounding(loss, l1, x), "planted")
    return _penalized(loss, l1, optimum, x, ())


def _penalized(
    loss: SquaredLoss, l1: float, optimum: Optimum, minimizer: Vector | None, notes: tuple[str, ...]
) -> Problem:
    term = L1Norm(l1)
    whole = Problem(
        start=np.zeros(loss.n),
        oracles={**loss.oracles(), "prox": term.prox},
        composite=term.value,
        constants=loss.constants(),
        properties="convex",
        minimizer=minimizer,
        optimum=optimum,
        structure={"lasso_regression": (loss.A, loss.b, l1)},
        notes=(*notes, f"λ = {l1:.15g} (l1=)", *hessian_notes(loss.n)),
    )
    return with_coordinates(with_split_regression(whole, loss, term), loss.coordinates())
