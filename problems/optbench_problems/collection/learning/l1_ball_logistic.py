"""Logistic regression in an ℓ₁ ball, whose solution lies in a small face."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from optbench import Problem, Query, Vector, problem
from optbench.kit.parameters import Count, Positive, Seed
from optbench_problems.datasets.classification import logistic_loss, two_classes
from optbench_problems.datasets.parameters import with_layout_parameters
from optbench_problems.formats.layout import Layout
from optbench_problems.geometry import L1Ball, constrain
from optbench_problems.numerics.accuracy import sum_error
from optbench_problems.numerics.matrices import column_norms
from optbench_problems.numerics.size_limits import hessian_notes
from optbench_problems.objectives.logistic_loss import LogisticLoss, curvatures, slopes
from optbench_problems.optima.hull import hull_optimum

_PRODUCTS_PER_STEP = 50  # with the data, in one step of the reference solver


@problem
@with_layout_parameters
def l1_ball_logistic(
    *,
    data: str | None = None,
    radius: Positive = 2.0,
    m: Count | None = None,
    n: Count | None = None,
    seed: Seed = 0,
    positive: str | None = None,
    standardize: bool = False,
    layout: Layout,
) -> Problem:
    """The logistic loss (1/m) Σ log(1 + exp(−yᵢ⟨aᵢ, x⟩)) on ‖x‖₁ ≤ radius, from the vertex radius·e₁.

    Args:
        data: A LIBSVM, CSV, Excel, Parquet, NumPy or MATLAB file, or a bundled data set such as
            breast-cancer. Without it, data are generated.
        radius: The radius of the ball.
        m: The number of generated samples; 200 by default.
        n: The number of generated features; 20 by default.
        seed: Picks the generated data.
        positive: The label that is +1, against all others; by default the larger of two.
        standardize: Scale the features to standard deviation 1, and centre them unless they are sparse.
        layout: How the file is read.
    """
    samples = two_classes(data, layout, m=m, n=n, seed=seed, positive=positive, standardize=standardize)
    loss = logistic_loss(samples, 0.0)
    ball = L1Ball(loss.n, radius)
    free = Problem(
        start=ball.lmo(ball.centre),
        oracles=loss.oracles(),
        constants=loss.constants(),
        properties="convex",
        notes=[*samples.notes, f"‖x‖₁ ≤ {radius:g} (radius=)", *hessian_notes(loss.n)],
    )

    def batch_slopes(x: Vector, indices: ArrayLike) -> Vector:
        return slopes(loss.A[np.asarray(indices)] @ x)

    def hessian_root(x: Vector, V: Vector) -> Vector:
        return np.asarray((loss.A @ V.T).T * np.sqrt(curvatures(loss.margins(x)) / loss.m))

    cost = _PRODUCTS_PER_STEP * loss.A.size
    optimum, minimizer = hull_optimum(loss, hessian_root, ball.lmo, free.start, cost=cost)
    constrained = constrain(free, ball)
    counts = {"component_gradient": lambda x, indices: len(indices)}
    return replace(
        constrained,
        oracles={**constrained.oracles, "batch_slopes": Query(batch_slopes, counts=counts)},
        constants={**constrained.constants, **_constants(loss, radius)},
        structure={**constrained.structure, "rows": loss.A},
        optimum=optimum,
        minimizer=minimizer,
    )


def _constants(loss: LogisticLoss, radius: float) -> dict[str, float]:
    """Return the curvature constant LD² of the 1-norm, from ℓ″ ≤ 1/4."""
    squares = column_norms(loss.A) ** 2 / loss.m
    squares += sum_error(1.0, loss.m + loss.n) * squares
    return {"curvature": float(squares.max()) * radius**2}
