"""Stochastic gradient descent (Robbins and Monro 1951), with the rules of Gasnikov 2021, Appendix."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from annotated_types import Ge, Le

from optbench import Constants, Guarantee, Model, Oracle, Skip, Step, method
from optbench.kit.averaging import Average
from optbench.kit.parameters import Count, Positive, positive_L
from optbench_stochastic.sampling import (
    UNBIASED,
    Samples,
    at_least_one,
    convex_components,
    sampler,
    sampling_needs,
    sigma_name,
    variance,
)

Rule: TypeAlias = Literal["decaying", "nonsmooth", "strongly-convex", "minibatch", "nonconvex"]


def _needs(p: Any) -> tuple[str, ...]:
    """Return what the rule reads for the parameters that were left to it."""
    sigma, target = sigma_name(p.samples), () if p.epsilon else ("target",)
    step = {
        "decaying": (_sample_L(p.samples),),
        "nonsmooth": ("M", sigma, *target),
        "strongly-convex": ("mu",),
    }.get(p.rule, ("L",))
    batch = {"minibatch": ("L", sigma, *target), "nonconvex": (sigma, *target)}.get(p.rule, ())
    rng = ("rng",) if p.rule == "nonconvex" and not p.last else ()
    names = (*sampling_needs(p.samples), *(() if p.step else step), *(() if p.batch_size else batch), *rng)
    return tuple(dict.fromkeys((*names, "project")))


def _sample_L(samples: Samples) -> str:
    return "L_max" if samples == "components" else "L"


def _step(model: Model, rule: Rule, samples: Samples, r: int, epsilon: float | None) -> float:
    if rule == "strongly-convex":
        if model.mu == 0:
            raise Skip("The step 2/(μ(k + 2)) needs μ > 0.")
        return 2 / model.mu
    if rule != "nonsmooth":
        return 1 / (2 * positive_L(getattr(model, _sample_L(samples) if rule == "decaying" else "L")))
    if not (G2 := model.M**2 + variance(model, samples) / r):
        raise Skip("The step ε/G² needs G > 0.")
    return (epsilon or model.target) / G2


def _batch_size(model: Model, rule: Rule, samples: Samples, epsilon: float | None) -> int:
    if rule == "minibatch":
        return at_least_one(variance(model, samples) / (positive_L(model.L) * (epsilon or model.target)))
    if rule == "nonconvex":
        epsilon = epsilon or model.target
        return at_least_one(10 * variance(model, samples) / epsilon / epsilon)
    return 1


def _averages_from_start(c: Constants) -> bool:
    return c.rule in ("decaying", "nonsmooth") and not c.last


def _has_steps_from_mu(c: Constants) -> bool:
    p = c.parameters
    return c.rule == "strongly-convex" and not c.last and p["step"] is None and p["decay"] in (None, 1)


def _constant_step(c: Constants, largest: float) -> float | None:
    """Return the step if it never changes and is in a theorem's range."""
    h = c.measured("h")
    return h if c.measured("tau") == 0 and h <= largest else None


def _batch_variance(c: Constants) -> float:
    return variance(c, c.samples) / c.measured("r")


def _lipschitz_bound(k: int, c: Constants) -> float:
    return (c.R**2 + (c.M**2 + _batch_variance(c)) * c.measured("squares")) / (2 * c.measured("A"))


def _finite_sum_bound(k: int, c: Constants) -> float | None:
    """The first bound, with E‖g‖² ≤ 3Lₘₐₓ(f − f*) + 3σ*²/r."""
    if c.measured("h") > 1 / (2 * c.L_max):
        return None
    return float(2 * c.R**2 + 6 * c.sigma_star**2 * c.measured("squares") / c.measured("r")) / c.measured("A")


def _smooth_bound(k: int, c: Constants) -> float | None:
    h = _constant_step(c, 1 / (2 * c.L))
    return h and c.R**2 / (2 * h * k) + h * _batch_variance(c)


def _nonconvex_bound(k: int, c: Constants) -> float | None:
    h = _constant_step(c, 1 / c.L)
    return h and math.sqrt((2 * c.initial_gap / (h * k) + c.L * h * _batch_variance(c)) / (2 - c.L * h))


def _neighbourhood(k: int, c: Constants) -> float | None:
    h = _constant_step(c, 1 / c.L)
    return h and math.sqrt(max(1 - h * c.mu, 0) ** k * c.R**2 + h * _batch_variance(c) / c.mu)


def _finite_sum_neighbourhood(k: int, c: Constants) -> float | None:
    h = _constant_step(c, 1 / (2 * c.L_max))
    return h and math.sqrt((1 - h * c.mu) ** k * c.R**2 + 2 * h * c.sigma_star**2 / (c.mu * c.measured("r")))


@method(
    needs=_needs,
    guarantee=[
        Guarantee(
            lambda k, c: (c.R**2 + c.measured("moves")) / (2 * c.measured("A")),
            assumes="convex",
            # Among components, a few seeds may all miss the rare long gradients that make up E‖g‖².
            when=lambda c: _averages_from_start(c) and c.samples == "noisy-gradients",
            tolerates=UNBIASED,
            in_expectation=True,
            statement="decaying, nonsmooth, noisy gradients: E f − f* ≤ (R² + Σαᵢ²E‖gᵢ‖²)/(2Σαᵢ)",
            source="HSE notes 2020, §2.13",
        ),
        Guarantee(
            _lipschitz_bound,
            assumes="convex",
            when=_averages_from_start,
            tolerates=UNBIASED,
            in_expectation=True,
            statement="decaying, nonsmooth: E f − f* ≤ (R² + (M² + σ²/r)Σαᵢ²)/(2Σαᵢ)",
            source="HSE notes 2020, §2.13",
        ),
        Guarantee(
            _finite_sum_bound,
            assumes="unconstrained",
            when=lambda c: _averages_from_start(c) and c.samples == "components" and convex_components(c),
            in_expectation=True,
            statement="decaying, nonsmooth, h ≤ 1/(2Lₘₐₓ): E f − f* ≤ (2R² + 6σ*²Σαᵢ²/r)/Σαᵢ",
            source="derived from HSE notes 2020, §2.13",
        ),
        Guarantee(
            lambda k, c: 2 * (c.M**2 + _batch_variance(c)) / (c.mu * (k + 1)),
            assumes="strongly-convex",
            when=_has_steps_from_mu,
            tolerates=UNBIASED,
            in_expectation=True,
            statement="strongly-convex: E f − f* ≤ 2(M² + σ²/r)/(μ(k + 1))",
            source="Lacoste-Julien, Schmidt and Bach 2012",
        ),
        Guarantee(
            _smooth_bound,
            assumes="convex",
            when=lambda c: c.rule == "minibatch" and not c.last,
            tolerates=UNBIASED,
            in_expectation=True,
            statement="minibatch, h ≤ 1/(2L): E f − f* ≤ R²/(2hk) + hσ²/r",
            source="Gasnikov 2021, Appendix",
        ),
        Guarantee(
            _nonconvex_bound,
            measure="gradient_norm",
            assumes="unconstrained",
            when=lambda c: c.rule == "nonconvex" and not c.last,
            tolerates=UNBIASED,
            in_expectation=True,
            statement="nonconvex, h ≤ 1/L: (E‖∇f‖)² ≤ (2(f₀ − f*)/(hk) + Lhσ²/r)/(2 − Lh)",
            source="derived from Gasnikov 2021, Exercise 1.8",
        ),
        Guarantee(
            _neighbourhood,
            measure="distance",
            assumes="strongly-convex",
            when=lambda c: c.last,
            tolerates=UNBIASED,
            in_expectation=True,
            statement="last, constant h ≤ 1/L: (E‖x − x*‖)² ≤ (1 − hμ)ᵏR² + hσ²/(μr)",
            source="derived from Gasnikov 2021, Appendix",
        ),
        Guarantee(
            _finite_sum_neighbourhood,
            measure="distance",
            assumes=("strongly-convex", "unconstrained"),
            when=lambda c: c.last and c.samples == "components" and convex_components(c),
            in_expectation=True,
            statement="last, constant h ≤ 1/(2Lₘₐₓ): (E‖x − x*‖)² ≤ (1 − hμ)ᵏR² + 2hσ*²/(μr)",
            source="Gower et al. 2019",
        ),
    ],
    handles="set",
)
def sgd(
    oracle: Oracle,
    model: Model,
    *,
    rule: Rule = "decaying",
    samples: Samples = "components",
    step: Positive | None = None,
    decay: Annotated[float, Ge(0), Le(1)] | None = None,
    batch_size: Count | None = None,
    epsilon: Positive | None = None,
    last: bool = False,
) -> Iterator[Step]:
    """Step along the mean of r stochastic gradients, with lengths αₖ = h/(k + 1)^τ.

    Choose it for a low accuracy on a sum of very many terms, or when gradients are noisy.

    Args:
        oracle: The stochastic gradient and the projection.
        model: What the rule needs.
        rule: Sets h, τ, r and the answer. decaying has h = 1/(2Lₘₐₓ) and τ = ½, and nonsmooth has
            h = ε/(M² + σ²/r); both take one sample and average x₀, …, xₖ₋₁ with the weights αᵢ.
            strongly-convex has h = 2/μ, τ = 1 and k + 2 for k + 1, and takes the weights i + 1. minibatch
            has h = 1/(2L) and r = ⌈σ²/(Lε)⌉, and averages x₁, …, xₖ. nonconvex has that h and r = ⌈10σ²/ε²⌉,
            and answers with a random one of x₀, …, xₖ₋₁.
        samples: Draw components of a finite sum, or call the problem's gradient, with whatever noise it has.
        step: h, in place of the rule's.
        decay: τ, in place of the rule's, which is 0 unless it is stated above.
        batch_size: r, in place of the rule's.
        epsilon: The ε of the rule; by default the tolerance. For nonconvex it bounds ‖∇f‖.
        last: Answer with the last point.
    """
    r = batch_size or _batch_size(model, rule, samples, epsilon)
    h = step or _step(model, rule, samples, r, epsilon)
    tau = decay if decay is not None else {"decaying": 0.5, "strongly-convex": 1.0}.get(rule, 0.0)
    first = 2 if rule == "strongly-convex" else 1
    sample = sampler(oracle, model, samples)
    x = answer = model.start
    average, A, squares, moves = Average(x), 0.0, 0.0, 0.0
    for k in count():
        alpha, g = h / (k + first) ** tau, sample(x, r)
        previous, x = x, oracle.project(x - alpha * g)
        if last:
            answer = x
        elif rule == "strongly-convex":
            answer = average.add(previous, k + 1)
        elif rule != "nonconvex":
            answer = average.add(x if rule == "minibatch" else previous, alpha)
        elif model.rng.random() * (k + 1) < 1:  # which leaves each earlier point equally likely
            answer = previous
        A, squares, moves = A + alpha, squares + alpha**2, moves + alpha**2 * float(np.vdot(g, g))
        yield Step(answer, h=h, tau=tau, r=r, A=A, squares=squares, moves=moves)
