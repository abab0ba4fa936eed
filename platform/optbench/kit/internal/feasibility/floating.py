"""Moves a point onto its tight constraints in floating point, and encloses an exact solution near it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.internal.feasibility.decimals import corrections
from optbench.kit.internal.feasibility.system import EPSILON, UNDERFLOW, UPWARDS, Enclosure, Mask, System

if TYPE_CHECKING:
    from scipy.sparse import csr_array

ROUNDING_ERROR = 1e-15
"""The residual, relative to the terms of its sum, at which a row holds to rounding."""

_TIGHT = 1e-13  # a slack below this, relative to its terms, is taken for 0
_CANCELLED = 1e-4  # a variable that a projection shrinks by this factor is taken for 0
_PROJECTIONS = 8
_REFINEMENTS = 3
_DAMPING = 1e-9  # singular values below this are ignored, so that rows may be dependent
_DEPENDENT = 1e-11  # the distance of a unit row from the span of others
_SPLITTER = 2.0**27 + 1
_DENSE_ENTRIES = 10**7  # of an approximate inverse


@dataclass(frozen=True)
class Face:
    """A point with the constraints that it is meant to meet with equality.

    Attributes:
        v: The point.
        tight: The equalities, and the inequalities without a clear slack.
        room: The scale on which each variable may move: 0 at a bound.
        error: The largest violation of an equality or inequality, relative to the terms of its sum.
    """

    v: Vector
    tight: Mask
    room: Vector
    error: float


def polished(system: System, v: Vector) -> Face:
    """Project v onto its tight constraints, each variable moving in proportion to its room."""
    lower, upper = bounds(system)
    best = face = _face(system, np.clip(v, lower, upper), lower, upper)
    for _ in range(_PROJECTIONS):
        if best.error <= ROUNDING_ERROR:
            break
        v = _projected(system, face)
        if not np.isfinite(v).all():
            break
        for target in (np.zeros(v.size), lower, upper):
            v = np.where(abs(v - target) < _CANCELLED * abs(face.v - target), target, v)
        face = _face(system, np.clip(v, lower, upper), lower, upper)
        best = face if face.error < best.error else best
    return best


def bounds(system: System) -> tuple[Vector, Vector]:
    """Return the bounds on the variables that rows with a single entry of ±1 give."""
    A, n = system.A, system.A.shape[1]
    rows = np.flatnonzero(np.diff(A.indptr[: system.linear + 1]) == 1)
    rows = rows[abs(A.data[A.indptr[rows]]) == 1]
    signs, columns = A.data[A.indptr[rows]], A.indices[A.indptr[rows]]
    limits, equal = signs * system.b[rows], rows < system.cones.zero
    lower, upper = np.full(n, -np.inf), np.full(n, np.inf)
    np.maximum.at(lower, columns[equal | (signs < 0)], limits[equal | (signs < 0)])
    np.minimum.at(upper, columns[equal | (signs > 0)], limits[equal | (signs > 0)])
    return lower, upper


def _face(system: System, v: Vector, lower: Vector, upper: Vector) -> Face:
    A, b, linear = system.A, system.b, system.linear
    for limit in (lower, upper):
        v = np.where(abs(v - limit) <= _TIGHT * abs(v), limit, v)
    s, terms = b - A @ v, abs(b) + abs(A) @ abs(v)
    s[: system.cones.zero] = -abs(s[: system.cones.zero])
    tight = (s <= _TIGHT * terms) & (np.arange(b.size) < linear)
    error = (-s / np.where(terms > 0, terms, 1))[:linear].max(initial=0)
    room = abs(v)
    if linear < b.size:  # inside a curved cone, 0 is a value like any other
        curved = np.unique(A.indices[A.indptr[linear] :])
        room[curved] += room[curved].sum() / max(curved.size, 1)
    return Face(v, tight, np.clip(np.minimum(v - lower, upper - v), 0, room), float(error))


def _equations(system: System, face: Face) -> tuple[Mask, Mask, csr_array]:
    """Return the tight rows in which a variable has room, those variables, and that part of A."""
    magnitudes = abs(system.A)
    rows = face.tight & (magnitudes @ face.room > 0)
    columns = (face.room > 0) & (rows @ magnitudes > 0)
    return rows, columns, system.A[rows][:, columns]


def _projected(system: System, face: Face) -> Vector:
    from scipy.sparse import block_array, diags_array, eye_array
    from scipy.sparse.linalg import splu

    rows, columns, E = _equations(system, face)
    v, room, (k, n) = face.v.copy(), face.room[columns], E.shape
    if not k:
        return v
    sizes = abs(E) @ room
    E = diags_array(1 / sizes) @ E @ diags_array(room)
    try:
        factors = splu(
            block_array([[_DAMPING * eye_array(n), E.T], [E, -_DAMPING * eye_array(k)]], format="csc")
        )
    except RuntimeError:  # singular
        return v
    for _ in range(_REFINEMENTS):
        residual = (system.b - system.A @ v)[rows] / sizes
        v[columns] += room * factors.solve(np.concatenate([np.zeros(n), residual]))[:n]
    return v


def dependencies(system: System, face: Face) -> dict[int, list[int]]:
    """Map each tight row that is numerically a combination of others to those, which are independent."""
    from scipy.linalg import qr, solve_triangular

    rows, columns, E = _equations(system, face)
    if not 0 < math.prod(E.shape) <= _DENSE_ENTRIES:
        return {}
    weighted = E.toarray() * face.room[columns]
    weighted /= np.linalg.norm(weighted, axis=1)[:, None]
    numbers = np.flatnonzero(rows)
    weighted[numbers >= system.cones.zero] /= 2  # so that equalities tend to be kept
    R, order = qr(np.nan_to_num(weighted.T), mode="r", pivoting=True)
    rank = np.count_nonzero(abs(R.diagonal()) > _DEPENDENT)
    weights = solve_triangular(R[:rank, :rank], R[:rank, rank:])
    kept, others = numbers[order[:rank]], numbers[order[rank:]].tolist()
    return {i: kept[abs(column) > _DEPENDENT].tolist() for i, column in zip(others, weights.T, strict=True)}


def verified_solution(system: System, face: Face) -> tuple[Enclosure, Mask] | None:
    """Enclose an exact solution of the tight rows in which a variable has room, and return those rows too.

    Let Ed = r be the equations for the change, R an approximate right inverse of E, and α = ‖I − ER‖∞.
    If α < 1, then d = Ry solves them for some y with ‖y − r‖∞ ≤ α‖r‖∞/(1 − α). Dependent rows give None.
    The radius leaves out the difference between the point's floats and their values as written.
    """
    from scipy.sparse import diags_array

    rows, columns, E = _equations(system, face)
    k, n = E.shape
    if not k:
        return Enclosure.of(face.v), rows
    if k > n or k * n > _DENSE_ENTRIES:
        return None
    room = face.room[columns]
    scale = np.ldexp(1.0, -np.frexp(abs(E) @ room)[1])  # powers of 2, which scale exactly
    E = diags_array(scale) @ E
    weighted = E @ diags_array(room)
    try:
        R = room[:, None] * _right_inverse(weighted)
    except np.linalg.LinAlgError:
        return None
    magnitudes = abs(R)
    rounding = (np.diff(E.indptr) + 3) * EPSILON * (abs(E) @ magnitudes.sum(axis=1))
    alpha = UPWARDS * (abs(np.eye(k) - E @ R).sum(axis=1) + rounding).max()
    if not alpha < 0.5:
        return None
    residual = _written_residual(system.A[rows], system.b[rows], face.v)
    r = scale * residual.centre
    uncertainty = (k + 2) * EPSILON * abs(r) + scale * residual.radius  # of the product Rr, and of r itself
    centre, radius = face.v.copy(), np.zeros(face.v.size)
    centre[columns] += R @ r
    spread = magnitudes @ (uncertainty + 2 * alpha * (abs(r) + uncertainty).max())
    radius[columns] = UPWARDS * (spread + EPSILON / 2 * abs(centre[columns])) + UNDERFLOW
    return (Enclosure(centre, radius), rows) if np.isfinite(radius).all() else None


def _written_residual(A: csr_array, b: Vector, v: Vector) -> Enclosure:
    """Enclose b − Av for the numbers as written, but for the last rounding."""
    changes = A.copy()
    changes.data = corrections(A.data)
    change = corrections(b) - changes @ v - A @ corrections(v)
    radius = (np.diff(A.indptr) + 4) * EPSILON**2 * (abs(b) + abs(A) @ abs(v)) + UNDERFLOW
    return Enclosure(_residual(A, b, v) + change, radius)


def _residual(A: csr_array, b: Vector, v: Vector) -> Vector:
    """Return b − Av with a single rounding. Products of the halves of two floats are exact (Dekker 1971)."""
    products = np.column_stack([-a * u for a in _halves(A.data) for u in _halves(v[A.indices])])
    if not np.isfinite(abs(products).sum()):
        return np.full(b.size, np.nan)
    ranges = zip(b.tolist(), A.indptr[:-1], A.indptr[1:], strict=True)
    return np.array([math.fsum([first, *products[i:j].ravel().tolist()]) for first, i, j in ranges])


def _halves(u: Vector) -> tuple[Vector, Vector]:
    high = _SPLITTER * u - (_SPLITTER * u - u)
    return high, u - high


def _right_inverse(E: csr_array) -> Vector:
    square = E.shape[0] == E.shape[1]
    return np.asarray(np.linalg.inv(E.toarray()) if square else E.T @ np.linalg.inv((E @ E.T).toarray()))
