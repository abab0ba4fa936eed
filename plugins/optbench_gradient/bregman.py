"""The gradient method in a Bregman geometry (Gasnikov 2021, §2 and Theorem 3.1)."""

from collections.abc import Iterator

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.parameters import positive_L


def _constant(c: Constants) -> float:
    return float(c.L_relative if c.relative else c.L)


_GUARANTEES = (
    Guarantee(
        lambda k, c: _constant(c) * c.Theta / k,
        assumes="convex",
        when=lambda c: not c.average,
        statement="f − f* ≤ LΘ/k",
        source="Gasnikov 2021, Theorem 3.1",
    ),
    Guarantee(
        lambda k, c: _constant(c) * c.Theta / k + c.noise,
        assumes="convex",
        when=lambda c: c.average,
        tolerates="inexact-model",
        statement="f − f* ≤ LΘ/k + δ for the average",
        source="Gasnikov 2021, §2",
    ),
    Guarantee(
        lambda k, c: _constant(c) * c.Theta * max(1 - c.mu_relative / _constant(c), 0.0) ** k,
        assumes="convex",
        when=lambda c: not c.average and c.mu_relative > 0,
        statement="f − f* ≤ LΘ(1 − μ/L)ᵏ if f − μd is convex",
        source="Gasnikov 2021, Exercise 3.10, corrected",
    ),
    Guarantee(
        lambda k, c: 2 * c.L * c.Theta / k,
        assumes="convexifying-term",
        when=lambda c: not c.relative,
        statement="f − f* ≤ 2LΘ/k if h − Ld is convex, even where the smooth part is not",
        source="Gasnikov 2021, Exercise 3.6",
    ),
)


@method(
    needs=lambda p: ("gradient", "mirror", "L_relative" if p.relative else "L"),
    guarantee=_GUARANTEES,
    handles=("set", "composite"),
)
def bregman_gradient(
    oracle: Oracle, model: Model, *, average: bool = False, relative: bool = False
) -> Iterator[Vector]:
    """Minimize the linear model plus L times the Bregman divergence from the current point.

    Choose it when the problem's geometry makes LΘ small, as entropy does on a large simplex.

    Args:
        oracle: Gradients and mirror steps.
        model: L in the geometry's norm.
        average: Answer with the mean of x₁ … xₖ, which withstands an inexact model.
        relative: Use `L_relative`, for which Ld − f is convex. The gradient need not be Lipschitz.
    """
    L = positive_L(model.L_relative if relative else model.L)
    x, mean = model.start, Average(model.start)
    while True:
        x = oracle.mirror(x, oracle.gradient(x), 1 / L)
        yield mean.add(x) if average else x
