"""First-order methods on a gradient that is rebuilt from values (Gasnikov 2021, Appendix)."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Step, method
from optbench.kit.parameters import Positive, positive_L
from optbench_zeroth_order.differences import Differences, central_error, forward_error
from optbench_zeroth_order.rates import accelerated_rate, last_rate, linear_rate

_SOURCE = "Gasnikov 2021, Appendix; constants derived"


def _eta(c: Constants) -> float:
    return math.sqrt(c.dimension) * (central_error(c) if c.parameters["central"] else forward_error(c))


def _is_plain(c: Constants) -> bool:
    return not c.parameters["accelerated"]


_GUARANTEES = (
    Guarantee(
        lambda k, c: accelerated_rate(k, c.L, c.R, 1, _eta(c)),
        assumes="convex",
        when=lambda c: not _is_plain(c),
        tolerates="bounded-value",
        statement="f − f* ≤ 2L(R + ηk(k + 3)/(2L))²/(k + 1)²",
        source=_SOURCE,
    ),
    Guarantee(
        lambda k, c: last_rate(k, c, 1, _eta(c)),
        assumes="convex",
        when=_is_plain,
        tolerates="bounded-value",
        statement="f − f* ≤ L(√(R² + Kη²/L²) + Kη/L)²/(2K) + kη²/(4L), K = k + 1",
        source=_SOURCE,
    ),
    Guarantee(
        lambda k, c: linear_rate(k, c, 1, _eta(c)),
        assumes="strongly-convex",
        when=_is_plain,
        tolerates="bounded-value",
        statement="f − f* ≤ (1 − μ/L)ᵏ(f₀ − f*) + η²/(2μ)",
        source=_SOURCE,
    ),
)


@method(
    needs=lambda p: ("value", "L", "L2", "noise") if p.central else ("value", "L", "noise"),
    guarantee=_GUARANTEES,
    featured=True,
)
def zo_finite_difference(
    oracle: Oracle,
    model: Model,
    *,
    central: bool = False,
    accelerated: bool = True,
    tau: Positive | None = None,
) -> Iterator[Step]:
    """Rebuild the whole gradient from n + 1 values, and take an accelerated step with it.

    The gradient is wrong by at most η = √n·ζ, where ζ is Lτ/2 + 2Δ/τ for forward differences and
    L₂τ²/6 + Δ/τ for central ones. Compare it with other methods by values, not by iterations.

    Choose it first for a smooth function with accurate values: it needs no random numbers.

    Args:
        oracle: Values.
        model: L, the level of the noise, and L₂ for central differences.
        central: Use central differences, for 2n values.
        accelerated: Couple the gradient step with a long one. Plain steps do not accumulate the errors.
        tau: The step of the differences; by default 2√(Δ/L), or ∛(3Δ/L₂) if central. A smaller one is worse.
    """
    L, differences = positive_L(model.L), Differences(oracle, model, tau)
    gradient = differences.central_gradient if central else differences.forward_gradient
    y = z = model.start
    for k in count():
        t = 2 / (k + 2)
        x = t * z + (1 - t) * y if accelerated else y
        g = gradient(x)
        y, z = x - g / L, z - (k + 2) / (2 * L) * g
        yield Step(y, rounding=differences.rounding, estimate_norm=float(np.linalg.norm(g)))
