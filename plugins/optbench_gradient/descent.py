"""Gradient descent and its step rules (Nesterov 2010, §1.2.3 and §2.1.5; Gasnikov 2021, §1)."""

import math
from collections.abc import Generator
from itertools import count, repeat
from typing import Literal, TypeAlias

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Skip, Vector, method
from optbench.kit.parameters import Positive, positive_L
from optbench_gradient import step_searches
from optbench_gradient.contraction import distance_bound, gap_bound
from optbench_gradient.sufficient_decrease import decrease_guarantees

Rule: TypeAlias = Literal[
    "constant",
    "strongly-convex",
    "diminishing",
    "relative-noise",
    "additive-noise",
    "armijo",
    "goldstein",
    "wolfe",
]

_NEEDS = {
    "constant": ("gradient", "L"),
    "strongly-convex": ("gradient", "L", "mu"),
    "diminishing": ("gradient", "L"),
    "relative-noise": ("gradient", "L", "noise"),
    "additive-noise": ("gradient", "L", "noise"),
    **dict.fromkeys(step_searches.CONDITIONS, ("value", "gradient")),
}


def _step_length(rule: Rule, step: float, known: Model | Constants) -> float:
    """Return h₀ for a rule that does not search."""
    if rule == "strongly-convex":
        return step * 2 / (known.L + known.mu)
    if rule == "relative-noise":
        return step * (1 - known.noise) / (known.L * (1 + known.noise) ** 2)
    return step / (2 * known.L if rule == "additive-noise" else known.L)


def _h(c: Constants) -> float:
    return _step_length(c.rule, c.step, c)


def _is_constant(c: Constants) -> bool:
    return c.rule not in ("diminishing", *step_searches.CONDITIONS) and _h(c) * c.L < 2


def _omega(c: Constants) -> float:
    """Return ω such that every step lowers f by ω‖∇f‖²/L; it is not positive where none is known."""
    if c.rule in step_searches.CONDITIONS:
        return step_searches.omega(c.rule, c.step * c.L) if c.noise == 0 else 0.0
    hL, alpha = _h(c) * c.L, c.noise
    return 0.0 if c.rule == "diminishing" else hL * (1 - alpha - hL * (1 + alpha) ** 2 / 2)


def _convex_gap(k: int, c: Constants) -> float:
    h, Delta = _h(c), c.initial_gap
    return 2 * Delta * c.R**2 / (2 * c.R**2 + k * h * (2 - c.L * h) * Delta) if c.R and Delta > 0 else 0.0


def _contracts(c: Constants) -> bool:
    return _is_constant(c) and _h(c) <= 2 / (c.L + c.mu)


def _share(c: Constants) -> float:
    return 2 * _h(c) * c.mu * c.L / (c.mu + c.L)


_GUARANTEES = (
    Guarantee(
        lambda k, c: c.L * c.R**2 / (4 * k * _h(c) * c.L + 2),
        assumes="convex",
        when=lambda c: _is_constant(c) and _h(c) * c.L <= 1,
        statement="f − f* ≤ LR²/(4khL + 2) for a constant h ≤ 1/L",
        source="Drori and Teboulle 2014",
    ),
    Guarantee(
        _convex_gap,
        assumes="convex",
        when=_is_constant,
        statement="f − f* ≤ 2ΔR²/(2R² + kh(2 − hL)Δ) for a constant h < 2/L",
        source="Nesterov 2010, Theorem 2.1.14",
    ),
    Guarantee(
        lambda k, c: distance_bound(_share(c), k, c),
        assumes="strongly-convex",
        when=_contracts,
        measure="distance",
        statement="‖x − x*‖² ≤ (1 − 2hμL/(μ + L))ᵏR² for a constant h ≤ 2/(μ + L)",
        source="Nesterov 2010, Theorem 2.1.15",
    ),
    Guarantee(
        lambda k, c: gap_bound(_share(c), k, c),
        assumes="strongly-convex",
        when=_contracts,
        statement="f − f* ≤ (L/2)(1 − 2hμL/(μ + L))ᵏR² for a constant h ≤ 2/(μ + L)",
        source="Nesterov 2010, Theorem 2.1.15",
    ),
    *decrease_guarantees(_omega, tolerates=("relative-gradient",)),
    Guarantee(
        lambda k, c: c.noise + math.sqrt(8 * c.L * max(c.initial_gap, 0.0) / (c.step * k)),
        when=lambda c: c.rule == "additive-noise" and c.step <= 1,
        tolerates="bounded-gradient",
        measure="gradient_norm",
        best_so_far=True,
        statement="min ‖∇f‖ ≤ δ + √(4Δ/(hk)) for rule=additive-noise, h ≤ 1/(2L)",
        source="derived from Gasnikov 2021, Exercise 1.8",
    ),
)


@method(needs=lambda p: _NEEDS[p.rule], guarantee=_GUARANTEES, traits="span", featured=True)
def gradient_descent(
    oracle: Oracle, model: Model, *, step: Positive = 1.0, rule: Rule = "constant"
) -> Generator[Vector, None, str]:
    """Step against the gradient.

    Choose it as the baseline that every other method must beat, or when the gradient is inexact.

    Args:
        oracle: Gradients, and values for a search.
        model: L, unless the rule searches.
        step: Multiplies the rule's step, so by default it is in units of 1/L. It is a search's first trial.
        rule: constant is 1/L; strongly-convex is 2/(L + μ); diminishing is 1/(L√(k + 1)), with no guarantee;
            relative-noise is (1 − α)/(L(1 + α)²) for errors of α‖∇f‖; additive-noise is 1/(2L) for errors
            of δ, until the gradient is as short as 2δ; armijo, goldstein and wolfe search, and need no L.
    """
    if rule in step_searches.CONDITIONS:
        return (yield from step_searches.searched_descent(oracle, model.start, rule, step))
    positive_L(model.L)
    if rule == "strongly-convex" and model.mu == 0:
        raise Skip("The step 2/(L + μ) needs μ > 0.")
    if rule == "relative-noise" and model.noise >= 1:
        raise Skip("The step for relative noise needs a level below 1.")
    x, h = model.start, _step_length(rule, step, model)
    # numpy multiplies by an array without axes faster than by a float, which it must convert each time.
    steps = (h / math.sqrt(k + 1) for k in count()) if rule == "diminishing" else repeat(np.asarray(h))
    for h_k in steps:
        g = oracle.gradient(x)
        if rule == "additive-noise" and np.linalg.norm(g) <= 2 * model.noise:
            break
        x = x - h_k * g
        yield x
    return "The gradient is within twice its error, so a further step may go uphill."
