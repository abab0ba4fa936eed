"""Tries the proofs of feasibility in turn."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.internal.feasibility.elimination import Arithmetic, TooExpensiveError
from optbench.kit.internal.feasibility.floating import (
    ROUNDING_ERROR,
    Face,
    dependencies,
    polished,
    verified_solution,
)
from optbench.kit.internal.feasibility.rational import RationalRepair
from optbench.kit.internal.feasibility.system import Enclosure, Mask, System

OPERATIONS = 5e4
"""The usual limit on one attempt in rational arithmetic: a few tenths of a second."""

BACKWARD_ERROR = 1e-14
"""By how much of its terms a row may be missed where the system is too large for a proof."""

_NARROW = 1e-12  # an enclosure of this relative width is not worth the rational arithmetic that narrows it
_PARTS = 8  # the most parts into which a system is split
_EXACT_ORDER = 50  # the largest semidefinite block whose singularity is decided in fractions


@dataclass(frozen=True)
class Repaired:
    """A point near the given one.

    Attributes:
        point: Holds an exactly feasible point, if `proved`.
        proved: If False, the point only meets each constraint to within 1e-14 of its terms.
    """

    point: Enclosure
    proved: bool = True


def repaired(system: System, v: Vector, arithmetic: Arithmetic | None = None) -> Repaired | None:
    """Return a feasible point, as near to v as the repair allows, or None if none was found.

    The point is unproved only if the constraints are linear and too large for a proof or a disproof.
    """
    if not np.isfinite(v).all():
        return None
    with np.errstate(all="ignore"):
        face, arithmetic = polished(system, v), arithmetic or Arithmetic(OPERATIONS)
        point = _verified(system, face)
        if point and point.radius.max(initial=0) <= _NARROW * abs(face.v).max(initial=0):
            return Repaired(point)
        if not point and _has_large_singular_block(system, face.v):
            return None
        try:
            point = RationalRepair(system, face.v, face.room, arithmetic).on_face(face.tight) or point
            point = point or RationalRepair(system, face.v, face.room, arithmetic).by_pivoting()
        except (TooExpensiveError, OverflowError, np.linalg.LinAlgError):
            if not point and system.linear == system.b.size:
                return _large_repaired(system, face)
        return Repaired(point) if point else None


def rounded(system: System, v: Vector, curved_error: float = ROUNDING_ERROR) -> Repaired | None:
    """Return a point near v that meets the constraints to rounding, found in floating point alone."""
    if not np.isfinite(v).all():
        return None
    with np.errstate(all="ignore"):
        face = polished(system, v)
        holds = face.error <= ROUNDING_ERROR and system.curved_error(face.v) <= curved_error
    return Repaired(Enclosure.of(face.v), proved=False) if holds else None


def _large_repaired(system: System, face: Face) -> Repaired | None:
    """Repair linear constraints that are too large to solve in fractions as a whole."""
    if point := _verified(system, face, _implied(system, face)):
        return Repaired(point)
    if len(parts := _parts(system)) == 1:
        return Repaired(Enclosure.of(face.v), proved=False) if face.error <= BACKWARD_ERROR else None
    centre, radius, proved = face.v.copy(), np.zeros(face.v.size), True
    for rows, columns in parts:
        zero = int(rows[: system.cones.zero].sum())
        cones = replace(system.cones, zero=zero, nonnegative=int(rows.sum()) - zero)
        part = System(system.A[rows][:, columns], system.b[rows], cones)
        if not (found := repaired(part, face.v[columns])):
            return None
        centre[columns], radius[columns] = found.point.centre, found.point.radius
        proved = proved and found.proved
    return Repaired(Enclosure(centre, radius), proved)


def _implied(system: System, face: Face) -> Mask:
    """Mark the tight rows that provably follow from the other tight rows."""
    exact = RationalRepair(system, face.v, face.room, Arithmetic(OPERATIONS))
    implied = np.zeros(system.b.size, dtype=bool)
    with suppress(TooExpensiveError, OverflowError, np.linalg.LinAlgError):
        for i, others in dependencies(system, face).items():
            implied[i] = exact.is_implied(i, others)
    return implied


def _parts(system: System) -> list[tuple[Mask, Mask]]:
    """Split the rows and the variables into parts that share no entry."""
    from scipy.sparse import block_array
    from scipy.sparse.csgraph import connected_components

    A, m = system.A, system.b.size
    labels = connected_components(block_array([[None, A], [A.T, None]]), directed=False)[1]
    ranks = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))
    labels = np.where(ranks[labels] == 0, 0, 1 + ranks[labels] % (_PARTS - 1))  # the largest stays alone
    return [(labels[:m] == k, labels[m:] == k) for k in np.unique(labels)]


def _has_large_singular_block(system: System, v: Vector) -> bool:
    s = system.slacks(Enclosure.as_written(v))
    return any(np.count_nonzero(s.centre[rows]) > _EXACT_ORDER**2 for rows in system.undecided_cones(s))


def _verified(system: System, face: Face, implied: Mask | None = None) -> Enclosure | None:
    """Prove feasibility by error bounds. Only rows whose variables all stay put are checked in fractions."""
    needed = np.ones(system.b.size, dtype=bool) if implied is None else ~implied
    if not (solution := verified_solution(system, replace(face, tight=face.tight & needed))):
        return None
    moved, solved = solution
    point = Enclosure(moved.centre, moved.radius + Enclosure.as_written(face.v).radius)
    s = system.slacks(point)
    undecided = system.undecided(s) & ~solved & needed
    if (abs(system.A) @ (moved.radius != 0))[undecided].any() or system.undecided_cones(s):
        return None
    return point if RationalRepair(system, face.v, face.room, Arithmetic(math.inf)).holds(undecided) else None
