"""Gradient sliding (Lan 2016), for f = F + h with a smooth F and a nonsmooth h that has no prox.

It reads the oracles `expensive_gradient`, ∇F, and `cheap_subgradient`, h′; `L_expensive`, the Lipschitz
constant of ∇F; and `M_cheap`, a bound on ‖h′‖.
"""

import math
from collections.abc import Generator

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench.kit.parameters import Positive
from optbench_accelerated.optimized_gradient import HORIZON_REACHED

__all__ = ["gradient_sliding"]

_NEEDS = ("expensive_gradient", "cheap_subgradient", "project", "L_expensive", "M_cheap", "horizon")
_BEST_D = 0.75  # in units of R²


def _gap_bound(k: int, c: Constants) -> float:
    D = c.parameters["D"] or _BEST_D * c.R**2
    return float(c.L_expensive * (3 * c.R**2 + 4 * D) / (k * (k + 1)))


@method(
    needs=lambda p: _NEEDS if p.D else (*_NEEDS, "R"),
    guarantee=Guarantee(
        _gap_bound,
        assumes="convex",
        statement="f − f* ≤ L(3R² + 4D)/(k(k + 1)) up to the horizon",
        source="Lan 2016; constant derived",
    ),
    handles="set",
)
def gradient_sliding(
    oracle: Oracle, model: Model, *, D: Positive | None = None
) -> Generator[Vector, None, str]:
    """Take an accelerated step for the smooth part, and slide through many subgradient steps for the rest.

    N gradients go with about M²N⁴/(3DL²) subgradients, so give a small N with `--iterations`.

    Choose it when the smooth part's gradient costs far more than the other part's subgradient.

    Args:
        oracle: The two parts.
        model: Their constants, the horizon N, and R unless D is given.
        D: A larger one saves subgradients and weakens the bound; 3R²/4 by default.
    """
    L, N, D = model.L_expensive, model.horizon, D or _BEST_D * model.R**2
    M = 2 * model.M_cheap  # so that h(x) ≤ h(y) + ⟨h′(y), x − y⟩ + M‖x − y‖
    if D == 0:
        return "The start is a minimizer."
    x = x_bar = model.start
    for k in range(1, N + 1):
        gamma, beta, T = 2 / (k + 1), 2 * L / k, max(1, math.ceil(M**2 * N * k**2 / (D * L**2)))
        G = oracle.expensive_gradient((1 - gamma) * x_bar + gamma * x)
        u = u_bar = x
        for t in range(1, T + 1):
            u = oracle.project((x + t / 2 * u - (G + oracle.cheap_subgradient(u)) / beta) / (1 + t / 2))
            theta = 2 * (t + 1) / (t * (t + 3))
            u_bar = (1 - theta) * u_bar + theta * u
        x, x_bar = u, (1 - gamma) * x_bar + gamma * u_bar
        yield x_bar
    return HORIZON_REACHED
