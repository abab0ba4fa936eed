"""What approximate vectors prove about a cone program, whose data are read as written.

Each function repairs its vector until the constraints on it hold exactly, and bounds every rounding error.
A float that equals a decimal of at most 12 digits stands for that decimal, and any other float for itself.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.internal.curvature import curvature
from optbench.kit.internal.feasibility.floating import bounds
from optbench.kit.internal.feasibility.repair import repaired, rounded
from optbench.kit.internal.feasibility.system import EPSILON, Enclosure, System
from optbench.kit.internal.witnesses import Witness, dual_variables

if TYPE_CHECKING:
    from optbench.kit.conic import ConeProgram

_NEGLIGIBLE_GAP = 1e-13  # relative to 1 + |f|


@dataclass(frozen=True)
class Bound:
    """A bound on the minimum of a cone program.

    Attributes:
        value: The bound.
        point: The repaired x for an upper bound, and the repaired z for a lower bound, rounded.
        proved: If False, the bound only holds for data that differ from the given entries by a relative
            1e-14: the program is too large for a proof, or none was asked for.
        tangent: For a lower bound, encloses the point at which the objective was linearized.
    """

    value: float
    point: Vector
    proved: bool
    tangent: Enclosure | None = None


def upper_bound(program: ConeProgram, x: Vector, *, exact: bool = True) -> Bound | None:
    """Bound the objective at a feasible point that a repair of x gives, in floating point if not `exact`."""
    repair = repaired if exact else rounded
    if not (found := repair(System(program.A, program.b, program.cones), x)):
        return None
    value = found.point.largest_product(found.point.image(program.P / 2, program.q)) + program.constant
    value += EPSILON * abs(program.constant)
    return Bound(math.nextafter(value, math.inf), found.point.centre, found.proved)


def lower_bound(program: ConeProgram, x: Vector, z: Vector, *, exact: bool = True) -> Bound | None:
    """Bound the minimum by weak duality, from a repair of x and its multipliers z. P must be semidefinite.

    For z in the dual cone, any w, and r = Pw + Aᵀz + q, each feasible x has f(x) ≥ rᵀx − ½wᵀPw − bᵀz.
    The repair makes r exactly 0, except in variables whose bounds already keep that term negligible.
    """
    from scipy.sparse import csr_array, hstack, vstack

    P, q, n = program.P, program.q, program.q.size
    lower, upper = bounds(System(program.A, program.b, program.cones))
    reach = (1 + EPSILON) * np.maximum(abs(lower), abs(upper))
    with np.errstate(all="ignore"):
        residual = Enclosure.of(np.concatenate([x, z])).image(hstack([P, program.A.T], format="csr"), q)
        allowed = _NEGLIGIBLE_GAP * (1 + abs(program.objective(x)))
        boxed = reach * (abs(residual.centre) + residual.radius) <= allowed
    spread, own, inside = dual_variables(program)
    gradient = hstack([P, program.A.T @ spread], format="csr")
    A = vstack([gradient[~boxed], hstack([csr_array((inside.shape[0], n)), inside])], format="csr")
    b = np.concatenate([-q[~boxed], np.zeros(inside.shape[0])])
    system = System(A, b, replace(program.cones, zero=int((~boxed).sum())))
    repair = repaired if exact else rounded
    if not (found := repair(system, np.concatenate([x, own @ z]))):
        return None
    w, y, r = found.point[:n], found.point[n:], found.point.image(gradient, q)[boxed]
    terms = [
        w.largest_product(w.image(P / 2)),
        y.largest_product(Enclosure.as_written(program.b @ spread)),
        r.largest_product(Enclosure(np.zeros(r.centre.size), reach[boxed])),
        -program.constant,
        EPSILON * abs(program.constant),
    ]
    return Bound(math.nextafter(-math.fsum(terms), -math.inf), spread @ y.centre, found.proved, w)


def proves_infeasibility(program: ConeProgram, z: Vector) -> bool:
    """Tell whether a repair of z lies in the dual cone with Aᵀz = 0 and bᵀz < 0."""
    return Witness.of_infeasibility(program, z).is_proved()


def proves_descent(program: ConeProgram, x: Vector) -> bool:
    """Tell whether a repair of x has Px = 0, −Ax in the cones and qᵀx < 0."""
    return Witness.of_descent(program, x).is_proved()


def convexity(program: ConeProgram) -> bool | None:
    """Tell whether P is positive semidefinite, or return None if that is too expensive to decide."""
    return curvature(program.P).is_convex
