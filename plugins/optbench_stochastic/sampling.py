"""Where stochastic gradients come from: the components of a finite sum, or the problem's own noisy oracle."""

import math
from collections.abc import Callable, Iterator
from typing import Literal, TypeAlias

import numpy as np

from optbench import Constants, Model, Oracle, Skip, Vector

Samples: TypeAlias = Literal["components", "noisy-gradients"]

UNBIASED = "gaussian-gradient"
"""The kind of noise that has mean 0."""

_BLOCK = 1024
_ENDLESS = 1e18  # no run gets through so many samples, and it is still a machine integer
_TABLE_ENTRIES = 25 * 10**6


def indices(rng: np.random.Generator, m: int, p: Vector | None = None) -> Iterator[int]:
    """Yield independent draws from range(m), uniform or with probabilities p."""
    while True:  # in blocks, since one draw takes as long as one component's gradient
        yield from rng.choice(m, _BLOCK if p is None else max(m, _BLOCK), p=p).tolist()


def sampling_needs(samples: Samples) -> tuple[str, ...]:
    """Return what `sampler` reads."""
    return ("batch_gradient", "components", "rng") if samples == "components" else ("subgradient",)


def sampler(oracle: Oracle, model: Model, samples: Samples) -> Callable[[Vector, int], Vector]:
    """Return the function of (x, r) that averages r independent stochastic gradients at x."""
    if samples == "noisy-gradients":
        return lambda x, r: np.asarray(sum(oracle.subgradient(x) for _ in range(r)) / r)
    m = int(model.components)
    draws = indices(model.rng, m)

    def mean(x: Vector, r: int) -> Vector:
        if r >= m:  # the gradient itself is no costlier
            return np.asarray(oracle.batch_gradient(x, np.arange(m)))
        return np.asarray(oracle.batch_gradient(x, np.fromiter(draws, np.intp, r)))

    return mean


def sigma_name(samples: Samples) -> str:
    """Return the name of the σ with E‖g − ∇f‖² ≤ σ² for one sample g."""
    return "sigma" if samples == "components" else "noise"


def variance(known: Model | Constants, samples: Samples) -> float:
    """Return σ², which Gasnikov 2021 calls D."""
    return float(getattr(known, sigma_name(samples))) ** 2


def at_least_one(size: float) -> int:
    """Round the size of a batch or an epoch up."""
    return max(1, math.ceil(min(size, _ENDLESS)))


def empty_table(model: Model) -> Vector:
    """Return room for a gradient of each component, or skip the run if that would exhaust memory."""
    m = int(model.components)
    if m * model.dimension > _TABLE_ENTRIES:
        raise Skip(f"Its table of {m:,} gradients would have more than {_TABLE_ENTRIES:,} entries.")
    return np.zeros((m, *model.start.shape))


def convex_components(c: Constants) -> bool:
    """Tell whether every component is convex, which their mean can be without."""
    return bool(c.mu_min >= 0)
