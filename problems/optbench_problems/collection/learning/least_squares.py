"""Linear and polynomial least squares."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.datasets.features import polynomial
from optbench_problems.datasets.loading import load_samples, refuse_with_data, refuse_without_data
from optbench_problems.datasets.parameters import with_layout_parameters
from optbench_problems.datasets.targets import with_responses
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.samples import Samples
from optbench_problems.numerics.size_limits import check_generated_size, hessian_notes
from optbench_problems.objectives.coordinates import with_coordinates
from optbench_problems.objectives.squared_loss import SquaredLoss
from optbench_problems.optima.least_squares import least_squares_optimum

_NOISE = 0.1


@problem
@with_layout_parameters
def least_squares(
    *,
    data: str | None = None,
    intercept: bool = False,
    degree: Annotated[int, Ge(1), Le(30)] = 1,
    m: Count | None = None,
    n: Count | None = None,
    seed: Seed = 0,
    standardize: bool = False,
    layout: Layout,
) -> Problem:
    """Least squares: ‖Ax − b‖²/(2m), from the start 0.

    Args:
        data: A LIBSVM, CSV, Excel, Parquet, NumPy or MATLAB file, or a bundled data set such as
            diabetes. Without it, data are generated.
        intercept: Add a constant term, as the first variable.
        degree: Fit the powers of each feature up to this one.
        m: The number of generated samples; 200 by default.
        n: The number of generated features; 20 by default.
        seed: Picks the generated data.
        standardize: Scale the features to standard deviation 1, and centre them unless they are sparse.
        layout: How the file is read.
    """
    if data is None:
        refuse_without_data(layout, standardize=standardize)
        samples = _generate(m or 200, n or 20, seed)
    else:
        refuse_with_data(m=m, n=n, seed=seed or None)
        samples = with_responses(load_samples(data, layout, standardize=standardize))
    samples = polynomial(samples, degree, intercept=intercept)
    loss = SquaredLoss(samples.features, samples.targets)
    optimum, minimizer = least_squares_optimum(loss)
    whole = Problem(
        start=np.zeros(loss.n),
        oracles=loss.oracles(),
        constants=loss.constants(minimizer),
        properties=("convex", "quadratic"),
        minimizer=minimizer,
        optimum=optimum,
        notes=(*samples.notes, *hessian_notes(loss.n)),
    )
    return with_coordinates(whole, loss.coordinates())


def _generate(m: int, n: int, seed: int) -> Samples:
    """Return Gaussian features of sizes from 1 to 0.1, and a noisy linear response."""
    check_generated_size(m, n)
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((m, n)) * np.geomspace(1, 0.1, n)
    return Samples("the generated data", A, A @ rng.standard_normal(n) + _NOISE * rng.standard_normal(m))
