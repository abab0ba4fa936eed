"""The projected gradient method (Nesterov 2010, §2.2.4; Gasnikov 2021, §2)."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Literal

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.parameters import positive_L
from optbench_gradient.contraction import distance_bound

_NEEDS = {
    "last": ("gradient", "project", "L"),
    "average": ("gradient", "project", "L"),
    "holder": ("subgradient", "project", "nu", "L_nu", "target"),
    "certified": ("gradient", "project", "lmo", "L"),
}


def _holder_constant(known: Model | Constants) -> float:
    """Return the L with which a Hölder gradient gives a quadratic upper model up to δ = ε/2."""
    power = (1 - known.nu) / (1 + known.nu)
    return float(known.L_nu * (known.L_nu / known.target * power) ** power)


_GUARANTEES = (
    Guarantee(
        lambda k, c: c.L * c.R**2 / (2 * k),
        assumes="convex",
        when=lambda c: c.variant == "last",
        statement="f − f* ≤ LR²/(2k)",
        source="Gasnikov 2021, §2",
    ),
    Guarantee(
        lambda k, c: distance_bound(c.mu / c.L, k, c),
        assumes="strongly-convex",
        when=lambda c: c.variant == "last",
        measure="distance",
        statement="‖x − x*‖² ≤ (1 − μ/L)ᵏR²",
        source="Nesterov 2010, Theorem 2.2.8",
    ),
    Guarantee(
        lambda k, c: math.sqrt(2 * c.L * max(c.initial_gap, 0.0) / k),
        when=lambda c: c.variant == "last",
        measure="least_mapping",
        statement="min ‖L(xᵢ − xᵢ₊₁)‖² ≤ 2LΔ/k",
        source="derived from Nesterov 2010, (2.43)",
    ),
    Guarantee(
        lambda k, c: c.L * c.R**2 / (2 * k) + c.noise,
        assumes="convex",
        when=lambda c: c.variant == "average",
        tolerates="inexact-model",
        statement="f − f* ≤ LR²/(2k) + δ for variant=average",
        source="Gasnikov 2021, §2",
    ),
    Guarantee(
        lambda k, c: _holder_constant(c) * c.R**2 / (2 * k) + c.target / 2,
        assumes="convex",
        when=lambda c: c.variant == "holder",
        statement="f − f* ≤ L(ε)R²/(2k) + ε/2 for variant=holder",
        source="Gasnikov 2021, §2",
    ),
    Guarantee(
        lambda k, c: c.certificate,
        assumes="convex",
        when=lambda c: c.variant == "certified",
        statement="f − f* ≤ C for variant=certified",
        source="Gasnikov 2021, §2",
    ),
    Guarantee(
        lambda k, c: (c.initial_gap + c.L * c.D**2 / 2) / k,
        when=lambda c: c.variant == "certified",
        measure="certificate",
        statement="C ≤ Δ/k + LD²/(2k) for variant=certified",
        source="Gasnikov 2021, (2.25), corrected",
    ),
)


@method(needs=lambda p: _NEEDS[p.variant], guarantee=_GUARANTEES, handles="set", traits="span")
def projected_gradient(
    oracle: Oracle, model: Model, *, variant: Literal["last", "average", "holder", "certified"] = "last"
) -> Iterator[Vector | Step]:
    """Take a gradient step of length 1/L and project it onto the feasible set.

    Choose it when the projection is cheap and every point must be feasible.

    Args:
        oracle: Gradients and projections.
        model: L, or a Hölder exponent with its constant and the target ε.
        variant: last answers with the last point; average with the mean of x₁ … xₖ, which withstands an
            inexact model; holder does so with the L(ε) of a Hölder gradient; certified answers with the mean
            of x₀ … xₖ₋₁ and records a bound C on its gap, for one `lmo` a step.
    """
    L = positive_L(_holder_constant(model) if variant == "holder" else model.L)
    gradient = oracle.subgradient if variant == "holder" else oracle.gradient
    x = start = model.start
    mean, least, slope, level = Average(start), math.inf, np.zeros_like(start), 0.0
    for k in count(1):
        g = gradient(x)
        previous, x = x, oracle.project(x - g / L)
        if variant == "last":
            least = min(least, L * float(np.linalg.norm(previous - x)))
            yield Step(x, least_mapping=least)
        elif variant == "certified":
            slope, level = slope + g, level + float(np.vdot(g, previous - start))
            C = (level - float(np.vdot(slope, oracle.lmo(slope) - start))) / k
            yield Step(mean.add(previous), certificate=C)
        else:
            yield mean.add(x)
