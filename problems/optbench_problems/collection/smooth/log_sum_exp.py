"""A smoothed maximum of affine functions, with derivatives and constants up to the third order."""

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from optbench import Optimum, Problem, Vector, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.numerics.accuracy import sum_error
from optbench_problems.numerics.last_point_cache import LastCall
from optbench_problems.numerics.matrices import HESSIAN_LIMIT, read_only, row_norms
from optbench_problems.numerics.size_limits import check_generated_size, hessian_notes

_PAIRWISE_LIMIT = 2000  # the most rows for which the distances of all pairs are formed


@problem
def log_sum_exp(
    *,
    m: Annotated[int, Ge(2)] = 60,
    n: Count = 10,
    gamma: Annotated[float, Ge(1e-8), Le(1e4)] = 0.5,
    seed: Seed = 0,
) -> Problem:
    """A smoothed maximum of affine functions: γ ln Σ exp((⟨aᵢ, x⟩ − bᵢ)/γ).

    The entries of aᵢ and bᵢ are uniform in [−1, 1], and ∇f(0) is then taken from every aᵢ, so that 0 is a
    minimizer. The start is at distance 1. Far from 0 the Hessian is almost singular.

    Args:
        m: The number of affine functions.
        n: The dimension.
        gamma: The smoothing γ. The smaller it is, the nearer f is to the maximum, and the harder.
        seed: Picks the affine functions.
    """
    check_generated_size(m, n)
    rng = np.random.default_rng(seed)
    A, b, origin = rng.uniform(-1, 1, (m, n)), rng.uniform(-1, 1, m), np.zeros(n)
    f = SmoothMaximum(A - SmoothMaximum(A, b, gamma).gradient(origin), b, gamma)
    return Problem(
        start=np.full(n, 1 / math.sqrt(n)),
        oracles=f.oracles(),
        constants=f.constants(),
        properties="convex",
        minimizer=origin,
        # The value is a sum of two terms, of sizes up to 1 and γ ln m, which may cancel.
        optimum=Optimum(f.value(origin), accuracy=sum_error(1 + gamma * math.log(m), m)),
        notes=hessian_notes(n),
    )


class SmoothMaximum:
    """f(x) = γ ln Σ exp((⟨aᵢ, x⟩ − bᵢ)/γ).

    Its derivatives along h are the cumulants of ⟨aᵢ, h⟩, over powers of γ, when i is drawn with the
    probabilities w = softmax((Ax − b)/γ).
    """

    def __init__(self, A: Vector, b: Vector, gamma: float) -> None:
        self.A: Vector = read_only(A)
        self.b: Vector = read_only(b)
        self.gamma = gamma
        self._softmax = LastCall(lambda x: _softmax(A.dot(x) - b, gamma))

    def value(self, x: Vector) -> float:
        """Return f(x)."""
        return self._softmax(x)[0]

    def gradient(self, x: Vector) -> Vector:
        """Return ∇f(x)."""
        return np.asarray(self._softmax(x)[1].dot(self.A))

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        """Return f(x) and ∇f(x), from one product Ax."""
        value, w = self._softmax(x)
        return value, w.dot(self.A)

    def hessian(self, x: Vector) -> Vector:
        """Return ∇²f(x) as a Gram matrix, since AᵀWA − ggᵀ cancels where one weight is near 1."""
        _, w = self._softmax(x)
        root = (self.A - w.dot(self.A)) * np.sqrt(w / self.gamma)[:, None]
        return np.asarray(root.T @ root)

    def hvp(self, x: Vector, v: Vector) -> Vector:
        """Return ∇²f(x)v."""
        return self._moment(x, v, 1)

    def third(self, x: Vector, h: Vector) -> Vector:
        """Return D³f(x)[h, h]."""
        return self._moment(x, h, 2)

    def oracles(self) -> dict[str, Callable[..., Any]]:
        """Return the oracles, with the Hessian only if it is small enough to be dense."""
        dense = ["hessian"] if self.A.shape[1] <= HESSIAN_LIMIT else []
        kinds = ["value", "gradient", "value_and_gradient", *dense, "hvp", "third"]
        return {kind: getattr(self, kind) for kind in kinds}

    def constants(self) -> dict[str, float]:
        """Return true bounds, which two rows attain.

        The cumulants of orders 2, 3 and 4 of a variable with range d are at most d²/4, d³/(6√3) and d⁴/8.
        """
        d, gamma = _diameter(self.A), self.gamma
        M = float(row_norms(self.A).max())
        return {
            "L": d**2 / (4 * gamma),
            "L2": d**3 / (6 * math.sqrt(3) * gamma**2),
            "L3": d**4 / (8 * gamma**3),
            "M": M + sum_error(M, self.A.shape[1]),
        }

    def _moment(self, x: Vector, h: Vector, power: int) -> Vector:
        """Return Cᵀ(w∘(Ch/γ)^power), where the rows of C are aᵢ − ∇f(x)."""
        _, w = self._softmax(x)
        slopes = self.A.dot(h)
        terms = w * ((slopes - w @ slopes) / self.gamma) ** power
        return np.asarray((terms - terms.sum() * w).dot(self.A))


def _softmax(z: Vector, gamma: float) -> tuple[float, Vector]:
    """Return γ ln Σ exp(zᵢ/γ) and its gradient."""
    top = z.max()
    terms = np.exp((z - top) / gamma)
    total = terms.sum()
    return float(top + gamma * np.log(total)), terms / total


def _diameter(A: Vector) -> float:
    """Return an upper bound on max ‖aᵢ − aⱼ‖."""
    m, n = A.shape
    centred = A - A.mean(axis=0)
    norms = row_norms(centred)
    if m <= _PAIRWISE_LIMIT:
        d = math.sqrt((norms[:, None] ** 2 + norms**2 - 2 * centred @ centred.T).max())
    else:
        d = float(np.sort(norms)[-2:].sum())
    return d + 2 * sum_error(d, n)
