"""Moves a point until it meets the constraints exactly, in rational arithmetic."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.internal.feasibility.decimals import written
from optbench.kit.internal.feasibility.elimination import CONSTANT, Arithmetic, Elimination, Form
from optbench.kit.internal.feasibility.system import EPSILON, UNDERFLOW, Enclosure, Mask, System

_STABLE = 1e-2  # the least weight of a pivot, relative to the largest in its row
_ROUND = 50  # the overhead of one search for violated rows, in operations
_NULL = 1e-6  # an eigenvalue below this, relative to the largest, may stand for 0
_DENOMINATOR = 60  # the largest that is tried in a null vector,
_RECOGNIZED = 1e-3  # and how near to such a fraction each entry must be


class RationalRepair:
    """The constraints as exact functions of a change d to the point v.

    Args:
        system: The constraints.
        v: The point.
        room: How far each variable may move. Those with more room are moved first.
        arithmetic: The limit on the work, past which every method raises `TooExpensiveError`.
    """

    def __init__(self, system: System, v: Vector, room: Vector, arithmetic: Arithmetic) -> None:
        self._system, self._v, self._room = system, v, room.tolist()
        self._arithmetic = arithmetic
        self._elimination = Elimination(self._arithmetic)
        self._slacks: dict[int, Form] = {}

    def holds(self, rows: Mask) -> bool:
        """Tell whether v itself meets these equalities and inequalities."""
        return next(self._violated(rows, {CONSTANT: Fraction(1)}), None) is None

    def is_implied(self, i: int, others: list[int]) -> bool:
        """Tell whether row i holds wherever the variables with room solve the other rows as equations."""
        elimination = Elimination(self._arithmetic)
        elimination.impose([self._moving(k) for k in others], self._candidates)
        form = elimination.reduced(self._moving(i))
        return not form or (form.keys() == {CONSTANT} and form[CONSTANT] > 0 and i >= self._system.cones.zero)

    def _moving(self, i: int) -> Form:
        return {j: a for j, a in self._slack(i).items() if j == CONSTANT or self._room[j]}

    def on_face(self, tight: Mask) -> Enclosure | None:
        """Solve the tight rows as equations, in the variables with room. Return the point if feasible."""
        unchanged = {CONSTANT: Fraction(1)}
        if self.holds(self._undecided(unchanged)):
            return self._if_in_cones(unchanged)
        while True:
            forms = [self._moving(i) for i in np.flatnonzero(tight).tolist()]
            self._elimination.impose(forms, self._candidates)
            d = self._elimination.solution()
            violated = list(self._violated(self._undecided(d), d))
            if not violated:
                return self._if_in_cones(d)
            if tight[violated].any():
                return None
            tight = tight.copy()
            tight[violated] = True

    def by_pivoting(self) -> Enclosure | None:
        """Find a point by simplex pivots with Bland's rule. For linear cones, None proves there is none.

        A violated inequality is made tight by a change in a free variable, or else by a rise in the slack
        of an inequality that was made tight before. Slacks are numbered after the variables.
        """
        system, elimination, n = self._system, self._elimination, self._v.size
        equations = [*map(self._slack, range(system.cones.zero)), *self._faces()]
        if not elimination.impose(equations, self._candidates):
            return None
        inequalities, rows_of_slacks = np.arange(system.b.size) >= system.cones.zero, list[int]()
        while True:
            d = elimination.solution()
            i = next(self._violated(self._undecided(d) & inequalities, d), None)
            if i is None:
                return self._if_in_cones(d)
            form = elimination.reduced(self._slack(i))
            if free := {j: a for j, a in form.items() if 0 <= j < n}:
                pivot = self._candidates(free)[0]
            elif rising := [j for j, a in form.items() if j >= n and a > 0]:
                pivot = min(rising, key=lambda j: rows_of_slacks[j - n])
            else:
                return None
            elimination.eliminate(pivot, form | {n + len(rows_of_slacks): Fraction(-1)})
            rows_of_slacks.append(i)

    def _slack(self, i: int) -> Form:
        if i not in self._slacks:
            A = self._system.A
            entries = slice(A.indptr[i], A.indptr[i + 1])
            columns = A.indices[entries].tolist()
            self._arithmetic.spend(1 + len(columns))
            form = {j: written(-a) for j, a in zip(columns, A.data[entries].tolist(), strict=True) if a}
            terms = (a * written(self._v[j]) for j, a in form.items() if self._v[j])
            at_v = sum(terms, written(self._system.b[i]))
            self._slacks[i] = form | {CONSTANT: at_v} if at_v else form
        return self._slacks[i]

    def _candidates(self, form: Form) -> list[int]:
        """Return the variables whose change disturbs the point least, the best first."""
        weights = {j: abs(float(a)) * (self._room[j] + UNDERFLOW) for j, a in form.items() if j != CONSTANT}
        least = _STABLE * max(weights.values())
        return sorted((j for j in weights if weights[j] >= least), key=lambda j: -weights[j])

    def _enclosure(self, d: Form) -> Enclosure:
        centre, radius = self._v.copy(), Enclosure.as_written(self._v).radius
        for j, change in d.items():
            if 0 <= j < centre.size:
                exact = written(centre[j]) + change
                centre[j] = rounded = float(exact)
                radius[j] = 0 if exact == rounded else EPSILON * abs(rounded) + UNDERFLOW
        return Enclosure(centre, radius)

    def _undecided(self, d: Form) -> Mask:
        self._arithmetic.spend(_ROUND + len(d) + self._system.A.nnz / 50)
        return self._system.undecided(self._system.slacks(self._enclosure(d)))

    def _violated(self, rows: Mask, d: Form) -> Iterator[int]:
        """Yield those of the rows that v + d violates."""
        for i in np.flatnonzero(rows).tolist():
            slack = self._arithmetic.value(self._slack(i), d)
            if slack < 0 or (slack and i < self._system.cones.zero):
                yield i

    def _if_in_cones(self, d: Form) -> Enclosure | None:
        system, point = self._system, self._enclosure(d)
        for rows in system.undecided_cones(system.slacks(point)):
            self._arithmetic.spend(rows.stop - rows.start)
            s = [self._arithmetic.value(self._slack(i), d) for i in range(rows.start, rows.stop)]
            if rows in system.cones.second_order_rows:
                inside = s[0] >= 0 and s[0] ** 2 >= sum(entry**2 for entry in s[1:])
            else:
                order = math.isqrt(len(s))
                matrix = {i: {j: a for j in range(order) if (a := s[i * order + j])} for i in range(order)}
                inside = self._arithmetic.is_semidefinite(matrix)
            if not inside:
                return None
        return point

    def _faces(self) -> Iterator[Form]:
        """Yield the equations Su = 0 for the simple null vectors u that a semidefinite slack S nearly has.

        Constraints without an interior force such null vectors, and no rounded point has them exactly.
        """
        system = self._system
        s = system.b - system.A @ self._v
        for order, rows in zip(system.cones.semidefinite, system.cones.semidefinite_rows, strict=True):
            for u in _null_vectors(s[rows].reshape(order, order)):
                for first in range(rows.start, rows.stop, order):
                    form: Form = {}
                    for j, weight in u.items():
                        self._arithmetic.add(form, weight, self._slack(first + j))
                    yield form


def _null_vectors(S: Vector) -> list[Form]:
    """Return a basis of simple fractions for the numerical null space, or nothing if none is found."""
    from scipy.linalg import qr

    values, vectors = np.linalg.eigh(S)
    N = vectors[:, values <= _NULL * max(values[-1], _NULL)].T
    if not N.size:
        return []
    basis = []
    for u in np.linalg.solve(N[:, qr(N, mode="r", pivoting=True)[1][: len(N)]], N).tolist():
        simple = [Fraction(entry).limit_denominator(_DENOMINATOR) for entry in u]
        if max(abs(a - entry) for a, entry in zip(simple, u, strict=True)) > _RECOGNIZED:
            return []
        basis.append({j: a for j, a in enumerate(simple) if a})
    return basis
