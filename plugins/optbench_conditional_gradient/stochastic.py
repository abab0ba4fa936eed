"""Frank–Wolfe steps along estimates of the gradient.

Growing batches are due to Hazan and Luo 2016, momentum to Mokhtari, Hassani and Karbasi 2020, and the table
to Négiar et al. 2020.
"""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any, Literal, TypeAlias

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Skip, Vector, method
from optbench.kit.parameters import Count

_Samples: TypeAlias = Literal["components", "noisy-gradients"]


def _needs(parameters: Any) -> tuple[str, ...]:
    if parameters.estimate == "table":
        return "lmo", "rng", "batch_slopes", "rows"
    constants = ("L", "D") if parameters.estimate == "batch" else ()
    if parameters.samples == "noisy-gradients":
        return "lmo", "gradient", "noise", *constants
    return "lmo", "rng", "batch_gradient", "components", *constants, *(["sigma"] if constants else [])


def _momentum_bound(k: int, c: Constants) -> float:
    """The source has ‖∇f(x₀)‖ where this has M, which is no smaller."""
    sigma = c.sigma if c.samples == "components" else c.noise
    spread = max(3 * c.M, math.sqrt(16 * sigma**2 / c.batch_size + 2 * c.L**2 * c.D**2))
    return float(max(9 ** (1 / 3) * c.initial_gap, c.L * c.D**2 / 2 + 2 * c.D * spread) / (k + 9) ** (1 / 3))


@method(
    needs=_needs,
    guarantee=[
        Guarantee(
            lambda k, c: 4 * c.L * c.D**2 / (k + 2),
            assumes="convex",
            when=lambda c: c.estimate == "batch",
            tolerates="gaussian-gradient",
            in_expectation=True,
            statement="batch: E f − f* ≤ 4LD²/(k+2)",
            source="derived from Hazan and Luo 2016",
        ),
        Guarantee(
            _momentum_bound,
            assumes="convex",
            when=lambda c: c.estimate == "momentum",
            tolerates="gaussian-gradient",
            in_expectation=True,
            statement="momentum: E f − f* ≤ max(∛9(f₀ − f*), LD²/2 + 2D·max(3M, √(16σ²/B + 2L²D²)))/∛(k+9)",
            source="Mokhtari, Hassani and Karbasi 2020",
        ),
    ],
    handles="set",
    traits="convex-hull",
)
def stochastic_frank_wolfe(
    oracle: Oracle,
    model: Model,
    *,
    estimate: Literal["batch", "momentum", "table"] = "batch",
    samples: _Samples = "components",
    batch_size: Count = 10,
) -> Iterator[Vector]:
    """Take Frank–Wolfe steps along an estimate of the gradient whose error shrinks as the run goes on.

    A batch of fixed size alone would not converge. The table has the rate O(1/k), with no constant to check.

    Choose it for a sum of many terms, and with estimate=table if each term is a function of one ⟨aᵢ, x⟩.

    Args:
        oracle: The counted oracles.
        model: What is known in advance.
        estimate: batch averages ⌈(σ(k + 2)/(LD))²⌉ fresh samples; momentum averages over the iterations;
            table keeps the last slope of each term.
        samples: What batch and momentum draw: components of a sum, or calls of a noisy gradient.
        batch_size: The number B of samples in an iteration of momentum or table.
    """
    if estimate == "table":
        if samples != "components":
            raise Skip("The table has an entry for each component, so it cannot use noisy gradients.")
        yield from _table(oracle, model, batch_size)
    elif estimate == "momentum":
        yield from _momentum(oracle, model, samples, batch_size)
    else:
        yield from _growing_batches(oracle, model, samples)


def _mean(oracle: Oracle, model: Model, samples: _Samples, x: Vector, size: int) -> Vector:
    """Return the mean of independent samples, or the gradient itself once that is no costlier."""
    if samples == "noisy-gradients":
        return np.asarray(sum(oracle.gradient(x) for _ in range(size)) / size)
    m = int(model.components)
    return np.asarray(
        oracle.batch_gradient(x, model.rng.integers(m, size=size) if size < m else np.arange(m))
    )


def _growing_batches(oracle: Oracle, model: Model, samples: _Samples) -> Iterator[Vector]:
    sigma, LD = model.sigma if samples == "components" else model.noise, model.L * model.D
    if LD == 0:
        raise Skip("Its batches grow as σ/(LD), and L or D is 0.")
    x = model.start
    for k in count():
        d = _mean(oracle, model, samples, x, max(1, math.ceil((sigma * (k + 2) / LD) ** 2)))
        gamma = 2 / (k + 2)
        x = (1 - gamma) * x + gamma * oracle.lmo(d)
        yield x


def _momentum(oracle: Oracle, model: Model, samples: _Samples, B: int) -> Iterator[Vector]:
    x, d = model.start, np.zeros_like(model.start)
    for k in count():
        rho, gamma = 4 / (k + 9) ** (2 / 3), 2 / (k + 9)
        d = (1 - rho) * d + rho * _mean(oracle, model, samples, x, B)
        x = (1 - gamma) * x + gamma * oracle.lmo(d)
        yield x


def _table(oracle: Oracle, model: Model, B: int) -> Iterator[Vector]:
    """For f = (1/m) Σ φᵢ(⟨aᵢ, x⟩), keep d = Σ αᵢaᵢ with αᵢ the last φᵢ′/m that was seen."""
    A, m = model.rows, model.rows.shape[0]
    x, d, alpha = model.start, np.zeros_like(model.start), np.zeros(m)
    for k in count():
        batch = model.rng.choice(m, min(B, m), replace=False)
        fresh = oracle.batch_slopes(x, batch) / m
        d = d + (fresh - alpha[batch]) @ A[batch]
        alpha[batch] = fresh
        gamma = 2 / (k + 2)
        x = (1 - gamma) * x + gamma * oracle.lmo(d)
        yield x
