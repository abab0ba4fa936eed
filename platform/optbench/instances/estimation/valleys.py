"""Follows a long, nearly flat valley, which may lead to a minimizer beyond the radius that a bound assumes.

Subgradients around the best point give new variables, in which they are equally large in all directions.
Neither the units of the variables nor a narrow valley then slow the r-algorithm down.
"""

import math
from contextlib import suppress
from itertools import islice

import numpy as np

from optbench.contract.arrays import EPSILON, Vector
from optbench.instances.estimation.bracket import Bracket
from optbench.instances.estimation.search import DENSE_DIMENSION, LimitReached, r_algorithm

_DECADES = 24.0
"""The unit of a variable is sought within this many decades of `Bracket.size`."""
_BISECTIONS = 7
_DIFFERENCE = 1e-4
"""The step of finite differences, as a share of each variable's unit."""
_STEPS, _STEPS_PER_DIMENSION = 200, 30
"""The search ends after the first number of steps without progress, plus the second for each variable."""
_MAX_WORK = 2e8
"""A limit on the arithmetic of the r-algorithm's steps."""
_PENALTY = 10.0
"""Outside the set, its normal is added to the subgradient with this multiple of the subgradient's length."""
_JITTER, _JITTERS, _MARGIN = 8 * EPSILON, 6, 10.0
"""A decrease counts if it is this margin above the changes of the value under a few tiny relative moves."""
_EARLY = 1 / 8
"""Convexity is tested at this share of the way to a lower point."""


def point_along_a_valley(bracket: Bracket, bound: float) -> Vector | None:
    """Return a feasible point whose value is below the bound by more than rounding, if one is found."""
    if bracket.point.size > DENSE_DIMENSION:
        return None
    valley = _Valley(bracket, bound)
    with suppress(ArithmeticError, ValueError, LimitReached):
        valley.follow()
    return valley.lowest


class _Valley:
    """One search from the best point. It has its own limits, since the bracket may have none left."""

    def __init__(self, bracket: Bracket, bound: float) -> None:
        self._bracket, self._bound, self._search = bracket, bound, bracket.new_search()
        self._rise = bracket.initial_gap + abs(bracket.value)
        self._rng = np.random.default_rng(0)
        self._units, self._decade = np.ones(bracket.point.size), 0.0
        self.lowest: Vector | None = None

    def follow(self) -> None:
        """Run the r-algorithm on u ↦ f(x + Bu), and keep the lowest point below the bound."""
        x, B, stalled = self._bracket.point, self._basis(), 0
        steps = r_algorithm(np.zeros(x.size), lambda u: self._slope_in_basis(x + B @ u, B))
        for u, _ in islice(steps, int(_MAX_WORK / x.size**2)):
            y = self._bracket.feasible(x + B @ u)
            value, stalled = self._search(y), stalled + 1
            if value < self._bound and self._is_real_decrease(y, value):
                self.lowest, self._bound, stalled = y, value - self._bracket.goal, 0
            if stalled > _STEPS + _STEPS_PER_DIMENSION * x.size:
                return

    def _basis(self) -> Vector:
        """Return B such that GB has orthogonal columns of equal length, where G has subgradients as rows."""
        x, n = self._bracket.point, self._bracket.point.size
        moves = np.array([self._move_along(axis) for axis in (*np.eye(n), *-np.eye(n))])
        self._units = np.abs(moves[:n] - moves[n:]).sum(axis=0) / 2
        # Means of these moves stay in the domain, and meet pieces of f that no axis meets.
        moves = np.vstack([moves, self._rng.dirichlet(np.full(2 * n, 1 / n), n) @ moves])
        G = np.array([self._slope(self._bracket.feasible(x + move)) for move in moves])
        G = G[np.isfinite(G).all(axis=1)]
        sizes = np.abs(G).max(axis=0)
        sizes[sizes == 0] = math.inf
        _, sigma, Vt = np.linalg.svd(G / sizes, full_matrices=False)
        return np.asarray(self._rise * Vt.T / np.maximum(sigma, EPSILON * sigma[0]) / sizes[:, None])

    def _move_along(self, axis: Vector) -> Vector:
        """Return about the longest feasible move along an axis that raises f by less than a fixed amount."""
        x, size = self._bracket.point, self._bracket.size

        def moved(decade: float) -> Vector:
            return self._bracket.feasible(x + 10**decade * size * axis)

        def is_low(decade: float) -> bool:
            with suppress(ArithmeticError, ValueError):
                return self._search(moved(decade)) <= self._bracket.value + self._rise
            return False

        # Most variables have about the unit of the one before, which spares the bisection.
        if not is_low(self._decade) or is_low(self._decade + 1):
            low, high = -_DECADES, _DECADES
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                low, high = (middle, high) if is_low(middle) else (low, middle)
            self._decade = low
        return moved(self._decade) - x

    def _slope(self, x: Vector) -> Vector:
        """Return a subgradient of f, which is not finite outside the domain."""
        with suppress(Exception):  # an oracle may refuse a point outside the set in any way
            if not self._bracket.by_differences:
                return self._bracket.call("subgradient", x)
            steps = (x + _DIFFERENCE * self._units) - x
            rises = [self._search(x + d) - self._search(x - d) for d in np.diag(steps)]
            return np.asarray(rises / (2 * steps))
        return np.full(x.size, math.nan)

    def _slope_in_basis(self, x: Vector, B: Vector) -> Vector:
        """Return the slope of f + h in the new variables, with a penalty in place of the set."""
        y = self._bracket.feasible(x)
        # The projection leaves a narrow valley, so the slope at y is only the second choice.
        if not np.isfinite(slope := self._slope(x)).all():
            slope = self._slope(y)
        if self._bracket.has_term:
            step = _DIFFERENCE * float(self._units.min()) / (float(np.linalg.norm(slope)) or 1.0)
            slope = slope + self._bracket.term_cut(y, step).slope
        slope, normal = slope @ B, (x - y) @ B
        if normal.any():
            slope += _PENALTY * np.linalg.norm(slope) / np.linalg.norm(normal) * normal
        return slope

    def _is_real_decrease(self, y: Vector, value: float) -> bool:
        """Tell a decrease from rounding errors, which grow without limit along a flat direction."""
        bracket = self._bracket
        nearby = y * (1 + _JITTER * self._rng.standard_normal((_JITTERS, y.size)))
        rounding = max(abs(self._search(bracket.feasible(z)) - value) for z in nearby)
        # A convex function falls early. A singular Hessian that is indefinite by rounding makes f fall late.
        early = bracket.value - self._search(bracket.feasible(bracket.point + _EARLY * (y - bracket.point)))
        return value + _MARGIN * rounding < self._bound and early >= _EARLY * (bracket.value - value) / 2
