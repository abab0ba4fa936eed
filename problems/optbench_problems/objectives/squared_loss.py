"""The mean squared residual of a linear model, with its derivatives and their constants."""

from collections.abc import Callable
from typing import Any

import numpy as np

from optbench import Query, Vector
from optbench_problems.numerics.accuracy import EPSILON, product_error, sum_error
from optbench_problems.numerics.last_point_cache import LastCall
from optbench_problems.numerics.matrices import (
    HESSIAN_LIMIT,
    Extended,
    Matrix,
    extended_product,
    gram,
    read_only,
    row_norms,
    transposed,
)
from optbench_problems.numerics.products import product_pair
from optbench_problems.numerics.spectrum import gram_floor, squared_norm_bound
from optbench_problems.objectives.components import Components, component_constants, deviation_bound
from optbench_problems.objectives.coordinates import LinearModel


class SquaredLoss:
    """f(x) = ‖Ax − b‖²/(2m)."""

    def __init__(self, A: Matrix, b: Vector) -> None:
        self.A, self.At, self.b = read_only(A), transposed(A), read_only(b)
        self.m: int = A.shape[0]
        self.n: int = A.shape[1]
        times, self.transposed_times = product_pair(self.A, self.At)
        self.times, self._residual = times, LastCall(lambda x: times(x) - b)
        self._hessian: Vector | None = None

    def value(self, x: Vector) -> float:
        """Return f(x)."""
        r = self._residual(x)
        return float(r.dot(r)) / (2 * self.m)

    def gradient(self, x: Vector) -> Vector:
        """Return ∇f(x)."""
        return self.transposed_times(self._residual(x)) / self.m

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        """Return f(x) and ∇f(x), from one product Ax."""
        return self.value(x), self.gradient(x)

    def hessian(self, x: Vector) -> Vector:
        """Return AᵀA/m, which is formed once."""
        if self._hessian is None:
            self._hessian = gram(self.A) / self.m
        return self._hessian.copy()

    def hessian_diagonal(self, x: Vector) -> Vector:
        """Return the diagonal of AᵀA/m."""
        return row_norms(self.At) ** 2 / self.m

    def hvp(self, x: Vector, v: Vector) -> Vector:
        """Return AᵀAv/m."""
        return self.transposed_times(self.times(v)) / self.m

    def coordinates(self) -> LinearModel:
        """Return f as coordinate methods see it."""
        return LinearModel(self.A, self.At, self._residuals, 1.0)

    def _residuals(self, z: Any, rows: Any) -> Any:
        return z - self.b[rows]

    def oracles(self) -> dict[str, Callable[..., Any] | Query]:
        """Return the oracles, with the Hessian only if it is small enough to be dense."""
        kinds = ["value", "gradient", "value_and_gradient", "hessian_diagonal", "hvp"]
        if self.n <= HESSIAN_LIMIT:
            kinds.append("hessian")
        whole = {kind: getattr(self, kind) for kind in kinds}
        return whole | Components(self.A, self._residuals).oracles()

    def constants(self, minimizer: Vector | None = None) -> dict[str, float]:
        """Return true bounds on the eigenvalues of the Hessian, and those of the components."""
        norms = row_norms(self.A)
        constants = {"L": squared_norm_bound(self.A) / self.m, "mu": gram_floor(self.A) / self.m}
        if minimizer is not None:
            constants["sigma_star"] = deviation_bound((self.A @ minimizer - self.b) * norms, self.n)
        return constants | component_constants(norms, self.n, 1.0)

    def precise_residual(self, x: Vector) -> Extended:
        """Return Ax − b in extended precision."""
        return np.asarray(extended_product(self.A, x) - self.b)

    def rounding(self, x: Vector) -> float:
        """Bound the rounding error of `value` near x."""
        r = abs(self._residual(x))
        error = product_error(self.A, x) + EPSILON * r
        return float((r + error) @ error) / self.m + sum_error(self.value(x), self.m)
