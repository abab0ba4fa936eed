"""Estimates the rounding level of each measure. Smaller values are rounding error, or the error of f*."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optbench.instances.measures import objective_of
from optbench.instances.reference import Reference

_OPERATIONS = 64
"""The number of rounding errors that may add up in one measure."""
_NEIGHBOURS = 4
"""The number of nearby points at which the objective's rounding error is sampled."""


class Resolution:
    """The rounding levels of one problem's measures. No bound is tested below them."""

    def __init__(self, reference: Reference) -> None:
        self._reference = reference
        self._rounding = _OPERATIONS * reference.epsilon
        problem = reference.problem
        self._L, self._mu = problem.constants.get("L", 0.0), problem.constants.get("mu", 0.0)
        self._point = problem.start if problem.minimizer is None else problem.minimizer
        self._size = float(np.linalg.norm(self._point))

    def of(self, measure: str, column: Sequence[float]) -> float:
        """Return the rounding level of a measure, given the values that a run recorded for it."""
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
        reference = self._reference
        size = abs(reference.f_star) + (
            abs(reference.initial_gap) if math.isfinite(reference.initial_gap) else 0.0
        )
        # A step g/L below the floating-point spacing of x leaves x unchanged. There f − f* ≤ ‖g‖²/(2μ).
        stall = (self._rounding * self._L * self._size) ** 2 / (2 * self._mu) if self._mu else 0.0
        return reference.accuracy + self._rounding * size + stall + 16 * self._objective_noise()

    @cached_property
    def _distance(self) -> float:
        reference, mu = self._reference, self._mu
        if reference.optimum is None or (reference.optimum.kind != "exact" and not mu):
            return math.inf  # the reference point may be arbitrarily far from the true minimizer
        size = max(self._size, float(np.linalg.norm(reference.problem.start)))
        rounding = self._rounding * size * max(1.0, self._L / mu if mu else 0.0)
        return rounding if reference.optimum.kind == "exact" else rounding + math.sqrt(2 * self._gap / mu)

    def _objective_noise(self) -> float:
        """Return how much the objective changes over the nearest floating-point neighbours of a point."""
        objective, rng = objective_of(self._reference.problem), np.random.default_rng(0)
        shifts = [
            rng.integers(-4, 5, self._point.shape) * self._reference.epsilon for _ in range(_NEIGHBOURS)
        ]
        try:
            with np.errstate(all="ignore"):
                values = [objective(self._point * (1 + shift)) for shift in [np.zeros(1), *shifts]]
        except Exception:  # a neighbour is outside the objective's domain
            return 0.0
        finite = [value for value in values if math.isfinite(value)]
        return max(finite) - min(finite) if finite else 0.0
