"""Rescale a cone program so that its entries are of size 1 (Ruiz 2001), or so that an iterate is.

Apart from the start, the steps would be the same in any units if the arithmetic were exact. But the
regularization and the tests of a direction's accuracy assume variables of size 1.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optbench import Vector
from optbench.kit.conic import ConeProgram, Cones
from optbench_interior_point.primal_dual.newton import Variables

_PASSES = 10
_RANGE = 1e-4, 1e4
_LOOSE = 1e4  # the factor by which a limit must exceed the rest of the right side to count as none
_NO_LIMIT = 1e7  # from this size on, even the tightest limit may count as none
_SUITABLE_X = 1e-6, 1e3
_SUITABLE_MU = 1e-12  # the smallest pivots are of the size of μ, and the regularization would drown these
_NEW_OBJECTIVE, _NEW_MU = 1e3, 1e-5  # in new units, the least sizes of the objective's largest term and of μ


@dataclass(frozen=True, eq=False)
class Units:
    """The scaling of a program's columns by D, of its rows by E and of its objective by c.

    Attributes:
        original: The program in its own units.
        D: The unit of each variable.
        E: The factor of each row, which is the same throughout a cone.
        c: The factor of the objective.
        least_D: The unit of a variable that is near 0.
    """

    original: ConeProgram
    D: Vector
    E: Vector
    c: float
    least_D: Vector

    @cached_property
    def program(self) -> ConeProgram:
        """The program in these units."""
        p, D, E, c = self.original, self.D, self.E, self.c
        return ConeProgram(c * D * p.q, _scaled(p.A, E, D), E * p.b, p.cones, P=c * _scaled(p.P, D, D))

    def scaled(self, v: Variables) -> Variables:
        """Return a point of the original program in these units."""
        return Variables(v.x / self.D, self.E * v.s, self.c * v.z / self.E, v.tau, self.c * v.kappa)

    def unscaled(self, v: Variables) -> Variables:
        """Return a point of the rescaled program in the original's units."""
        return Variables(self.D * v.x, v.s / self.E, self.E * v.z / self.c, v.tau, v.kappa / self.c)

    def suit(self, x: Vector, mu: float) -> bool:
        """Tell whether x and μ of the original program are of a workable size in these units."""
        sizes, (least, most) = np.maximum(abs(x), self.least_D) / self.D, _SUITABLE_X
        return bool(((least <= sizes) & (sizes <= most)).all()) and self.c * mu >= _SUITABLE_MU

    def fitted(self, x: Vector, z: Vector, mu: float) -> "Units":
        """Return units in which no entry of x or z is above 1."""
        p, D = self.original, np.maximum(abs(x), self.least_D)
        c = max(_NEW_OBJECTIVE / _size_of_objective(p, D), _NEW_MU / mu)
        terms = p.cones.largest(np.maximum(abs(p.A) @ D, abs(p.b)))
        E = np.maximum(1 / np.where(terms > 0, terms, 1), c * p.cones.largest(abs(z)))
        return Units(p, D, E, c, self.least_D)


def equilibrate(program: ConeProgram) -> Units:
    """Scale the columns by D and the rows by E, then the right side by β and the objective by c."""
    D, E = _ruiz_factors(program)
    beta = 1 / _size_of_right_side(E * program.b, program.cones)
    E = E / program.cones.largest(np.maximum(1, beta * abs(E * program.b)))
    return Units(program, D / beta, beta * E, 1 / _size_of_objective(program, D / beta), least_D=D)


def _size_of_objective(program: ConeProgram, D: Vector) -> float:
    return float(abs(np.r_[D * program.q, _scaled(program.P, D, D).data]).max(initial=0)) or 1.0


def _scaled(matrix: Any, left: Vector, right: Vector) -> Any:
    """Return diag(left)·matrix·diag(right), rounded so that what was symmetric stays so."""
    matrix = matrix.copy()
    matrix.data *= np.repeat(left, np.diff(matrix.indptr)) * right[matrix.indices]
    return matrix


def _size_of_right_side(b: Vector, cones: Cones) -> float:
    """Return max(1, ‖b‖∞), but without limits such as 1e10 that are written to mean no limit.

    Scaling by one of those would shrink the solution to the size of the regularization. If such a limit
    turns out to be active, the iterates grow and get new units.
    """
    is_limit = np.zeros(b.size, dtype=bool)
    is_limit[cones.nonnegative_rows] = b[cones.nonnegative_rows] > 0
    size = abs(b[~is_limit]).max(initial=1)
    limits = b[is_limit]
    if (tightest := limits.min(initial=np.inf)) < _NO_LIMIT:
        size = max(size, tightest)
    return float(limits[limits <= _LOOSE * size].max(initial=size))


def _ruiz_factors(program: ConeProgram) -> tuple[Vector, Vector]:
    A, P = program.A.tocoo(), program.P.tocoo()
    D, E = np.ones(program.q.size), np.ones(program.b.size)
    for _ in range(_PASSES):
        columns, rows, entries = np.zeros_like(D), np.zeros_like(E), E[A.row] * abs(A.data) * D[A.col]
        np.maximum.at(columns, P.col, D[P.row] * abs(P.data) * D[P.col])
        np.maximum.at(columns, A.col, entries)
        np.maximum.at(rows, A.row, entries)
        rows = program.cones.largest(rows)  # a cone stays itself only if all its rows share one factor
        D = np.clip(D / np.sqrt(np.where(columns > 0, columns, 1)), *_RANGE)
        E = np.clip(E / np.sqrt(np.where(rows > 0, rows, 1)), *_RANGE)
    return D, E
