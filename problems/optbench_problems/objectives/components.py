"""The gradients of single samples and of batches, for a linear model.

The function is f(x) = (1/m) Σ φᵢ(⟨aᵢ, x⟩) + (l2/2)‖x‖², and each component includes the penalty.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from optbench import Query, Vector
from optbench_problems.numerics.accuracy import sum_error
from optbench_problems.numerics.matrices import Matrix, is_dense, row_entries

Slopes: TypeAlias = Callable[[Any, Any], Any]
"""Takes the products z = ⟨aᵢ, x⟩ and the index or indices i that they belong to, and returns φᵢ′(z)."""

_SMALL_BATCH = 4000  # entries; below it, indexing a scipy matrix costs more than the batch does


class Components:
    """The oracles of a finite sum. A call reads only its own rows of A."""

    def __init__(self, A: Matrix, slopes: Slopes, l2: float = 0.0) -> None:
        self._A, self._slopes, self._l2 = A, slopes, l2
        self._small = _SMALL_BATCH * A.shape[0] / max(A.size, 1)

    def component_gradient(self, x: Vector, i: int) -> Vector:
        """Return ∇fᵢ(x)."""
        columns, entries = row_entries(self._A, i)
        g = self._l2 * x
        g[columns] += self._slopes(entries.dot(x[columns]), i) * entries
        return g

    def batch_gradient(self, x: Vector, indices: ArrayLike) -> Vector:
        """Return the mean gradient of these components."""
        batch, A = np.asarray(indices), self._A
        if len(batch) == 1:
            return self.component_gradient(x, batch[0])
        if is_dense(A) or len(batch) > self._small:
            rows = A[batch]
            return np.asarray(self._slopes(rows @ x, batch) @ rows / len(batch) + self._l2 * x)
        starts = A.indptr[:-1][batch]
        lengths = A.indptr[1:][batch] - starts
        owner = np.repeat(np.arange(len(batch)), lengths)
        positions = np.arange(len(owner)) + (starts + lengths - np.cumsum(lengths))[owner]
        columns, entries = A.indices[positions].astype(np.intp), A.data[positions]
        z = np.bincount(owner, entries * x[columns], len(batch)).astype(np.float64)
        total = np.bincount(columns, entries * self._slopes(z, batch)[owner], len(x))
        return total / len(batch) + self._l2 * x

    def oracles(self) -> dict[str, Callable[..., Any] | Query]:
        """Return both oracles. A batch counts as its length."""
        counts = {"component_gradient": lambda x, indices: len(indices)}
        return {
            "component_gradient": self.component_gradient,
            "batch_gradient": Query(self.batch_gradient, counts=counts),
        }


def component_constants(norms: Vector, n: int, curvature: float, l2: float = 0.0) -> dict[str, float]:
    """Return m and the range of every component's curvature, given ‖aᵢ‖ and that 0 ≤ φᵢ″ ≤ curvature."""
    largest = curvature * float(norms.max()) ** 2 + l2
    return {"components": len(norms), "L_max": largest + sum_error(largest, n), "mu_min": l2}


def deviation_bound(lengths: Vector, n: int) -> float:
    """Bound √E‖∇fᵢ − ∇f‖² given |φᵢ′|·‖aᵢ‖: the penalty cancels, and a variance is below the mean square."""
    root = float(np.sqrt(np.mean(lengths**2)))
    return root + sum_error(root, len(lengths) + n)
