"""Computes the measures of a point, such as its value and violation, without noise or counted calls."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from optbench.contract.arrays import EPSILON, Vector
from optbench.contract.derived import noiseless, offered_oracles
from optbench.contract.problem import Problem

FEASIBLE = 1e-9
"""The relative violation up to which a point counts as feasible."""
_ROUNDING = 16 * EPSILON

Measure = Callable[[Vector], float]


def objective_of(problem: Problem) -> Measure:
    """Return the objective function, including any composite term."""
    if problem.objective is not None:
        whole = problem.objective
        return lambda x: scalar(whole(x))
    value, term = noiseless(offered_oracles(problem)["value"]), problem.composite
    if value is None:
        raise ValueError("a noisy value cannot be measured: give its Query exact=, or give objective=")
    if term is None:
        return lambda x: scalar(value(x))
    return lambda x: scalar(value(x)) + scalar(term(x))


def violation_of(problem: Problem) -> Measure | None:
    """Return the relative violation, if the problem has constraints and a way to check them."""
    if problem.violation is not None:
        stated = problem.violation
        return lambda x: scalar(stated(x))
    if "set" not in problem.shape:
        return None
    oracles = offered_oracles(problem)
    if project := noiseless(oracles.get("project")):

        def distance_to_set(x: Vector) -> float:
            nearest = project(x.copy())
            # Each entry is judged against its own size. A huge entry excuses only its rounding in the others.
            sizes = 1 + np.abs(nearest) + _ROUNDING / FEASIBLE * np.max(np.abs(nearest))
            return float(np.max(np.abs(x - nearest) / sizes))

        return distance_to_set
    if separate := noiseless(oracles.get("separate")):
        # A separation oracle gives no distance. To allow for rounding, also try x moved slightly towards
        # the start.
        return lambda x: float(all(separate(y) is not None for y in (x, x + FEASIBLE * (problem.start - x))))
    return None


def measures_of(problem: Problem, *, gradient_norm: bool = False) -> dict[str, Measure]:
    """Return the measures that are recorded at each iterate, by name. The gradient norm is expensive."""
    measures = {"value": objective_of(problem)}
    if violation := violation_of(problem):
        measures["violation"] = violation
    if (minimizer := problem.minimizer) is not None:
        measures["distance"] = lambda x: _norm(x - minimizer)
    if gradient_norm and (gradient := noiseless(offered_oracles(problem).get("gradient"))):
        measures["gradient_norm"] = lambda x: _norm(np.asarray(gradient(x), dtype=np.float64))
    return measures | {name: _as_scalar(measure) for name, measure in problem.measures.items()}


def is_feasible(measured: Mapping[str, float]) -> bool:
    """Tell whether the point with these measures counts as feasible."""
    return measured.get("violation", 0.0) <= FEASIBLE


def scalar(number: object) -> float:
    """Return a number, or the one number in an array, as a float."""
    if isinstance(number, float):
        return float(number)
    array = np.asarray(number)
    if array.size != 1 or array.dtype.kind not in "fiub":
        got = f"an array of shape {array.shape}" if array.ndim else repr(number)
        raise TypeError(f"expected one real number, got {got}")
    return float(array.item())


def _norm(v: Vector) -> float:
    """Return ‖v‖₂, in a third of the time that np.linalg.norm takes on short vectors."""
    return math.sqrt(np.vdot(v, v))


def _as_scalar(measure: Measure) -> Measure:
    return lambda x: scalar(measure(x))
