"""Estimates f* and a minimizer to high accuracy, for a problem that states neither."""

import math
import warnings

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.derived import true_properties
from optbench.contract.problem import Optimum, Problem
from optbench.instances.estimation.bracket import Bracket
from optbench.instances.estimation.refining import refine
from optbench.instances.estimation.search import can_search, lowest_found

_COARSEST = 1e-2
"""f* is not known if its accuracy is above this share of f(start) − f*."""
_NEGLIGIBLE = 10.0
"""An error of this multiple of the accuracy aimed at is negligible."""
_ROUNDING = 1e-3
"""This share of the accuracy aimed at, a few machine epsilons, covers the rounding of the values."""
_FINE = 1e-8
"""The search's value is kept up to this relative error, if the search itself stated as much."""


def estimate(problem: Problem, start: Vector) -> tuple[Optimum, Vector] | None:
    """Return an estimate of f* and its point, or None if f* is not known.

    On a convex problem, the accuracy is the distance to a lower bound. On any other, it is a guess.
    """
    found = lowest_found(problem, start)
    if "convex" not in true_properties(problem) or not can_search(problem):
        return found
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        # The search may have failed to leave a kink, or followed rounding errors along a flat direction.
        if found is None or (bracket := Bracket(problem, found[1])).is_far:
            bracket, found = Bracket(problem, start), None
        if not math.isfinite(bracket.value) or not refine(bracket):
            return None
        value, point, basis = bracket.value, bracket.point.reshape(start.shape), "the host's own solve"
        if found:
            basis = found[0].basis
            # A search that was right keeps its value, which is part of the problem's fingerprint.
            allowed = min(found[0].accuracy, _FINE * bracket.initial_gap) + _NEGLIGIBLE * bracket.goal
            if float(found[0].value) <= value + allowed:
                value, point = float(found[0].value), found[1]
            else:
                basis += ", refined"
        accuracy = value - bracket.value + bracket.gap + _ROUNDING * bracket.goal
        is_useful = accuracy <= max(_COARSEST * bracket.initial_gap, _NEGLIGIBLE * bracket.goal)
        if not is_useful or not math.isfinite(accuracy) or bracket.runs_away:
            return None
        return Optimum(value, "estimated", accuracy, f"{basis}; lower bound from {bracket.basis}"), point
