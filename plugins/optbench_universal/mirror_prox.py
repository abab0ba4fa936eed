"""The universal mirror-prox method for monotone operators (Gasnikov 2021, Remark 5.1)."""

import math
from collections.abc import Callable, Generator
from typing import Literal

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.backtracking import doubling
from optbench.kit.parameters import Positive
from optbench_universal.holder import M_hat, classes, epsilon_of, has_class
from optbench_universal.limits import L_FLOOR, OUTGROWN, outgrown

__all__ = ["universal_mirror_prox"]


def _reach(c: Constants) -> float:
    """Return Ω: a saddle gap compares with every point of the set, and f − f* only with the minimizer."""
    return float(c.Omega if c.parameters["field"] == "operator" else c.Theta)


def _in_advance(k: int, c: Constants) -> float:
    epsilon = epsilon_of(c)
    M = min(holder.L_nu * (holder.L_nu / epsilon) ** holder.p for holder in classes(c))
    return float(2 * M_hat(c, M) * _reach(c) / k + epsilon / 2)


def _theorems(assumes: tuple[str, ...], field: str, gap: str, reach: str) -> tuple[Guarantee, Guarantee]:
    source = "Gasnikov 2021, (5.4)–(5.6); constants derived"
    return (
        Guarantee(
            lambda k, c: _reach(c) / c.measured("A") + epsilon_of(c) / 2,
            assumes=assumes,
            when=lambda c: c.parameters["field"] == field,
            statement=f"{gap} ≤ {reach}/Aₖ + ε/2",
            source=source,
        ),
        Guarantee(
            _in_advance,
            assumes=assumes,
            when=lambda c: c.parameters["field"] == field and has_class(c),
            statement=f"{gap} ≤ 2M̂{reach}/k + ε/2, with M = L_ν^(1 + p)/ε^p for every ν",
            source=source,
        ),
    )


@method(
    needs=lambda p: (p.field, "mirror", "geometry", "target"),
    guarantee=(
        *_theorems(("saddle", "monotone"), "operator", "saddle gap", "Ω"),
        *_theorems(("convex",), "subgradient", "f − f*", "Θ"),
    ),
    handles=("set", "composite", "saddle"),
    traits="span",
)
def universal_mirror_prox(
    oracle: Oracle,
    model: Model,
    *,
    field: Literal["operator", "subgradient"] = "operator",
    epsilon: Positive | None = None,
    L0: Positive = 1.0,
) -> Generator[Step, None, str]:
    """Take a mirror step along the field at a trial point, with an L that is searched for without any values.

    It answers with the mean of the trial points y, weighted by 1/L. The last iterate has no guarantee.

    Choose it for a saddle problem of unknown smoothness, or for minimization when values are not available.

    Args:
        oracle: The field and mirror steps.
        model: The geometry, and the target unless ε is given.
        field: The oracle that it follows: a saddle problem's `operator`, or a function's `subgradient`.
        epsilon: The accuracy ε; by default the target.
        L0: The first guess of L.
    """
    epsilon = epsilon or model.target
    g: Callable[[Vector], Vector] = getattr(oracle, field)
    V = model.geometry.divergence
    x, first, average = model.start, L0 / 2, Average(model.start)
    while True:
        g_x = g(x)
        for L in doubling(first, floor=L_FLOOR):
            y = oracle.mirror(x, g_x, 1 / L)
            g_y = g(y)
            if not np.isfinite(g_y).all():
                continue
            new = oracle.mirror(x, g_y, 1 / L)
            # The source prints V(y, new); the proof needs V(new, y).
            excess = float(np.vdot(g_y - g_x, y - new)) - L * (V(y, x) + V(new, y))
            if math.isfinite(excess) and excess <= epsilon / 2:
                break
        else:
            return "No constant L bounds the change of the field."
        x, first = new, L / 2
        yield Step(average.add(y, 1 / L), A=average.weight, L=L)
        if outgrown(g_y / L, x, model.start):
            return OUTGROWN
