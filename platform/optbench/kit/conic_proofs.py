"""What approximate vectors prove about a cone program, whose data are taken as exact.

Each function repairs its vector until the constraints on it hold exactly, and bounds every rounding error.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from optbench.contract.arrays import Vector
from optbench.kit.internal.feasibility.elimination import Arithmetic, TooExpensiveError
from optbench.kit.internal.feasibility.floating import bounds
from optbench.kit.internal.feasibility.repair import OPERATIONS, repaired
from optbench.kit.internal.feasibility.system import Enclosure, System, is_definite

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from optbench.kit.conic import ConeProgram

_ROUNDING = 1e-13  # relative to the terms of a sum
_NEGLIGIBLE_GAP = 1e-13  # relative to 1 + |f|
_DENSE_ORDER = 3000  # the largest part of P that is factored
_GRID = 1024
_WITNESS_OPERATIONS = 20 * OPERATIONS  # a witness has no weaker check to fall back on


@dataclass(frozen=True)
class Bound:
    """A bound on the minimum of a cone program.

    Attributes:
        value: The bound.
        point: The repaired x for an upper bound, and the repaired z for a lower bound, rounded.
        proved: If False, the program has linear constraints and is too large for a proof. The bound then
            holds for data that differ from the given entries by a relative 1e-14.
    """

    value: float
    point: Vector
    proved: bool


def upper_bound(program: ConeProgram, x: Vector) -> Bound | None:
    """Bound the objective at a feasible point that a repair of x gives."""
    if not (found := repaired(System(program.A, program.b, program.cones), x)):
        return None
    value = found.point.largest_product(found.point.image(program.P / 2, program.q)) + program.constant
    return Bound(math.nextafter(value, math.inf), found.point.centre, found.proved)


def lower_bound(program: ConeProgram, x: Vector, z: Vector) -> Bound | None:
    """Bound the minimum by weak duality, from a repair of x and its multipliers z. P must be semidefinite.

    For z in the dual cone, any w, and r = Pw + Aᵀz + q, each feasible x has f(x) ≥ rᵀx − ½wᵀPw − bᵀz.
    The repair makes r exactly 0, except in variables whose bounds already keep that term negligible.
    """
    from scipy.sparse import csr_array, hstack, vstack

    P, q, n = program.P, program.q, program.q.size
    lower, upper = bounds(System(program.A, program.b, program.cones))
    reach = np.maximum(abs(lower), abs(upper))
    with np.errstate(all="ignore"):
        residual = Enclosure.of(np.concatenate([x, z])).image(hstack([P, program.A.T], format="csr"), q)
        allowed = _NEGLIGIBLE_GAP * (1 + abs(program.objective(x)))
        boxed = reach * (abs(residual.centre) + residual.radius) <= allowed
    spread, own, inside = _dual_variables(program)
    gradient = hstack([P, program.A.T @ spread], format="csr")
    A = vstack([gradient[~boxed], hstack([csr_array((inside.shape[0], n)), inside])], format="csr")
    b = np.concatenate([-q[~boxed], np.zeros(inside.shape[0])])
    system = System(A, b, replace(program.cones, zero=int((~boxed).sum())))
    if not (found := repaired(system, np.concatenate([x, z[own]]))):
        return None
    w, y, r = found.point[:n], found.point[n:], found.point.image(gradient, q)[boxed]
    terms = [
        w.largest_product(w.image(P / 2)),
        y.largest_product(Enclosure.of(program.b @ spread)),
        r.largest_product(Enclosure(np.zeros(r.centre.size), reach[boxed])),
        -program.constant,
    ]
    return Bound(math.nextafter(-math.fsum(terms), -math.inf), spread @ y.centre, found.proved)


def proves_infeasibility(program: ConeProgram, z: Vector) -> bool:
    """Tell whether a repair of z lies in the dual cone with Aᵀz = 0 and bᵀz < 0."""
    spread, own, inside = _dual_variables(program)
    equations = (program.A.T @ spread).tocsr()
    return _descends(program, equations, inside, program.b @ spread, z[own])


def proves_descent(program: ConeProgram, x: Vector) -> bool:
    """Tell whether a repair of x has Px = 0, −Ax in the cones and qᵀx < 0."""
    from scipy.sparse import vstack

    A, zero = program.A, program.cones.zero
    return _descends(program, vstack([program.P, A[:zero]], format="csr"), A[zero:], program.q, x)


def convexity(program: ConeProgram) -> bool | None:
    """Tell whether P is positive semidefinite, or return None if P is too large to tell."""
    from scipy.sparse.csgraph import connected_components

    P, arithmetic = program.P, Arithmetic(OPERATIONS)
    if (P.diagonal() < 0).any():
        return False
    labels = connected_components(P, directed=False)[1]
    try:
        for label in np.flatnonzero(np.bincount(labels) > 1):
            part = P[labels == label][:, labels == label]
            if part.shape[0] <= _DENSE_ORDER and is_definite(Enclosure.of(part.toarray().ravel())):
                continue
            arithmetic.spend(part.nnz)
            rows: dict[int, dict[int, Fraction]] = {i: {} for i in range(part.shape[0])}
            for (i, j), entry in part.todok().items():
                rows[int(i)][int(j)] = Fraction(entry)
            if not arithmetic.is_semidefinite(rows):
                return False
    except TooExpensiveError:
        return None
    return True


def _dual_variables(program: ConeProgram) -> tuple[csr_array, NDArray[np.intp], csr_array]:
    """Write z = Sy, with one triangle of each block in y. Return S, y's rows in z, and y's cone rows."""
    from scipy.sparse import csr_array

    cones = program.cones
    spread = csr_array(cones.triangles().T != 0, dtype=np.float64)
    columns = spread.tocsc()
    return spread, columns.indices[columns.indptr[:-1]], -spread[cones.zero :]


def _descends(program: ConeProgram, equations: csr_array, inside: csr_array, cost: Vector, v: Vector) -> bool:
    """Repair v so that it solves the equations, and −inside·v is in the cones, at a negative cost.

    A cost that is negative only at the rounding level does not count: the data as a person wrote them,
    such as 0.1 + 0.2 = 0.3, may not have it.
    """
    from scipy.sparse import csr_array, vstack

    if not (v.any() and np.isfinite(v).all()):
        return False
    v = v / abs(v).max()
    cones = replace(program.cones, zero=equations.shape[0], nonnegative=program.cones.nonnegative + 1)
    A = vstack([equations, csr_array(cost[None]), inside], format="csr")
    b = np.zeros(cones.rows)
    b[cones.zero] = -abs(cost @ v) / 2 or -1.0
    starts = [v]
    if cones.second_order or cones.semidefinite:  # only simple numbers lie exactly on a curved boundary
        starts.append(np.round(v * _GRID) / _GRID)
    for start in starts:
        found = repaired(System(A, b, cones), start, _WITNESS_OPERATIONS)
        if found and found.proved:
            terms = abs(cost) @ abs(found.point.centre)
            if found.point.largest_product(Enclosure.of(cost)) < -_ROUNDING * terms:
                return True
    return False
