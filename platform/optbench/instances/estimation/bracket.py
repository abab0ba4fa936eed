"""Brackets f* of a convex problem between the best value found and a lower bound from cuts."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from optbench.contract.arrays import EPSILON, Vector
from optbench.contract.problem import Problem
from optbench.instances.estimation.search import MAX_EVALUATIONS, Search, exact_oracles
from optbench.instances.measures import objective_of, scalar

_REACH = 1e3
"""Where the problem gives no bound, a minimizer is taken to lie within this multiple of `Bracket.size`."""
_GOAL = 1e-12
"""The relative accuracy at which the work ends."""
_LARGEST_GAP = 1e3
"""The goal is relative to the initial gap, but to no more than this multiple of 1 + |f*|."""
_FAR = 1e8
"""A point that has grown by this factor may be on its way to infinity."""
_ROUNDING = 4 * EPSILON
_KINK = 1e-7
"""Finite differences have crossed a kink if their relative error is above this."""
_DIFFERENCES = ((0.0, 1e-5), (0.0, 1e-7), (1e-5, 1e-7), (1e-3, 1e-5))
"""Pairs of a random shift and a step, both relative, that are tried in turn to avoid a kink."""


@dataclass(frozen=True, eq=False)
class Cut:
    """The affine function u ↦ value + ⟨slope, u − point⟩, which is at most `error` above a convex one."""

    point: Vector
    value: float
    slope: Vector
    error: float = 0.0

    def at(self, u: Vector) -> float:
        """Return the value at u, less the error and the rounding."""
        step = u - self.point
        rounding = _ROUNDING * (abs(self.value) + np.abs(self.slope) @ np.abs(step))
        return float(self.value + self.slope @ step - self.error - rounding)

    def plus(self, other: "Cut") -> "Cut":
        """Return the sum of two cuts."""
        return Cut(self.point, self.value + other.at(self.point), self.slope + other.slope, self.error)


class Bracket:
    """The best point of a convex problem, min f + h, and the cut that gives the best lower bound.

    Here h is the composite term plus the indicator of the set. All points are flattened.
    """

    def __init__(self, problem: Problem, point: Vector) -> None:
        self._problem, self._shape = problem, point.shape
        self.start = problem.start.ravel()
        self.oracles = dict(exact_oracles(problem))
        self.has_term = "composite" in problem.shape
        self.has_prox = bool(problem.shape) and "prox" in self.oracles
        self.has_lmo = "lmo" in self.oracles and "set" in problem.shape and not self.has_term
        self.by_differences = not problem.shape and (
            "subgradient" not in self.oracles or problem.objective is not None
        )
        self.search = Search(problem, point, MAX_EVALUATIONS)
        self.search(point)
        self._objective = objective_of(problem)
        self._initial = self.objective(self.start)
        self._rng = np.random.default_rng(0)
        self.best_cut: Cut | None = None

    @property
    def point(self) -> Vector:
        """The best point."""
        return self.search.point.ravel()

    @property
    def value(self) -> float:
        """The best value."""
        return self.search.value

    @property
    def size(self) -> float:
        """The length that steps are compared with."""
        return 1 + max(float(np.linalg.norm(self.point)), float(np.linalg.norm(self.start)))

    @property
    def initial_gap(self) -> float:
        """f(start) − f*, or 1 + |f*| if the start is optimal, infeasible or outside the domain."""
        gap = self._initial - self.value
        return gap if _GOAL * abs(self.value) < gap < math.inf else 1 + abs(self.value)

    @property
    def goal(self) -> float:
        """The accuracy that is aimed at."""
        return _GOAL * (abs(self.value) + min(self.initial_gap, _LARGEST_GAP * (1 + abs(self.value))))

    @property
    def gap(self) -> float:
        """The distance between the best value and the lower bound."""
        return math.inf if self.best_cut is None else self._gap_of(self.best_cut)

    @property
    def basis(self) -> str:
        """What the lower bound rests on, in a few words."""
        bounds = self._proven_bounds(self.best_cut) if self.best_cut else {}
        cuts = "finite differences" if self.by_differences else "cuts"
        if bounds:
            return f"{cuts} and {max(bounds, key=bounds.__getitem__)}"
        return f"{cuts}, if a minimizer is within {_REACH * self.size:.1e}"

    @property
    def is_proven(self) -> bool:
        """Whether the lower bound needs no assumption on where a minimizer lies."""
        return self.best_cut is not None and bool(self._proven_bounds(self.best_cut))

    @property
    def is_far(self) -> bool:
        """Whether the best point may be on its way to infinity."""
        return bool(self.size > _FAR * (1 + np.linalg.norm(self.start)))

    @property
    def runs_away(self) -> bool:
        """Whether the values were still falling far out, as those of −log x do."""
        return self.is_far and not self.is_proven and self.gap > _LARGEST_GAP * self.goal

    def offer(self, cut: Cut) -> None:
        """Keep a cut of f + h if it improves the lower bound."""
        if self._gap_of(cut) < self.gap:
            self.best_cut = cut

    def new_search(self) -> Search:
        """Return a search from the best point, with limits of its own."""
        return Search(self._problem, self.search.point, MAX_EVALUATIONS)

    def feasible(self, x: Vector) -> Vector:
        """Return the nearest point at which h is finite."""
        return self.call("prox", x, float(np.finfo(float).tiny)) if self.has_prox else x

    def call(self, kind: str, x: Vector, *arguments: float) -> Vector:
        """Call an oracle that takes a point and returns a vector."""
        return np.array(self.oracles[kind](x.reshape(self._shape).copy(), *arguments), float).ravel()

    def objective(self, x: Vector) -> float:
        """Return f + h at a point, without making that point the best one."""
        return self._objective(x.reshape(self._shape).copy())

    def term(self, x: Vector) -> float:
        """Return h at a feasible point."""
        if not self.has_term:
            return 0.0
        shaped = x.reshape(self._shape).copy()
        if self._problem.composite is not None:
            return scalar(self._problem.composite(shaped))
        return self.objective(x) - scalar(self.oracles["value"](shaped))

    def cut(self, x: Vector) -> Cut | None:
        """Evaluate a feasible point. Return a cut of f at or near it, or None outside the domain of f."""
        with suppress(ArithmeticError, ValueError):
            if math.isfinite(value := self.search(x)):
                if self.by_differences:
                    cut = self._difference_cut(x)
                else:
                    cut = Cut(x, value - self.term(x), self.call("subgradient", x))
                return cut if math.isfinite(cut.value + cut.error + cut.slope @ cut.slope) else None
        return None

    def term_cut(self, v: Vector, step: float) -> Cut:
        """Return the cut of h at prox(v, step). Its error covers the rounding of the slope nearby."""
        p = self.call("prox", v, step)
        slope = (v - p) / step
        return Cut(p, self.term(p), slope, _ROUNDING * float(np.abs(v) @ np.abs(slope)))

    def _difference_cut(self, x: Vector) -> Cut:
        cuts = []
        for shift, step in _DIFFERENCES:
            y = x + shift * (1 + np.abs(x)) * self._rng.standard_normal(x.size)
            cuts.append(self._differences(y, step))
            if cuts[-1].error <= _KINK * (abs(self.value) + self.initial_gap):
                break
        return max(cuts, key=lambda cut: cut.at(x) if math.isfinite(cut.error) else -math.inf)

    def _differences(self, x: Vector, step: float) -> Cut:
        """Differences of order 4. The third and fourth differences show noise and kinks, as the error."""
        value, steps = self.search(x), step * (1 + np.abs(x))
        rises = np.empty((4, x.size))
        for i in range(x.size):
            for row, multiple in enumerate((-2, -1, 1, 2)):
                y = x.copy()
                y[i] += multiple * steps[i]
                rises[row, i] = self.search(y) - value
        slope = np.array([1, -8, 8, -1]) @ rises / (12 * steps)
        roughness = np.abs(np.array([[-1, 2, -2, 1], [1, -4, -4, 1]]) @ rises).sum()
        return Cut(x, value, slope, float(roughness) / step)

    def _gap_of(self, cut: Cut) -> float:
        assumed = cut.at(self.point) - float(np.linalg.norm(cut.slope)) * _REACH * self.size
        gap = self.value - max(self._proven_bounds(cut).values(), default=assumed)
        # A cut above the best value shows rounding errors of that size, or that f is not convex.
        gap = max(gap, cut.at(self.point) - self.value)
        return math.inf if math.isnan(gap) else gap

    def _proven_bounds(self, cut: Cut) -> dict[str, float]:
        constants, length = self._problem.constants, float(np.linalg.norm(cut.slope))
        bounds = {}
        if constants.get("mu"):
            bounds["mu"] = cut.at(cut.point) - length * length / (2 * constants["mu"])
        if "R" in constants:
            bounds["R"] = cut.at(self.start) - length * constants["R"]
        if "D" in constants and "set" in self._problem.shape:
            bounds["D"] = cut.at(self.point) - length * constants["D"]
        if self.has_lmo:
            bounds["the linear oracle"] = cut.at(self.call("lmo", cut.slope))
        return bounds
