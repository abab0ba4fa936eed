"""Samples with two classes, read or generated, and their logistic loss."""

from typing import Literal, TypeAlias

import numpy as np

from optbench_problems.datasets.loading import load_samples, refuse_with_data, refuse_without_data
from optbench_problems.datasets.targets import with_signs
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.samples import Samples
from optbench_problems.numerics.matrices import scale_rows
from optbench_problems.numerics.size_limits import check_generated_size
from optbench_problems.objectives.logistic_loss import LogisticLoss

Instance: TypeAlias = Literal["scaled-columns", "unit-rows", "flat-directions", "random-labels"]

_FLATTEST = 1e-8


def two_classes(
    data: str | None,
    layout: Layout,
    *,
    m: int | None,
    n: int | None,
    seed: int,
    positive: str | None,
    standardize: bool,
    instance: Instance | None = None,
) -> Samples:
    """Read the data, or generate samples without it. The parameters of the other way are refused."""
    if data is None:
        refuse_without_data(layout, positive=positive, standardize=standardize)
        return _generated(m or 200, n or 20, seed, instance or "scaled-columns")
    refuse_with_data(m=m, n=n, instance=instance, seed=seed or None)
    return with_signs(load_samples(data, layout, standardize=standardize), positive)


def _generated(m: int, n: int, seed: int, instance: Instance) -> Samples:
    """Return Gaussian samples with the signs of a noisy linear function, or with random signs."""
    check_generated_size(m, n)
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((m, n))
    if instance == "scaled-columns":
        A *= np.geomspace(1, 0.1, n)
        scores = A.sum(axis=1) + rng.standard_normal(m)
    elif instance == "random-labels":
        A *= np.linspace(0.1, 2, n)
        scores = rng.standard_normal(m)
    else:
        if instance == "flat-directions":
            A *= np.geomspace(1, _FLATTEST, n)
        A /= np.linalg.norm(A, axis=1, keepdims=True)
        scores = A @ rng.standard_normal(n) + 0.5 * rng.standard_normal(m)
    return Samples("the generated data", A, np.where(scores > 0, 1.0, -1.0))


def logistic_loss(samples: Samples, l2: float) -> LogisticLoss:
    """Return the loss on samples whose targets are ±1."""
    return LogisticLoss(scale_rows(samples.features, samples.targets), l2)
