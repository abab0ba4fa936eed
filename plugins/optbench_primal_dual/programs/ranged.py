"""A cone program of equalities and inequalities, read as limits on its variables and its rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from optbench import Certificate, Skip, Vector
from optbench.kit.conic import ConeProgram

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Indices = NDArray[np.intp]

_FEASIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class RangedProgram:
    """Minimize ½xᵀPx + cᵀx subject to lower ≤ (x, Ax) ≤ upper, in units of its own.

    Attributes:
        original: The program that it stands for.
        P: The curvature.
        c: The linear cost.
        A: The rows, without those that only bound a variable.
        lower: The limits of the variables and then of the rows, which may be infinite.
        upper: The same from above.
        units: What each entry of (x, Ax) is multiplied by to give the original's.
        sources: The original row behind each lower limit and each upper limit, or −1.
        factors: That row as a multiple of the variable or the row that it limits.
    """

    original: ConeProgram
    P: csr_array
    c: Vector
    A: csr_array
    lower: Vector
    upper: Vector
    units: Vector
    sources: Indices
    factors: Vector

    def scaled(self, D: Vector, E: Vector, weight: float = 1.0) -> RangedProgram:
        """Return the program with the matrix EAD and the objective multiplied by the weight."""
        from scipy.sparse import diags_array

        units, columns = np.r_[D, 1 / E], diags_array(D)
        return replace(
            self,
            P=(weight * columns @ self.P @ columns).tocsr(),
            c=weight * D * self.c,
            A=(diags_array(E) @ self.A @ columns).tocsr(),
            lower=self.lower / units,
            upper=self.upper / units,
            units=self.units * units,
        )

    def point(self, x: Vector) -> Vector:
        """Return the problem's point for the variables, which may be followed by further entries."""
        n = self.c.size
        return self.original.point(self.units[:n] * x[:n])

    def is_feasible(self, x: Vector) -> bool:
        """Tell whether the variables meet the constraints to the accuracy of a first-order method."""
        n = self.c.size
        return self.original.violation(self.units[:n] * x[:n]) <= _FEASIBLE

    def infeasibility_proof(self, y: Vector) -> Certificate | None:
        """Return a certificate if multipliers of the rows, positive at upper limits, are a Farkas vector."""
        y = np.where(np.isfinite(np.where(y > 0, self.upper[self.c.size :], self.lower[self.c.size :])), y, 0)
        w = np.r_[-(self.A.T @ y), y] / self.units
        return self._proof(np.array([np.minimum(w, 0), np.maximum(w, 0)]))

    def crossing_proof(self) -> Certificate | None:
        """Return a certificate if a lower limit is above its upper limit by more than rounding."""
        for j in np.flatnonzero(self.lower > self.upper):
            if proof := self._proof(np.outer([-1.0, 1.0], np.eye(1, self.lower.size, int(j)))):
                return proof
        return None

    def unboundedness_proof(self, ray: Vector) -> Certificate | None:
        """Return a certificate if the objective falls for ever along this direction of the variables.

        Entries that head for a limit are left out.
        """
        n = self.c.size
        is_limited = np.isfinite(np.where(ray[:n] > 0, self.upper[:n], self.lower[:n]))
        x = np.where(is_limited, 0, self.units[:n] * ray[:n])
        return Certificate("unbounded", x) if self.original.is_descent_ray(x, exact=False) else None

    def _proof(self, weights: Vector) -> Certificate | None:
        z, stated = np.zeros(self.original.b.size), self.sources >= 0
        np.add.at(z, self.sources[stated], (weights / self.factors)[stated])
        return Certificate("infeasible", z) if self.original.is_farkas_vector(z, exact=False) else None


def ranged(program: ConeProgram, *, quadratic: bool = False) -> RangedProgram:
    """Make a bound of each row with one entry, and a range of each pair of opposite inequalities.

    Raises:
        Skip: The program has other cones, or is quadratic where that is not allowed.
    """
    if program.cones.second_order or program.cones.semidefinite:
        raise Skip("It takes only linear constraints, and this program has other cones.")
    if program.P.nnz and not quadratic:
        raise Skip("It takes only linear programs, and this objective is quadratic.")
    n = program.q.size
    kept, limited, multiples = _what_rows_limit(program)
    size = n + len(kept)
    limits = np.outer([-np.inf, np.inf], np.ones(size))
    sources, factors = np.full((2, size), -1), np.ones((2, size))
    for i, (j, a) in enumerate(zip(limited, multiples, strict=True)):
        limit = program.b[i] / a
        for side in (0, 1) if i < program.cones.zero else (int(a > 0),):
            if limit < limits[1, j] if side else limit > limits[0, j]:
                limits[side, j], sources[side, j], factors[side, j] = limit, i, a
    A = program.A[np.array(kept, dtype=np.intp)]
    lower, upper = limits
    return RangedProgram(program, program.P, program.q, A, lower, upper, np.ones(size), sources, factors)


def _what_rows_limit(program: ConeProgram) -> tuple[list[int], list[int], list[float]]:
    """Return the rows to keep, and for every row the entry of (x, Ax) of which it is which multiple."""
    A, n = program.A, program.q.size
    kept: list[int] = []
    found: list[tuple[int, float]] = []
    unpaired: dict[tuple[bytes, bytes], int] = {}
    for i in range(A.shape[0]):
        row = slice(A.indptr[i], A.indptr[i + 1])
        columns, entries, is_inequality = A.indices[row], A.data[row], i >= program.cones.zero
        if columns.size == 1:
            found.append((int(columns[0]), float(entries[0])))
        elif is_inequality and (opposite := (columns.tobytes(), (-entries).tobytes())) in unpaired:
            found.append((unpaired.pop(opposite), -1.0))
        else:
            found.append((n + len(kept), 1.0))
            if is_inequality:
                unpaired[columns.tobytes(), entries.tobytes()] = n + len(kept)
            kept.append(i)
    return kept, [j for j, _ in found], [a for _, a in found]
