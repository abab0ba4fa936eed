"""How far the matrix of a quadratic objective is from positive semidefinite."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.internal.feasibility.decimals import written
from optbench.kit.internal.feasibility.elimination import Arithmetic, Form, TooExpensiveError
from optbench.kit.internal.feasibility.repair import OPERATIONS
from optbench.kit.internal.feasibility.system import EPSILON, Enclosure, is_definite

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_DENSE_ORDER = 3000  # the largest part of P that is factored
_MARGINS = (1, 16, 256)  # of a shift, in units of the error of an eigenvalue


@dataclass(frozen=True)
class Curvature:
    """What is known of the negative eigenvalues of P.

    Attributes:
        is_convex: Whether P is semidefinite, or None if that is undecided.
        shifts: A δ for which P + diag(δ) is proved semidefinite. It is infinite in parts too large to factor.
        deficits: For each variable, by how much more than rounding its part of P has a negative eigenvalue.
    """

    is_convex: bool | None
    shifts: Vector
    deficits: Vector


def curvature(P: csr_array) -> Curvature:
    """Examine each diagonal block of P."""
    from scipy.sparse.csgraph import connected_components

    arithmetic, labels = Arithmetic(OPERATIONS), connected_components(P, directed=False)[1]
    deficits = np.maximum(-P.diagonal(), 0)
    shifts, verdicts = (1 + EPSILON) * deficits, list[bool | None]([not deficits.any()])
    for label in np.flatnonzero(np.bincount(labels) > 1):
        own = labels == label
        verdict, shifts[own], deficits[own] = _of_block(P[own][:, own], arithmetic)
        verdicts.append(verdict)
    return Curvature(False if False in verdicts else None if None in verdicts else True, shifts, deficits)


def _of_block(P: csr_array, arithmetic: Arithmetic) -> tuple[bool | None, float, float]:
    d = P.shape[0]
    if d > _DENSE_ORDER:
        if (2 * P.diagonal() > (1 + (np.diff(P.indptr) + 2) * EPSILON) * abs(P).sum(axis=1)).all():
            return True, 0, 0  # diagonally dominant
        verdict = _is_semidefinite(P, arithmetic)
        return verdict, 0 if verdict else math.inf, 0
    S = P.toarray()
    if is_definite(Enclosure.as_written(S.ravel())):
        return True, 0, 0
    values, vectors = np.linalg.eigh(S)
    lowest = Enclosure.of(vectors[:, 0])
    verdict = False if lowest.largest_product(lowest.image(P)) < 0 else _is_semidefinite(P, arithmetic)
    if verdict:
        return True, 0, 0
    error = d * EPSILON * abs(values).max()
    deficit = max(-values[0] - error, 0)
    for margin in _MARGINS:
        shift = max(-values[0], 0) + margin * error
        shifted = (S + shift * np.eye(d)).ravel()
        if is_definite(Enclosure(shifted, EPSILON * (abs(shifted) + abs(S).ravel()))):
            return verdict, shift, deficit
    return verdict, math.inf, deficit


def _is_semidefinite(P: csr_array, arithmetic: Arithmetic) -> bool | None:
    try:
        arithmetic.spend(P.nnz)
        rows: dict[int, Form] = {i: {} for i in range(P.shape[0])}
        for (i, j), entry in P.todok().items():
            rows[int(i)][int(j)] = written(entry)
        return arithmetic.is_semidefinite(rows)
    except TooExpensiveError:
        return None
