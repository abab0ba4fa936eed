"""Estimates f* and a minimizer to high accuracy, for a problem that states neither."""

import math
import warnings
from contextlib import suppress

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.derived import true_properties
from optbench.contract.problem import Optimum, Problem
from optbench.instances.reference_bracket import Bracket
from optbench.instances.reference_refining import refine
from optbench.instances.reference_search import LimitReached, lowest_found

_COARSEST = 1e-2
"""f* is not known if its accuracy is above this share of f(start) − f*."""
_NEGLIGIBLE = 10.0
"""A value replaces that of the search only if it is lower by this multiple of the accuracy aimed at."""


def estimate(problem: Problem, start: Vector) -> tuple[Optimum, Vector] | None:
    """Return an estimate of f* and its point, or None if f* is not known.

    On a convex problem, the accuracy is the distance to a lower bound. On any other, it is a guess.
    """
    found = lowest_found(problem, start)
    if found is None or "convex" not in true_properties(problem):
        return found
    value, point, basis = float(found[0].value), found[1], found[0].basis
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        bracket = Bracket(problem, point)
        with suppress(LimitReached):
            refine(bracket)
        if bracket.value < value - _NEGLIGIBLE * bracket.goal:
            value, point, basis = bracket.value, bracket.point.reshape(start.shape), f"{basis}, refined"
        accuracy = value - bracket.value + bracket.gap
        is_useful = accuracy <= max(_COARSEST * bracket.initial_gap, _NEGLIGIBLE * bracket.goal)
        if not is_useful or not math.isfinite(accuracy) or bracket.runs_away:
            return None
        return Optimum(value, "estimated", accuracy, f"{basis}; lower bound from {bracket.basis}"), point
