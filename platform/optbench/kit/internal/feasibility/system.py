"""A system of cone constraints, and bounds on its slacks that cover every rounding error."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optbench.contract.arrays import Vector

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from optbench.kit.conic import Cones

EPSILON = sys.float_info.epsilon  # twice the relative error of one operation
UNDERFLOW = 1e-300  # covers the products that round to zero
UPWARDS = 1 + 1e-6  # covers the rounding of an error bound itself
_SPARE = 1.5  # the error of a second, shifted factorization, over that of the first
_LONG_ROW = 12  # longer rows are summed without rounding

Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True)
class Enclosure:
    """All vectors whose entries are within `radius` of those of `centre`."""

    centre: Vector
    radius: Vector

    @classmethod
    def of(cls, v: Vector) -> Enclosure:
        """Return the enclosure of v alone."""
        return cls(v, np.zeros(v.size))

    @classmethod
    def as_written(cls, v: Vector) -> Enclosure:
        """Enclose every vector that rounds to v."""
        return cls(v, EPSILON / 2 * abs(v))

    def __getitem__(self, entries: slice | Mask) -> Enclosure:
        return Enclosure(self.centre[entries], self.radius[entries])

    def image(self, M: csr_array, offset: Vector | float = 0.0) -> Enclosure:
        """Enclose Mv + offset, for all data that round to M and the offset."""
        magnitudes, lengths = abs(M), np.diff(M.indptr)
        product, terms = M @ self.centre, magnitudes @ abs(self.centre) + abs(offset)
        long = (lengths > _LONG_ROW) & np.isfinite(terms)
        for i in np.flatnonzero(long):
            entries = slice(M.indptr[i], M.indptr[i + 1])
            product[i] = math.fsum((M.data[entries] * self.centre[M.indices[entries]]).tolist())
        rounding = np.where(long, 4, lengths + 2) * EPSILON / 2 * terms
        return Enclosure(product + offset, UPWARDS * (rounding + magnitudes @ self.radius) + UNDERFLOW)

    def largest_product(self, other: Enclosure) -> float:
        """Return an upper bound on the inner products of the vectors of two enclosures."""
        products = self.centre * other.centre
        spread = self.radius @ (abs(other.centre) + other.radius) + abs(self.centre) @ other.radius
        error = UPWARDS * float(spread + 2 * EPSILON * abs(products).sum()) + UNDERFLOW
        return math.fsum(products) + error if math.isfinite(error) else math.inf


@dataclass(frozen=True)
class System:
    """The constraints that b − Av lies in the cones."""

    A: csr_array
    b: Vector
    cones: Cones

    @property
    def linear(self) -> int:
        """The number of equalities and inequalities."""
        return self.cones.zero + self.cones.nonnegative

    @cached_property
    def _negated(self) -> csr_array:
        return -self.A

    def slacks(self, v: Enclosure) -> Enclosure:
        """Enclose b − Av."""
        return v.image(self._negated, self.b)

    def undecided(self, s: Enclosure) -> Mask:
        """Mark the equalities, and the inequalities that the enclosure of the slacks does not prove."""
        rows = np.arange(self.b.size)
        return (rows < self.cones.zero) | ((rows < self.linear) & ~(s.centre > s.radius))

    def curved_error(self, v: Vector) -> float:
        """Return the largest violation of a second-order or semidefinite cone, relative to its terms."""
        cones, s, terms = self.cones, self.b - self.A @ v, abs(self.b) + abs(self.A) @ abs(v)
        sizes = cones.largest(terms) + UNDERFLOW
        for d, rows in zip(cones.semidefinite, cones.semidefinite_rows, strict=True):
            roots = np.sqrt(terms[rows][:: d + 1] + UNDERFLOW)
            sizes[rows] = np.outer(roots, roots).ravel()
        return float(cones.violations(s / sizes)[self.linear :].max(initial=0))

    def undecided_cones(self, s: Enclosure) -> list[slice]:
        """Return the rows of each second-order or semidefinite cone that may not hold the slacks."""
        cones = self.cones
        return [rows for rows in cones.second_order_rows if not _is_in_second_order_cone(s[rows])] + [
            rows for rows in cones.semidefinite_rows if not is_definite(s[rows])
        ]


def _is_in_second_order_cone(s: Enclosure) -> bool:
    length = math.hypot(*(abs(s.centre[1:]) + s.radius[1:]))
    return bool(s.centre[0] - s.radius[0] > (1 + 4 * EPSILON) * length + UNDERFLOW)


def is_definite(entries: Enclosure) -> bool:
    """Tell whether every enclosed symmetric matrix is proved to be positive definite.

    If Cholesky's method gives L for S − cI, then S − cI = LLᵀ + E with |E| ≤ (d + 2)·ε/2·|L||L|ᵀ, to first
    order. So S is definite if c exceeds ‖E‖. Scaling by powers of 2 is exact, and brings the diagonal near 1.
    """
    d = math.isqrt(entries.centre.size)
    S, radius = entries.centre.reshape(d, d), entries.radius.reshape(d, d)
    if not (S.diagonal() > 0).all():
        return False
    scale = np.ldexp(1.0, -(np.frexp(S.diagonal())[1] // 2))
    S, radius = scale[:, None] * S * scale, scale[:, None] * np.maximum(radius, radius.T) * scale
    spread = radius.sum(axis=1).max() + 2 * EPSILON  # with the rounding of the shifted diagonal
    try:
        allowed = _SPARE * _cholesky_error(S)
        return _cholesky_error(S - UPWARDS * (spread + allowed) * np.eye(d)) <= allowed < math.inf
    except np.linalg.LinAlgError:
        return False


def _cholesky_error(S: Vector) -> float:
    L = abs(np.linalg.cholesky(S))
    return (len(L) + 3) * EPSILON / 2 * float(min((L @ L.sum(axis=0)).max(), (L * L).sum()))
