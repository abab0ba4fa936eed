"""How small each measure can be before it is only rounding, or the uncertainty of the optimum."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optbench.instances.measures import objective_of
from optbench.instances.reference import Judge

_OPERATIONS = 64
"""The roundings that add up in one number."""
_PROBES = 4


class Resolution:
    """The floors of one problem's measures. Nothing is judged below them."""

    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._rounding = _OPERATIONS * judge.epsilon
        problem = judge.problem
        self._L, self._mu = problem.constants.get("L", 0.0), problem.constants.get("mu", 0.0)
        self._point = problem.start if problem.minimizer is None else problem.minimizer
        self._size = float(np.linalg.norm(self._point))

    def of(self, measure: str, column: Sequence[float]) -> float:
        """Return the floor of a measure, given the values that a run recorded for it."""
        if measure == "gap":
            return self._gap
        if measure == "distance":
            return self._distance
        first = next((abs(value) for value in column if math.isfinite(value) and value), 0.0)
        if measure == "gradient_norm":
            return self._rounding * (first + self._L * self._size)
        return self._rounding * max(first, 1.0 if measure == "violation" else 0.0)

    @cached_property
    def _gap(self) -> float:
        judge = self._judge
        size = abs(judge.f_star) + (abs(judge.initial_gap) if math.isfinite(judge.initial_gap) else 0.0)
        # A step g/L is lost once it is below the spacing of the numbers in x, and then f − f* ≤ ‖g‖²/(2μ).
        stall = (self._rounding * self._L * self._size) ** 2 / (2 * self._mu) if self._mu else 0.0
        return judge.accuracy + self._rounding * size + stall + 16 * self._jitter()

    @cached_property
    def _distance(self) -> float:
        judge, mu = self._judge, self._mu
        if judge.optimum is None or (judge.optimum.kind != "exact" and not mu):
            return math.inf  # nothing ties the reference point to the true minimizer
        size = max(self._size, float(np.linalg.norm(judge.problem.start)))
        rounding = self._rounding * size * max(1.0, self._L / mu if mu else 0.0)
        return rounding if judge.optimum.kind == "exact" else rounding + math.sqrt(2 * self._gap / mu)

    def _jitter(self) -> float:
        """Return how much the objective changes over the nearest floating-point neighbours of a point."""
        objective, rng = objective_of(self._judge.problem), np.random.default_rng(0)
        nudges = [rng.integers(-4, 5, self._point.shape) * self._judge.epsilon for _ in range(_PROBES)]
        try:
            with np.errstate(all="ignore"):
                values = [objective(self._point * (1 + nudge)) for nudge in [np.zeros(1), *nudges]]
        except Exception:  # a neighbour is outside the objective's domain
            return 0.0
        finite = [value for value in values if math.isfinite(value)]
        return max(finite) - min(finite) if finite else 0.0
