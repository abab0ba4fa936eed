"""Gradient methods for f = maxᵢ fᵢ (Nesterov 2010, §2.3; Gasnikov 2021, Example 3.2).

They read the oracle `pieces`, which gives every fᵢ(x) and ∇fᵢ(x); the constants `L_pieces` and `mu_pieces`,
which hold for each piece; and `piece_domain`, the feasible set as a `Polytope`, which may have no rows.
"""

from collections.abc import Iterator
from typing import Annotated

from annotated_types import Gt, Le

from optbench import Guarantee, Model, Oracle, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.internal.minimax_step import minimax_step
from optbench.kit.parameters import positive_L
from optbench_gradient.contraction import distance_bound

_NEEDS = ("pieces", "L_pieces", "piece_domain")


@method(
    needs=_NEEDS,
    guarantee=Guarantee(
        lambda k, c: distance_bound(c.step * c.mu_pieces / c.L_pieces, k, c),
        assumes="convex",
        measure="distance",
        statement="‖x − x*‖² ≤ (1 − μh)ᵏR²",
        source="Nesterov 2010, Theorem 2.3.4",
    ),
    handles="set",
)
def minimax_gradient(
    oracle: Oracle, model: Model, *, step: Annotated[float, Gt(0), Le(1)] = 1.0
) -> Iterator[Vector]:
    """Step against the gradient mapping of a maximum of smooth pieces.

    Choose it when the pieces are few and strongly convex: it converges linearly in spite of the kinks.

    Args:
        oracle: The values and gradients of all the pieces.
        model: Their L, and the feasible set.
        step: h, in units of 1/L.
    """
    x, L = model.start, positive_L(model.L_pieces)
    while True:
        values, gradients = oracle.pieces(x)
        x_f, _ = minimax_step(x, values, gradients, L, model.piece_domain)
        x = x - step * (x - x_f)
        yield x


@method(
    needs=_NEEDS,
    guarantee=Guarantee(
        lambda k, c: c.L_pieces * c.R**2 / (2 * k),
        assumes="convex",
        statement="f − f* ≤ LR²/(2k)",
        source="Gasnikov 2021, Example 3.2",
    ),
    handles="set",
)
def prox_linear_level(oracle: Oracle, model: Model) -> Iterator[Vector]:
    """Minimize the maximum of the linearized pieces plus L·V, and answer with the mean of the points.

    The source calls it the level method, but it keeps no bundle.

    Choose it for a maximum of a few smooth pieces that are convex, but not strongly.
    """
    x, L, mean = model.start, positive_L(model.L_pieces), Average(model.start)
    while True:
        values, gradients = oracle.pieces(x)
        x, _ = minimax_step(x, values, gradients, L, model.piece_domain)
        yield mean.add(x)
