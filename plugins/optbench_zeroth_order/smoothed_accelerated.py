"""Accelerated steps with growing batches on the smoothed function (Gasnikov 2021, Appendix)."""

import math
from collections.abc import Iterator
from itertools import count, islice

from optbench import Constants, Guarantee, Model, Oracle, Step, method
from optbench.kit.internal.directions import random_directions
from optbench.kit.parameters import Positive
from optbench_zeroth_order.smoothing import is_resolved, nearby_M, two_point_gradient, two_point_size


def _gap_bound(k: int, c: Constants) -> float | None:
    epsilon = c.parameters["epsilon"] or c.target
    tau = epsilon / (2 * c.M)
    if not is_resolved(c, tau):
        return None
    # Outside a set a smooth f may be steeper. That adds variance and bias, and the step must then suit its L.
    L, steeper = math.sqrt(c.dimension) * c.M / tau, nearby_M(c, tau) / c.M
    if steeper > 1 and c.L > L:
        return None
    return float(4 * L * c.R**2 / (k * (k + 1)) + steeper**2 * epsilon / 4 + steeper * epsilon / 2)


@method(
    needs=("value", "project", "M", "target", "rng"),
    guarantee=Guarantee(
        _gap_bound,
        assumes="convex",
        in_expectation=True,
        statement="E f − f* ≤ 8√n·M²R²/(εk(k + 1)) + 3ε/4",
        source="Gasnikov 2021, Appendix; the combination and its constants derived",
    ),
    handles="set",
)
def zo_smoothed_accelerated(
    oracle: Oracle, model: Model, *, epsilon: Positive | None = None
) -> Iterator[Step]:
    """Smooth f to within ε/2, and take accelerated steps with growing batches of two-point estimates.

    It reaches ε in √32·n^(1/4)·MR/ε iterations, with about as many values as `zo-two-point-smoothing`.

    Choose it for a rough answer to a nonsmooth problem when a batch of values can be computed in parallel.

    Args:
        oracle: Exact values, and the projection.
        model: M and the target.
        epsilon: The accuracy ε that it is tuned for; by default the target. Its steps shrink with ε.
    """
    n, M, epsilon = model.dimension, model.M, epsilon or model.target
    tau = epsilon / (2 * M)
    gamma = tau / (4 * math.sqrt(n) * M)  # 1/(4L)
    growth = two_point_size(n, 1.0) ** 2 / (2 * math.sqrt(n))  # E‖g‖²/(Lε), in which M and ε cancel
    directions = random_directions(model)
    y = z = model.start
    for k in count(1):
        t, r = 2 / (k + 1), math.ceil(k * growth)
        x = (1 - t) * y + t * z
        g = sum(two_point_gradient(oracle, x, e, tau) for e in islice(directions, r)) / r
        z = oracle.project(z - gamma * k * g)
        y = (1 - t) * y + t * z
        yield Step(y, batch=r)
