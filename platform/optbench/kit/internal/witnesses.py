"""Farkas vectors and rays of a cone program: their test in floating point, and their proof."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.internal.feasibility.elimination import Arithmetic
from optbench.kit.internal.feasibility.floating import ROUNDING_ERROR
from optbench.kit.internal.feasibility.repair import OPERATIONS, Repaired, repaired, rounded
from optbench.kit.internal.feasibility.system import Enclosure, System

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from optbench.kit.conic import ConeProgram

WITNESS_OPERATIONS = 20 * OPERATIONS
"""The limit on the rational arithmetic for the witnesses of one program: a few seconds."""

_ROUNDING = 1e-13  # relative to the terms of a sum
_WITNESS_ERROR = 1e-5  # the relative residual up to which the repair of a witness is tried
_NEGLIGIBLE = (0.0, *np.logspace(-20, -4, 9), 2.0)  # the last cutoff keeps only empty rows or columns
_GRID = 1024
_ON_GRID = 1e-9


@dataclass(frozen=True)
class Witness:
    """A vector v that should solve the equations, with −inside·v in the program's cones, at a negative cost.

    A cost that is negative only at the rounding level does not count: the data may have been computed.
    """

    program: ConeProgram
    equations: csr_array
    inside: csr_array
    cost: Vector
    v: Vector

    @classmethod
    def of_infeasibility(cls, program: ConeProgram, z: Vector) -> Witness:
        """Ask for z in the dual cone with Aᵀz = 0 and bᵀz < 0."""
        spread, own, inside = dual_variables(program)
        return cls(program, (program.A.T @ spread).tocsr(), inside, program.b @ spread, own @ z)

    @classmethod
    def of_descent(cls, program: ConeProgram, x: Vector) -> Witness:
        """Ask for Px = 0, −Ax in the cones and qᵀx < 0."""
        from scipy.sparse import vstack

        A, zero = program.A, program.cones.zero
        return cls(program, vstack([program.P, A[:zero]], format="csr"), A[zero:], program.q, x)

    def is_proved(self, arithmetic: Arithmetic | None = None) -> bool:
        """Tell whether an exact repair succeeds within the limit on the work."""
        budget = arithmetic or Arithmetic(WITNESS_OPERATIONS)

        def proof(system: System, v: Vector) -> Repaired | None:
            found = repaired(system, v, budget)
            return found if found and found.proved else None

        return self._descends(proof)

    def holds_to_rounding(self, curved_error: float = ROUNDING_ERROR) -> bool:
        """Tell whether projections in floating point bring each residual down to 1e-15 of its terms."""
        return self._descends(lambda system, v: rounded(system, v, curved_error))

    def _descends(self, repair: Callable[[System, Vector], Repaired | None]) -> bool:
        from scipy.sparse import csr_array, vstack

        if not (self.v.any() and np.isfinite(self.v).all()):
            return False
        v, cost, cones = self.v / abs(self.v).max(), self.cost, self.program.cones
        cones = replace(cones, zero=self.equations.shape[0], nonnegative=cones.nonnegative + 1)
        A = vstack([self.equations, csr_array(cost[None]), self.inside], format="csr")
        b = np.zeros(cones.rows)
        b[cones.zero] = -abs(cost @ v) / 2 or -1.0
        starts, simple = [v], np.round(v * _GRID) / _GRID
        if cones.second_order or cones.semidefinite:  # only simple numbers lie exactly on a curved boundary
            starts.append(simple)
        elif np.allclose(simple, v, rtol=_ON_GRID, atol=0):  # an exact witness needs no elimination
            starts = [simple]
        for start in starts:
            if found := repair(System(A, b, cones), start):
                terms = abs(cost) @ abs(found.point.centre)
                if found.point.largest_product(Enclosure.as_written(cost)) < -_ROUNDING * terms:
                    return True
        return False


def near_farkas_vector(program: ConeProgram, z: Vector) -> Witness | None:
    """Return z as a witness if each entry of Aᵀz is within 1e-5 of the terms in its sum."""
    cones, transposed = program.cones, program.A.T
    magnitudes = abs(transposed)
    if z.shape != program.b.shape or not np.isfinite(z).all():
        return None
    z = cones.symmetrized(z)
    z[cones.nonnegative_rows] = np.maximum(z[cones.nonnegative_rows], 0)

    def error(z: Vector) -> float:
        outside = _ratio(cones.violations(z)[cones.zero :], cones.largest(abs(z))[cones.zero :])
        return max(outside, _ratio(transposed @ z, magnitudes @ abs(z)))

    nearest = _near_witness(z, program.b, cones.largest(magnitudes.sum(axis=0)), error)
    return None if nearest is None else Witness.of_infeasibility(program, nearest)


def near_descent_ray(program: ConeProgram, x: Vector) -> Witness | None:
    """Return x as a witness if it is as near to a ray."""
    cones, magnitudes, curvatures = program.cones, abs(program.A), abs(program.P)
    if x.shape != program.q.shape or not np.isfinite(x).all():
        return None

    def error(x: Vector) -> float:
        outside = _ratio(cones.violations(-(program.A @ x)), cones.largest(magnitudes @ abs(x)))
        return max(outside, _ratio(program.P @ x, curvatures @ abs(x)))

    nearest = _near_witness(x, program.q, magnitudes.sum(axis=0) + curvatures.sum(axis=0), error)
    return None if nearest is None else Witness.of_descent(program, nearest)


def dual_variables(program: ConeProgram) -> tuple[csr_array, csr_array, csr_array]:
    """Write z = Sy, with one triangle of each block in y. Return S, the map from z to y, and y's cone rows.

    An entry of y is the sum of two mirrored entries, so that AᵀS holds the entries of A unchanged.
    """
    from scipy.sparse import csr_array, diags_array

    cones = program.cones
    sums = csr_array(cones.triangles() != 0, dtype=np.float64)
    spread = csr_array(sums.T @ diags_array(1 / sums.sum(axis=1)))
    return spread, sums, -spread[cones.zero :]


def _near_witness(
    v: Vector, cost: Vector, weights: Vector, error: Callable[[Vector], float]
) -> Vector | None:
    """Return v, or v without its smallest entries, whichever is nearest to a witness, if any is near.

    A solver leaves tiny values where a proof needs zeros.
    """
    sizes, nearest, least = weights * abs(v), None, _WITNESS_ERROR
    masks = ((sizes >= cutoff * sizes.max(initial=0)) | (weights == 0) for cutoff in _NEGLIGIBLE)
    for kept in {np.count_nonzero(v[mask]): mask for mask in masks}.values():
        trimmed = np.where(kept, v, 0.0)
        descent, terms = -float(cost @ trimmed), float(abs(cost) @ abs(trimmed))
        if descent > _ROUNDING * terms and (residual := error(trimmed)) <= min(least, descent / terms):
            nearest, least = trimmed, residual
    return nearest


def _ratio(sums: Vector, terms: Vector) -> float:
    return float((abs(sums) / np.where(terms > 0, terms, 1)).max(initial=0))
