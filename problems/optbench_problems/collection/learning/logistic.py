"""Logistic regression with a ridge penalty."""

import numpy as np

from optbench import Deferred, Problem, problem
from optbench.kit.parameters import Count, NonNegative, Seed
from optbench_problems.datasets.classification import Instance, logistic_loss, two_classes
from optbench_problems.datasets.parameters import with_layout_parameters
from optbench_problems.formats.layout import Layout
from optbench_problems.numerics.matrices import scale_rows
from optbench_problems.numerics.notes import Note
from optbench_problems.numerics.size_limits import hessian_notes
from optbench_problems.objectives.coordinates import with_coordinates
from optbench_problems.optima.logistic import logistic_optimum

_FAR_START = 3.0


@problem
@with_layout_parameters
def logistic(
    *,
    data: str | None = None,
    l2: NonNegative = 1e-3,
    m: Count | None = None,
    n: Count | None = None,
    instance: Instance | None = None,
    seed: Seed = 0,
    positive: str | None = None,
    standardize: bool = False,
    layout: Layout,
) -> Problem:
    """Logistic regression: (1/m) Σ log(1 + exp(−yᵢ⟨aᵢ, x⟩)) + (l2/2)‖x‖², with no intercept.

    Args:
        data: A LIBSVM, CSV, Excel, Parquet, NumPy or MATLAB file, or a bundled data set such as
            breast-cancer. Without it, data are generated.
        l2: The weight λ of the penalty. At 0 there may be no minimizer, and f* is then the infimum.
        m: The number of generated samples; 200 by default.
        n: The number of generated features; 20 by default.
        instance: What is generated: scaled-columns (the default) has columns of sizes from 1 to 0.1;
            unit-rows has rows of length 1 and starts far away, at (3, …, 3); flat-directions is that with
            columns of sizes from 1 to 1e-8, so that the least curvature is λ itself; random-labels has
            columns of sizes from 0.1 to 2, which say nothing of the labels.
        seed: Picks the generated data.
        positive: The label that is +1, against all others; by default the larger of two.
        standardize: Scale the features to standard deviation 1, and centre them unless they are sparse.
        layout: How the file is read.
    """
    samples = two_classes(
        data, layout, m=m, n=n, seed=seed, positive=positive, standardize=standardize, instance=instance
    )
    loss, y = logistic_loss(samples, l2), samples.targets
    optimum, minimizer = logistic_optimum(loss)
    notes = [*samples.notes, f"λ = {l2:g} (l2=)", *hessian_notes(loss.n)]
    if l2 == 0 and minimizer is None:
        notes.append(
            Note("f* is an infimum: no minimizer is known, so bounds that need R do not apply", "minimizer")
        )
    whole = Problem(
        start=np.full(loss.n, _FAR_START if instance in ("unit-rows", "flat-directions") else 0.0),
        oracles=loss.oracles(),
        constants=loss.constants(minimizer),
        properties="convex",
        minimizer=minimizer,
        optimum=optimum,
        structure={"logistic_regression": Deferred(lambda: (scale_rows(loss.A, y), y, l2))},
        notes=notes,
    )
    return with_coordinates(whole, loss.coordinates())
