"""SVRG (Johnson and Zhang 2013) and its loopless form (Kovalev, Horváth and Richtárik 2020).

A component's gradient is corrected by its value at an anchor w, where the whole gradient is known.
"""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from annotated_types import Gt, Le

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.parameters import Count, Positive, positive_L
from optbench_stochastic.sampling import at_least_one, convex_components, indices

ANCHORED = ("gradient", "component_gradient", "components", "rng")
"""What a method with an anchor needs."""

_EPOCH = {"average": 20, "random": 50}  # in units of Lₘₐₓ/μ


def corrected_gradient(oracle: Oracle, i: int, x: Vector, w: Vector, gradient_at_w: Vector) -> Vector:
    """Return an unbiased estimate of ∇f(x), whose variance vanishes as x and w come together."""
    g: Vector = oracle.component_gradient(x, i) - oracle.component_gradient(w, i) + gradient_at_w
    return g


def _needs(p: Any) -> tuple[str, ...]:
    if p.inner is None and p.anchor != "last":  # the length of an epoch is computed from L_max and μ
        return *ANCHORED, "L_max", "mu"
    return (*ANCHORED, "L_max") if p.step is None else ANCHORED


def _epoch_bound(k: int, c: Constants) -> float | None:
    h = c.measured("h")
    if (margin := 1 - 2 * c.L_max * h) <= 0:
        return None
    rho = (1 / (c.mu * h * c.measured("N")) + 2 * c.L_max * h) / margin
    return float(rho**k * c.initial_gap) if rho < 1 else None


@method(
    needs=_needs,
    guarantee=Guarantee(
        _epoch_bound,
        assumes="strongly-convex",
        when=lambda c: c.anchor != "last" and convex_components(c),
        in_expectation=True,
        statement="E f − f* ≤ ρᵏ(f₀ − f*), ρ = (1/(μhN) + 2Lₘₐₓh)/(1 − 2Lₘₐₓh), by default ⅞",
        source="Johnson and Zhang 2013, Theorem 1",
    ),
)
def svrg(
    oracle: Oracle,
    model: Model,
    *,
    anchor: Literal["average", "random", "last"] = "average",
    step: Positive | None = None,
    inner: Count | None = None,
) -> Iterator[Step]:
    """Take one whole gradient, then N cheap steps corrected by it. One iteration is such an epoch.

    Choose it for a high accuracy on a large sum, when a table of gradients would not fit.

    Args:
        oracle: The gradient and the components.
        model: Lₘₐₓ and μ.
        anchor: The next anchor: the mean of x₀, …, x_{N−1}, a random one of them, or x_N, which is usual in
            practice but has no theorem.
        step: h; 1/(10Lₘₐₓ) by default.
        inner: N; by default ⌈20Lₘₐₓ/μ⌉ for average, ⌈50Lₘₐₓ/μ⌉ for random, and 2m for last or if μ = 0.
    """
    m, h = int(model.components), step or 1 / (10 * positive_L(model.L_max))
    if inner is None and anchor != "last" and model.mu > 0:
        inner = at_least_one(_EPOCH[anchor] * model.L_max / model.mu)
    N, draws, w = inner or 2 * m, indices(model.rng, m), model.start
    while True:
        x, gradient, mean = w, oracle.gradient(w), Average(w)
        J = int(N * model.rng.random()) if anchor == "random" else None
        for t in range(N):
            if anchor == "average" or t == J:
                mean.add(x)
            x = x - h * corrected_gradient(oracle, next(draws), x, w, gradient)
        w = x if anchor == "last" else mean.point
        yield Step(w, h=h, N=N)


def _loopless_bound(k: int, c: Constants) -> float | None:
    """The source's potential, with (1/m)Σ‖∇fᵢ(x₀) − ∇fᵢ(x*)‖² ≤ 2Lₘₐₓ(f₀ − f*)."""
    largest = 1 / (6 * c.L_max)
    h, p = c.parameters["step"] or largest, c.probability or 1 / c.components
    if h > largest:
        return None
    return math.sqrt(max(1 - h * c.mu, 1 - p / 2) ** k * (c.R**2 + 8 * h**2 * c.L_max * c.initial_gap / p))


@method(
    needs=lambda p: ANCHORED if p.step else (*ANCHORED, "L_max"),
    guarantee=Guarantee(
        _loopless_bound,
        measure="distance",
        assumes="strongly-convex",
        when=convex_components,
        in_expectation=True,
        statement="h ≤ 1/(6Lₘₐₓ): (E‖x − x*‖)² ≤ max(1 − hμ, 1 − p/2)ᵏ(R² + 8h²Lₘₐₓ(f₀ − f*)/p)",
        source="derived from Kovalev, Horváth and Richtárik 2020",
    ),
)
def loopless_svrg(
    oracle: Oracle,
    model: Model,
    *,
    step: Positive | None = None,
    probability: Annotated[float, Gt(0), Le(1)] | None = None,
) -> Iterator[Vector]:
    """Take corrected steps, and let a coin decide when the anchor moves.

    Choose it over `svrg` when μ is unknown or pessimistic, since it has no epoch to tune.

    Args:
        oracle: The gradient and the components.
        model: Lₘₐₓ.
        step: h; 1/(6Lₘₐₓ) by default.
        probability: The chance p that a step moves the anchor; 1/m by default.
    """
    m, h = int(model.components), step or 1 / (6 * positive_L(model.L_max))
    x = w = model.start
    gradient = oracle.gradient(w)
    for i in indices(model.rng, m):
        previous, x = x, x - h * corrected_gradient(oracle, i, x, w, gradient)
        if model.rng.random() < (probability or 1 / m):
            w, gradient = previous, oracle.gradient(previous)
        yield x
