"""A linear program with its inequalities of one variable as bounds, as a simplex code expects it."""

import numpy as np

from optbench import Vector
from optbench.kit.conic import ConeProgram


class BoundedProgram:
    """Splits the rows of a linear program.

    Attributes:
        lower: The tightest lower bound of each variable.
        upper: The tightest upper bound.
        rows: The indices of the other rows.
    """

    def __init__(self, program: ConeProgram) -> None:
        A, n = program.A, program.q.size
        single = np.flatnonzero((np.diff(A.indptr) == 1) & (np.arange(A.shape[0]) >= program.cones.zero))
        columns, entries = A.indices[A.indptr[single]], A.data[A.indptr[single]]
        limits = program.b[single] / entries
        self.lower, self.upper = np.full(n, -np.inf), np.full(n, np.inf)
        np.maximum.at(self.lower, columns[entries < 0], limits[entries < 0])
        np.minimum.at(self.upper, columns[entries > 0], limits[entries > 0])
        crossed = self.lower > self.upper  # they stay rows, or the solver would have no certificate
        self.lower[crossed], self.upper[crossed] = -np.inf, np.inf
        self.rows = np.setdiff1d(np.arange(A.shape[0]), single[~crossed[columns]])
        tight = limits == np.where(entries < 0, self.lower[columns], self.upper[columns])
        self._program = program
        self._A, self._single, self._columns, self._entries = A, single[tight], columns[tight], entries[tight]

    def multipliers(self, of_rows: Vector) -> Vector:
        """Complete the multipliers of `rows` with those of the bounds that make Aᵀz = 0, where they can."""
        z = np.zeros(self._A.shape[0])
        z[self.rows] = of_rows
        wanted = -(self._A.T @ z)[self._columns] / self._entries
        useful = np.flatnonzero(wanted > 0)
        useful = useful[np.unique(self._columns[useful], return_index=True)[1]]  # a bound may be stated twice
        z[self._single[useful]] = wanted[useful]
        return z

    def empty_rows(self) -> Vector:
        """Return the Farkas vector made of the rows without entries that their right side contradicts."""
        b = self._program.b
        return np.where(
            (np.diff(self._A.indptr) == 0) & (self._program.cones.violations(b) > 0), -np.sign(b), 0
        )

    def empty_columns(self) -> Vector:
        """Return the ray made of the variables that are in none of `rows` and have no bound downhill."""
        q = self._program.q
        is_free = np.isinf(np.where(q < 0, self.upper, self.lower))
        is_free[self._A[self.rows].indices] = False
        return np.where(is_free, -np.sign(q), 0)
