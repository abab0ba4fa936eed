"""Mirror prox (Nemirovski 2004; Gasnikov 2021, Remark 5.1)."""

import math
from collections.abc import Iterator

from optbench import Guarantee, Model, Oracle, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.parameters import positive_L


@method(
    needs=lambda p: ("operator", "mirror" if p.average else "project", "L"),
    guarantee=(
        Guarantee(
            lambda k, c: c.L * c.Omega / k,
            assumes=("saddle", "monotone"),
            when=lambda c: c.parameters["average"],
            statement="saddle gap ≤ LΩ/k",
            source="Gasnikov 2021, (5.3)",
        ),
        Guarantee(
            lambda k, c: c.R * math.sqrt(c.L / (2 * c.mu * k)),
            assumes=("saddle", "monotone"),
            when=lambda c: c.parameters["average"] and c.mu > 0 and math.isclose(c.Theta, c.R**2 / 2),
            measure="distance",
            statement="‖z − z*‖² ≤ LR²/(2μk) in the Euclidean geometry",
            source="Alkousa et al. 2020, §2",
        ),
        Guarantee(
            lambda k, c: 4 * c.L * c.R / math.sqrt(3 * (k + 1)),
            assumes=("saddle", "monotone", "unconstrained"),
            when=lambda c: not c.parameters["average"],
            measure="residual",
            statement="‖G(z)‖² ≤ 16L²R²/(3(k + 1)) for the last point",
            source="Gorbunov, Loizou and Gidel 2022",
        ),
    ),
    handles=("set", "saddle"),
    featured=True,
)
def mirror_prox(oracle: Oracle, model: Model, *, average: bool = True) -> Iterator[Vector]:
    """Take a trial mirror step, and then step from the same point along the operator at the trial point.

    It answers with the mean of the trial points y, not of the x. In the Euclidean geometry it is the
    extragradient method.

    Choose it for a smooth convex-concave problem on a bounded set, such as a matrix game.

    Args:
        oracle: The operator, and mirror steps or projections.
        model: L.
        average: Otherwise the steps are Euclidean, and the answer is the last x. The step is then 1/(2L),
            since with 1/L the x circle for ever on the function xy.
    """
    h = (1 if average else 1 / 2) / positive_L(model.L)
    mirror = oracle.mirror if average else lambda x, g, step: oracle.project(x - step * g)
    x, mean = model.start, Average(model.start)
    while True:
        y = mirror(x, oracle.operator(x), h)
        x = mirror(x, oracle.operator(y), h)
        yield mean.add(y) if average else x
