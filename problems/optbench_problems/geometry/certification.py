"""Find the optimum of a smooth convex problem on a set or with a term, with a proof of its accuracy."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from optbench import Optimum, Problem, Vector
from optbench.kit.implied import exact_oracle, is_convex
from optbench_problems.geometry import parts
from optbench_problems.numerics.accuracy import EPSILON, TARGET

_CHECK_EVERY = 25
_ROUNDING = 64 * EPSILON  # of the objective, relative to its size; a black box does not say more
_AIM = 1e-3 * TARGET  # iterating beyond the target makes the minimizer, and so R, accurate too
_PATIENCE = 8  # checks without a better bound, after which one that meets the target is accepted


def certify(problem: Problem, *, iterations: int = 5000) -> Problem:
    """Return the problem with a certified optimum and its minimizer, or unchanged if none is found.

    It needs convexity, L, a gradient, `prox` or `project`, and either a set or mu > 0. The error must be
    proved below 1e-11·max(|f*|, f(start) − f*) within the given number of accelerated steps.
    """
    value, gradient = (exact_oracle(problem, kind) for kind in ("value", "gradient"))
    prox, L, mu = _prox(problem), problem.constants.get("L"), problem.constants.get("mu", 0)
    D = problem.constants.get("D", math.inf) if "set" in problem.shape else math.inf
    if problem.optimum is not None or problem.minimizer is not None or not (mu or math.inf > D):
        return problem
    if not (value and gradient and prox and L and is_convex(problem)):
        return problem
    term = problem.composite or (lambda x: 0.0)
    lmo = exact_oracle(problem, "lmo") if problem.composite is None else None
    initial = value(problem.start) + term(problem.start)
    best, stalled = None, 0
    for y, x in islice(_accelerated(gradient, prox, L, problem.start), 0, iterations, _CHECK_EVERY):
        g, length = gradient(x), float(np.linalg.norm(x))
        # The prox step from y to x shows a subgradient of the whole objective at x, up to its rounding.
        slope = float(np.linalg.norm(g - gradient(y) + L * (y - x))) + 4 * EPSILON * L * length
        bounds = [(slope * D, "optimality residual")] if math.inf > D else []
        if mu:
            bounds.append((slope * slope / (2 * mu), "strong convexity"))
        if lmo:
            rounding = 4 * EPSILON * float(np.linalg.norm(g)) * length
            bounds.append((abs(float(np.vdot(g, x - lmo(g)))) + rounding, "duality gap"))
        (gap, basis), smooth, simple = min(bounds), value(x), term(x)
        scale = max(abs(smooth + simple), initial - smooth - simple)
        accuracy = gap + _ROUNDING * (abs(smooth) + abs(simple) + scale)
        stalled += 1
        if accuracy <= TARGET * scale and (best is None or accuracy < best[0].accuracy):
            best, stalled = (Optimum(smooth + simple, "certified", accuracy, basis), x), 0
        if best and (gap <= _AIM * scale or stalled >= _PATIENCE):
            break
    return replace(problem, optimum=best[0], minimizer=best[1]) if best else problem


def _prox(problem: Problem) -> Callable[[Vector, float], Vector] | None:
    if not parts.is_plain(problem):
        return None
    if problem.composite is not None:
        return exact_oracle(problem, "prox")
    project = exact_oracle(problem, "project") if problem.shape else np.asarray
    return project and (lambda v, step: project(v))


def _accelerated(
    gradient: Callable[[Vector], Vector], prox: Callable[[Vector, float], Vector], L: float, x: Vector
) -> Iterator[tuple[Vector, Vector]]:
    """Yield the two ends of each prox step, restarting the momentum as O'Donoghue and Candès 2015 do."""
    y, k = x, 0
    while True:
        previous, x = x, prox(y - gradient(y) / L, 1 / L)
        yield y, x
        k = 0 if np.vdot(y - x, x - previous) > 0 else k + 1
        y = x + k / (k + 3) * (x - previous)
