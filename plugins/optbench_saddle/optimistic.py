"""The optimistic gradient method, or past extragradient (Popov 1980)."""

import math
from collections.abc import Iterator

from optbench import Guarantee, Model, Oracle, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.parameters import positive_L


@method(
    needs=lambda p: ("operator", "mirror" if p.average else "project", "L"),
    guarantee=(
        Guarantee(
            lambda k, c: 3 * c.L * c.Omega / k,
            assumes=("saddle", "monotone"),
            when=lambda c: c.parameters["average"],
            statement="saddle gap ≤ 3LΩ/k for the mean",
            source="Popov 1980; bound derived",
        ),
        Guarantee(
            lambda k, c: c.L * c.R * math.sqrt(123 / (k + 32)),
            assumes=("saddle", "monotone", "unconstrained"),
            when=lambda c: not c.parameters["average"],
            measure="residual",
            statement="‖G(z)‖² ≤ 123L²R²/(k + 32) for the last point",
            source="Gorbunov, Taylor and Gidel 2022",
        ),
    ),
    handles=("set", "saddle"),
)
def optimistic_gradient(oracle: Oracle, model: Model, *, average: bool = True) -> Iterator[Vector]:
    """Take the two steps of mirror prox, but make the trial step with the operator of the last iteration.

    Choose it when only one call of the operator is possible per step, as in a repeated game.

    Args:
        oracle: The operator, and mirror steps or projections.
        model: L.
        average: Answer with the mean of the trial points w. Otherwise the steps are Euclidean, and the answer
            is the last z.
    """
    eta = 1 / (3 * positive_L(model.L))
    mirror = oracle.mirror if average else lambda z, g, step: oracle.project(z - step * g)
    z, g, mean = model.start, oracle.operator(model.start), Average(model.start)
    while True:
        w = mirror(z, g, eta)
        g = oracle.operator(w)
        z = mirror(z, g, eta)
        yield mean.add(w) if average else z
