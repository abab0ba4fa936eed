"""Tries the proofs of feasibility in turn."""

import math
from dataclasses import dataclass

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.internal.feasibility.elimination import TooExpensiveError
from optbench.kit.internal.feasibility.floating import Face, polished, verified_solution
from optbench.kit.internal.feasibility.rational import RationalRepair
from optbench.kit.internal.feasibility.system import Enclosure, System

OPERATIONS = 5e4
"""The usual limit on one attempt in rational arithmetic: a few tenths of a second."""

BACKWARD_ERROR = 1e-14
"""By how much of its terms a row may be missed where the system is too large for a proof."""

_NARROW = 1e-12  # an enclosure of this relative width is not worth the rational arithmetic that narrows it
_EXACT_ORDER = 50  # the largest semidefinite block whose singularity is decided in fractions


@dataclass(frozen=True)
class Repaired:
    """A point near the given one.

    Attributes:
        point: Holds an exactly feasible point, if `proved`.
        proved: If False, the constraints are linear and too large for a proof or a disproof, and the point
            meets each of them to within 1e-14 of its terms.
    """

    point: Enclosure
    proved: bool = True


def repaired(system: System, v: Vector, operations: float = OPERATIONS) -> Repaired | None:
    """Return a feasible point, as near to v as the repair allows, or None if none was found."""
    if not np.isfinite(v).all():
        return None
    with np.errstate(all="ignore"):
        face = polished(system, v)
        point = _verified(system, face)
        if point and point.radius.max(initial=0) <= _NARROW * abs(face.v).max(initial=0):
            return Repaired(point)
        if not point and _has_large_singular_block(system, face.v):
            return None
        try:
            point = RationalRepair(system, face.v, face.room, operations).on_face(face.tight) or point
            point = point or RationalRepair(system, face.v, face.room, operations).by_pivoting()
        except (TooExpensiveError, OverflowError, np.linalg.LinAlgError):
            if not point and system.linear == system.b.size and face.error <= BACKWARD_ERROR:
                return Repaired(Enclosure.of(face.v), proved=False)
        return Repaired(point) if point else None


def _has_large_singular_block(system: System, v: Vector) -> bool:
    s = system.slacks(Enclosure.of(v))
    return any(np.count_nonzero(s.centre[rows]) > _EXACT_ORDER**2 for rows in system.undecided_cones(s))


def _verified(system: System, face: Face) -> Enclosure | None:
    """Prove feasibility by error bounds. Only rows whose variables all stay put are checked in fractions."""
    if not (solution := verified_solution(system, face)):
        return None
    point, solved = solution
    s = system.slacks(point)
    undecided = system.undecided(s) & ~solved
    if (abs(system.A) @ (point.radius != 0))[undecided].any() or system.undecided_cones(s):
        return None
    return point if RationalRepair(system, face.v, face.room, math.inf).holds(undecided) else None
