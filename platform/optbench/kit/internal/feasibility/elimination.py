"""Sparse Gaussian elimination in rational arithmetic, with a limit on the work."""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from heapq import heapify, heappop, heappush
from typing import TypeAlias

_WORD = 600  # the length in bits at which arithmetic costs as much as the interpreter's overhead

CONSTANT = -1
Form: TypeAlias = dict[int, Fraction]
"""An affine function: the nonzero coefficient of each variable, and the value at 0 under `CONSTANT`."""


class TooExpensiveError(Exception):
    """The limit on the work was reached."""


class Arithmetic:
    """Counts operations, weighted by the length of the numbers, so that no verdict depends on a clock."""

    def __init__(self, operations: float) -> None:
        self._left = operations

    @property
    def is_spent(self) -> bool:
        """Whether the limit was reached."""
        return self._left < 0

    def spend(self, operations: float) -> None:
        """Count the operations, and raise `TooExpensiveError` past the limit."""
        self._left -= operations
        if self._left < 0:
            raise TooExpensiveError

    def add(self, form: Form, factor: Fraction, other: Form) -> None:
        """Add a multiple of the other form to the first."""
        for j, coefficient in other.items():
            value = form.pop(j, 0) + factor * coefficient
            self.spend(_cost(value))
            if value:
                form[j] = value

    def value(self, form: Form, values: Form) -> Fraction:
        """Evaluate the form. The values hold 1 under `CONSTANT`, and leave out zeros."""
        terms = [coefficient * values[j] for j, coefficient in form.items() if j in values]
        self.spend(1 + sum(map(_cost, terms)))
        return sum(terms, Fraction())

    def is_semidefinite(self, rows: dict[int, Form]) -> bool:
        """Tell whether the symmetric matrix with these rows is semidefinite. The rows are used up."""
        while rows := {i: row for i, row in rows.items() if row}:
            self.spend(len(rows) / 10)
            i = min(rows, key=lambda i: len(rows[i]))
            row = rows.pop(i)
            if (pivot := row.pop(i, Fraction())) <= 0:
                return False
            for j in row:
                self.add(rows[j], -rows[j].pop(i) / pivot, row)
        return True


def _cost(value: Fraction) -> float:
    return 1 + float((value.denominator.bit_length() / _WORD) ** 1.5)


class Elimination:
    """Equations, each solved for one variable in terms of those that were not yet eliminated."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self._arithmetic = arithmetic
        self._solved: list[tuple[int, Form]] = []
        self._positions: dict[int, int] = {}

    def reduced(self, form: Form) -> Form:
        """Return the form in terms of the variables that are not eliminated."""
        form, positions = dict(form), self._positions
        waiting = sorted(positions[j] for j in form if j in positions)
        while waiting:
            j, expression = self._solved[heappop(waiting)]
            if j in form:
                for k in expression.keys() - form.keys():
                    if k in positions:
                        heappush(waiting, positions[k])
                self._arithmetic.add(form, form.pop(j), expression)
        return form

    def eliminate(self, j: int, form: Form) -> Form:
        """Solve the reduced equation form = 0 for variable j, and return the expression for j."""
        expression: Form = {}
        self._arithmetic.add(expression, -1 / form[j], {k: a for k, a in form.items() if k != j})
        self._positions[j] = len(self._solved)
        self._solved.append((j, expression))
        return expression

    def impose(self, forms: list[Form], candidates: Callable[[Form], list[int]]) -> bool:
        """Eliminate a variable with each equation, the shortest first, and tell whether all can hold.

        Of an equation's `candidates`, the variable in the fewest other equations is taken.
        """
        rows = dict(enumerate(map(self.reduced, forms)))
        users: defaultdict[int, set[int]] = defaultdict(set)
        for i, row in rows.items():
            for j in row:
                users[j].add(i)
        waiting, consistent = [(len(row), i) for i, row in rows.items()], True
        heapify(waiting)
        while waiting:
            length, i = heappop(waiting)
            if i not in rows or length != len(rows[i]):
                continue
            row = rows.pop(i)
            for j in row:
                users[j].discard(i)
            if row.keys() <= {CONSTANT}:
                consistent = consistent and not row
                continue
            pivot = min(candidates(row), key=lambda j: len(users[j]))
            expression = self.eliminate(pivot, row)
            for k in sorted(users.pop(pivot)):
                if k in rows and pivot in rows[k]:
                    self._arithmetic.add(rows[k], rows[k].pop(pivot), expression)
                    for j in expression:
                        users[j].add(k)
                    heappush(waiting, (len(rows[k]), k))
        return consistent

    def solution(self) -> Form:
        """Return the values of the variables when those that are not eliminated are 0."""
        values = {CONSTANT: Fraction(1)}
        for j, expression in reversed(self._solved):
            if value := self._arithmetic.value(expression, values):
                values[j] = value
        return values
