"""A function that is smooth only relative to a quartic (Lu, Freund and Nesterov 2018)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Count
from optbench_problems.numerics.matrices import HESSIAN_LIMIT
from optbench_problems.numerics.size_limits import check_generated_size


class _Quartic:
    """The geometry of d(x) = ‖x‖⁴/4 + ‖x‖²/2, in the 2-norm."""

    def norm(self, x: Vector, /) -> float:
        return float(np.linalg.norm(x))

    dual_norm = norm

    def divergence(self, x: Vector, y: Vector, /) -> float:
        return _quartic_divergence(x, y) + float((x - y) @ (x - y)) / 2

    def mirror(self, x: Vector, g: Vector, step: float, /) -> Vector:
        """Solve (1 + ‖u‖²)u = ∇d(x) − step·g. The length r of u is the real root of r³ + r = ‖θ‖."""
        theta = (1 + x @ x) * x - step * g
        r = 2 / np.sqrt(3) * np.sinh(np.arcsinh(np.sqrt(27) / 2 * np.linalg.norm(theta)) / 3)
        return np.asarray(theta / (1 + r * r))


def _quartic_divergence(x: Vector, y: Vector) -> float:
    """Return the Bregman divergence of ‖x‖⁴/4, as a sum of squares."""
    return float(((x - y) @ (x + y)) ** 2 / 4 + (y @ y) * ((x - y) @ (x - y)) / 2)


@problem
def quartic_bowl(*, n: Count = 10, cond: Annotated[float, Ge(1), Le(1e12)] = 10.0) -> Problem:
    """‖x‖⁴/4 plus a quadratic: it has no global L, but is smooth relative to d(x) = ‖x‖⁴/4 + ‖x‖²/2.

    The linear term and the constant put the minimum 0 at (1, …, 1)/√n. The start is 0. In the geometry of d,
    `L_relative` is 1 and `mu_relative` is 1/cond.

    Args:
        n: The dimension.
        cond: The quadratic is diagonal, with entries spread geometrically from 1 to 1/cond.
    """
    check_generated_size(1, n)
    d, centre, geometry = np.geomspace(1, 1 / cond, n), np.full(n, 1 / np.sqrt(n)), _Quartic()

    def hessian(x: Vector) -> Vector:
        return np.asarray(np.diag(d + x @ x) + 2 * np.outer(x, x))

    return Problem(
        start=np.zeros(n),
        oracles={
            "value": lambda x: _quartic_divergence(x, centre) + float(d @ (x - centre) ** 2) / 2,
            "gradient": lambda x: (x @ x) * x - (centre @ centre) * centre + d * (x - centre),
            **({"hessian": hessian} if n <= HESSIAN_LIMIT else {}),
            "hvp": lambda x, v: (d + x @ x) * v + 2 * (x @ v) * x,
            "mirror": geometry.mirror,
        },
        constants={"mu": 1 / cond},
        properties="convex",
        minimizer=centre,
        optimum=0.0,
        geometry=geometry,
        geometry_constants={"mu": 1 / cond, "L_relative": 1.0, "mu_relative": 1 / cond},
    )
