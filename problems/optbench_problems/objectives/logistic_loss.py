"""The logistic loss, with its derivatives and their constants."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from optbench import Query, Vector
from optbench_problems.numerics.accuracy import product_error, sum_error
from optbench_problems.numerics.last_point_cache import LastCall
from optbench_problems.numerics.matrices import (
    HESSIAN_LIMIT,
    Matrix,
    gram,
    read_only,
    row_norms,
    scale_rows,
    transposed,
)
from optbench_problems.numerics.products import product_pair
from optbench_problems.numerics.spectrum import squared_norm_bound
from optbench_problems.objectives.components import Components, component_constants, deviation_bound
from optbench_problems.objectives.coordinates import LinearModel

_LARGEST_EXPONENT = 700.0  # exp overflows a little above it
_LARGEST_CURVATURE = 0.25


def losses(z: Vector) -> Vector:
    """Return ℓ(z) = log(1 + exp(−z))."""
    return np.asarray(np.log1p(np.exp(-np.abs(z))) - np.minimum(z, 0))


def slopes(z: Vector) -> Vector:
    """Return ℓ′(z)."""
    return np.asarray(-1 / (1 + np.exp(np.minimum(z, _LARGEST_EXPONENT))))


def curvatures(z: Vector) -> Vector:
    """Return ℓ″(z)."""
    e = np.exp(-np.abs(z))
    return np.asarray(e / (1 + e) ** 2)


def _slopes_of_rows(z: Any, rows: object) -> Any:
    if isinstance(z, float):  # numpy takes several times as long over one number
        return -1 / (1 + math.exp(min(z, _LARGEST_EXPONENT)))
    return slopes(z)


class LogisticLoss:
    """f(x) = (1/m) Σ log(1 + exp(−⟨aᵢ, x⟩)) + (l2/2)‖x‖², where aᵢ is a sample times its sign."""

    def __init__(self, A: Matrix, l2: float) -> None:
        self.A, self.At, self.l2 = read_only(A), transposed(A), l2
        self.m: int = A.shape[0]
        self.n: int = A.shape[1]
        self._times, self._transposed_times = product_pair(self.A, self.At)
        self.margins = margins = LastCall(self._times)
        self._curvatures = LastCall(lambda x: curvatures(margins(x)))

    def value(self, x: Vector) -> float:
        """Return f(x)."""
        penalty = self.l2 and self.l2 / 2 * x.dot(x)  # on separable data x grows until its square overflows
        return float(losses(self.margins(x)).sum() / self.m + penalty)

    def gradient(self, x: Vector) -> Vector:
        """Return ∇f(x)."""
        return self._transposed_times(slopes(self.margins(x))) / self.m + self.l2 * x

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        """Return f(x) and ∇f(x), from one product Ax."""
        return self.value(x), self.gradient(x)

    def hessian(self, x: Vector) -> Vector:
        """Return ∇²f(x)."""
        H = gram(scale_rows(self.A, np.sqrt(self._curvatures(x) / self.m)))
        H[np.diag_indices(self.n)] += self.l2
        return H

    def hvp(self, x: Vector, v: Vector) -> Vector:
        """Return ∇²f(x)v."""
        return self._transposed_times(self._curvatures(x) * self._times(v)) / self.m + self.l2 * v

    def third(self, x: Vector, h: Vector) -> Vector:
        """Return D³f(x)[h, h]."""
        thirds = -np.tanh(self.margins(x) / 2) * self._curvatures(x)
        return self._transposed_times(thirds * self._times(h) ** 2) / self.m

    def coordinates(self) -> LinearModel:
        """Return f as coordinate methods see it."""
        return LinearModel(self.A, self.At, _slopes_of_rows, _LARGEST_CURVATURE, self.l2)

    def oracles(self) -> dict[str, Callable[..., Any] | Query]:
        """Return the oracles, with the Hessian only if it is small enough to be dense."""
        return {
            "value": self.value,
            "gradient": self.gradient,
            "value_and_gradient": self.value_and_gradient,
            **({"hessian": self.hessian} if self.n <= HESSIAN_LIMIT else {}),
            "hvp": self.hvp,
            "third": self.third,
            **Components(self.A, _slopes_of_rows, self.l2).oracles(),
        }

    def constants(self, minimizer: Vector | None = None) -> dict[str, float]:
        """Return true bounds. The maxima of |ℓ″|, |ℓ‴| and |ℓ⁗| are 1/4, 1/(6√3) and 1/8."""
        norms = row_norms(self.A)
        first, second, third = (
            squared_norm_bound(scale_rows(self.A, norms ** (power / 2))) / self.m for power in range(3)
        )
        constants = {
            "L": math.nextafter(first / 4 + self.l2, math.inf),
            "mu": self.l2,
            "L2": second / (6 * math.sqrt(3)),
            "L3": third / 8,
            **component_constants(norms, self.n, _LARGEST_CURVATURE, self.l2),
            "sigma": deviation_bound(norms, self.n),
        }
        if minimizer is not None:
            constants["sigma_star"] = deviation_bound(slopes(self.A @ minimizer) * norms, self.n)
        if self.l2 == 0:  # otherwise the gradient is unbounded
            mean_norm = float(norms.mean())
            constants["M"] = min(math.sqrt(first), mean_norm + sum_error(mean_norm, self.m + self.n))
        return constants

    def rounding(self, x: Vector) -> float:
        """Bound the rounding error of `value` near x."""
        error = product_error(self.A, x)
        return float(-slopes(self.margins(x) - error) @ error) / self.m + sum_error(self.value(x), self.m)
