"""SAG (Schmidt, Le Roux and Bach 2017) and SAGA (Defazio, Bach and Lacoste-Julien 2014).

Both keep the last gradient that they saw of each component.
"""

import math
from collections.abc import Iterator

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.parameters import Positive, positive_L
from optbench_stochastic.sampling import convex_components, empty_table, indices

_TABLED = ("component_gradient", "components", "rng")


def _sag_bound(k: int, c: Constants) -> float:
    L, m = c.L_max, c.components
    C = c.initial_gap + 4 * L * c.R**2 / m + c.sigma_star**2 / (16 * L)
    return float((1 - min(c.mu / (16 * L), 1 / (8 * m))) ** k * C)


@method(
    needs=lambda p: _TABLED if p.step else (*_TABLED, "L_max"),
    guarantee=Guarantee(
        _sag_bound,
        assumes="strongly-convex",
        when=lambda c: c.step is None and convex_components(c),
        in_expectation=True,
        statement="E f − f* ≤ (1 − min(μ/(16Lₘₐₓ), 1/(8m)))ᵏ(f₀ − f* + 4LₘₐₓR²/m + σ*²/(16Lₘₐₓ))",
        source="Schmidt, Le Roux and Bach 2017, Theorem 1",
    ),
)
def sag(oracle: Oracle, model: Model, *, step: Positive | None = None) -> Iterator[Vector]:
    """Refresh one entry of a table of gradients, and step along the table's mean, which is biased.

    Choose it on a smooth sum with a step near 1/Lₘₐₓ, which has no theorem but is often far faster.

    Args:
        oracle: The components.
        model: Lₘₐₓ.
        step: 1/(16Lₘₐₓ) by default, the only step that the theorem covers.
    """
    m, h = int(model.components), step or 1 / (16 * positive_L(model.L_max))
    x, table, g = model.start, empty_table(model), np.zeros_like(model.start)
    for i in indices(model.rng, m):
        fresh = oracle.component_gradient(x, i)
        g = g + (fresh - table[i]) / m
        table[i] = fresh
        x = x - h * g
        yield x


def saga_mean_bound(k: int, c: Constants) -> float:
    """Bound the gap of the mean. The source has f's Bregman divergence from x*, which is below F₀ − F*."""
    return float((8 * c.L_max * c.R**2 + 4 * c.components * c.initial_gap) / k)


def _strong_components_bound(k: int, c: Constants) -> float:
    L, m = c.L_max, c.components
    rate = 1 - min(1 / (4 * m), c.mu_min / (3 * L))
    return math.sqrt(rate**k * (c.R**2 + 2 * m * c.initial_gap / (3 * L)))


def _strong_mean_bound(k: int, c: Constants) -> float | None:
    """The potential ‖x − x*‖² + 3γ²Σ‖tableᵢ − ∇fᵢ(x*)‖² contracts, by cocoercivity of each component."""
    L, m = c.L_max, c.components
    gamma = c.step or 1 / (3 * L)
    if 5 * gamma * L >= 2:
        return None
    rate = 1 - min(1 / (3 * m), gamma * c.mu * (2 - 5 * gamma * L))
    return math.sqrt(rate**k * (c.R**2 + 6 * m * gamma**2 * L * c.initial_gap))


@method(
    needs=lambda p: (*_TABLED, "prox") if p.step else (*_TABLED, "prox", "L_max"),
    guarantee=[
        Guarantee(
            saga_mean_bound,
            assumes="convex",
            when=lambda c: c.average and c.step is None and convex_components(c),
            in_expectation=True,
            statement="average: E F − F* ≤ (8LₘₐₓR² + 4m(F₀ − F*))/k",
            source="Defazio, Bach and Lacoste-Julien 2014",
        ),
        Guarantee(
            _strong_components_bound,
            measure="distance",
            when=lambda c: not c.average and c.step is None and c.mu_min > 0,
            in_expectation=True,
            statement="(E‖x − x*‖)² ≤ (1 − min(1/(4m), μₘᵢₙ/(3Lₘₐₓ)))ᵏ(R² + 2m(F₀ − F*)/(3Lₘₐₓ))",
            source="Defazio, Bach and Lacoste-Julien 2014",
        ),
        Guarantee(
            _strong_mean_bound,
            measure="distance",
            assumes="strongly-convex",
            when=lambda c: not c.average and convex_components(c),
            in_expectation=True,
            statement="(E‖x − x*‖)² ≤ (1 − min(1/(3m), γμ(2 − 5γLₘₐₓ)))ᵏ(R² + 6mγ²Lₘₐₓ(F₀ − F*))",
            source="derived, for components that are only convex",
        ),
    ],
    handles=("set", "composite"),
)
def saga(
    oracle: Oracle, model: Model, *, step: Positive | None = None, average: bool = False
) -> Iterator[Vector]:
    """Take proximal steps along one component's gradient, corrected by a table so that it is unbiased.

    Choose it first for a high accuracy on a sum with many more terms than its condition number.

    Args:
        oracle: The components and the prox.
        model: Lₘₐₓ.
        step: γ; 1/(3Lₘₐₓ) by default.
        average: Answer with the mean of x₁, …, xₖ, which has a theorem if μ = 0 but is slower than xₖ.
    """
    m, gamma = int(model.components), step or 1 / (3 * positive_L(model.L_max))
    x, table, mean = model.start, empty_table(model), Average(model.start)
    for i in range(m):
        table[i] = oracle.component_gradient(x, i)
    g = table.mean(axis=0)
    for i in indices(model.rng, m):
        fresh = oracle.component_gradient(x, i)
        change = fresh - table[i]
        x = oracle.prox(x - gamma * (change + g), gamma)
        g = g + change / m
        table[i] = fresh
        yield mean.add(x) if average else x
