"""A fast phase and a plain one, to make the gradient small (Nesterov 2012; Gasnikov 2021, Remark 5.3)."""

from collections.abc import Generator
from itertools import islice

from optbench import Guarantee, Model, Oracle, Vector, method
from optbench.kit.parameters import positive_L
from optbench_accelerated.optimized_gradient import HORIZON_REACHED
from optbench_accelerated.similar_triangles import euclidean_triangles


@method(
    needs=("gradient", "L", "horizon"),
    guarantee=Guarantee(
        lambda k, c: 8 * c.L * c.R / k**1.5 if k == c.horizon else None,
        assumes="convex",
        measure="gradient_norm",
        statement="‖∇f‖ ≤ 8LR/(N√N) at the horizon N",
        source="Gasnikov 2021, Remark 5.3",
    ),
    traits="span",
)
def accelerated_then_gradient(oracle: Oracle, model: Model) -> Generator[Vector, None, str]:
    """Take N/2 steps of similar triangles, and then N/2 of gradient descent.

    The source bounds the least gradient. Plain steps never lengthen it, so the bound holds for the last.

    Choose it to see the best rate for the gradient that was known before `ogm-g`.
    """
    L, x, N = positive_L(model.L), model.start, model.horizon
    for step in islice(euclidean_triangles(oracle.gradient, lambda v, _: v, x, L), N // 2):
        x = step.point
        yield x
    for _ in range(N - N // 2):
        x = x - oracle.gradient(x) / L
        yield x
    return HORIZON_REACHED
