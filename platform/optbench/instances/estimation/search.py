"""Searches for the lowest value of a problem, with local methods that suit its oracles.

The search shares no code with the methods under comparison. Its work is limited by counts of evaluations, so
the result is repeatable. The time limit is only a safeguard for expensive problems.
"""

import math
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.derived import noiseless, offered_oracles
from optbench.contract.problem import Optimum, Problem
from optbench.instances.measures import FEASIBLE, objective_of, scalar, violation_of

_MAX_SECONDS = 30.0
MAX_EVALUATIONS = 50_000
_SIMPLEX_DIMENSION = 300
"""The largest dimension for Nelder–Mead, and for space dilation after L-BFGS-B."""
DENSE_DIMENSION = 1000
"""The largest dimension for space dilation, which stores an n × n matrix."""
_PERTURBATION = 1e-3
"""The relative size of the random step away from a possible saddle point, and the first prox step."""
_NEGLIGIBLE_DECREASE = 1e-14
"""A smaller relative decrease of the objective does not justify a restart."""
_UNBOUNDED_GROWTH = 1e10
"""The objective appears unbounded below if both the point and −f grow by this factor."""
_SAFETY_FACTOR = 10.0
"""An unconverged search's error is estimated as this multiple of the decrease in its second half."""
_MAX_STALLED_STEPS = 200
"""A stage has converged after this many steps without a lower value."""

Oracles = Mapping[str, Callable[..., Any]]
_Stage = Callable[["Search", Oracles], None]


class LimitReached(Exception):
    """A `Search` has used up its evaluations or its time."""


class Search:
    """Evaluates points, and keeps the best feasible one."""

    def __init__(self, problem: Problem, start: Vector, evaluations: int) -> None:
        self.evaluations = evaluations
        self._objective, self._violation = objective_of(problem), violation_of(problem)
        self._deadline = time.monotonic() + _MAX_SECONDS
        self._shape = start.shape
        self.point, self.value = start, math.inf
        self.history: list[float] = []
        self.left_domain = False

    def __call__(self, flat: Vector) -> float:
        """Return the objective at a point, which may be flattened."""
        if len(self.history) >= self.evaluations or time.monotonic() > self._deadline:
            raise LimitReached
        x = np.array(flat).reshape(self._shape)
        value = self._objective(x)
        if -math.inf < value < self.value and (self._violation is None or self._violation(x) <= FEASIBLE):
            self.point, self.value = x, value
        self.history.append(self.value)
        self.left_domain |= not math.isfinite(value)
        return value

    def evaluate_until_stalled(self, points: Iterator[Vector], max_stalled: int) -> None:
        """Evaluate the points until more than `max_stalled` in a row bring no improvement."""
        stalled = 0
        for x in points:
            before = self.value
            self(x)
            stalled = 0 if self.value < before else stalled + 1
            if stalled > max_stalled:
                return


def exact_oracles(problem: Problem) -> Oracles:
    """Return the oracles that the host can call without noise."""
    return {kind: f for kind, query in offered_oracles(problem).items() if (f := noiseless(query))}


def can_search(problem: Problem) -> bool:
    """Tell whether the problem has a shape and oracles that the search can use."""
    return bool(_stages(problem, exact_oracles(problem)))


def lowest_found(
    problem: Problem, start: Vector, evaluations: int = MAX_EVALUATIONS
) -> tuple[Optimum, Vector] | None:
    """Return the lowest value found from the start and its point, or None if the result is unreliable.

    The accuracy is a guess from the search's progress, which cannot tell a stall from convergence.
    """
    oracles = exact_oracles(problem)
    stages = _stages(problem, oracles)
    search = Search(problem, start, evaluations)
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        reached_limit = False
        try:
            if math.isnan(search(start)):
                return None
            for stage in stages.values():
                # If a stage leaves the problem's domain or overflows, its best point so far is kept.
                with suppress(ArithmeticError, ValueError):
                    stage(search, oracles)
        except LimitReached:
            reached_limit = True
        history = search.history
        # Reject a search that could not leave a non-stationary start: every method would count as solved.
        is_stuck = (
            search.value == history[0] and start is problem.start and not _is_stationary(start, oracles)
        )
    is_far = np.abs(search.point).max() > _UNBOUNDED_GROWTH * (1 + np.abs(start).max())
    appears_unbounded = is_far and search.value < -_UNBOUNDED_GROWTH * (1 + abs(history[0]))
    if not stages or is_stuck or appears_unbounded:
        return None
    # Without convergence, the recent decrease is the only available estimate of the remaining error.
    is_inaccurate = reached_limit or _subgradient in stages.values()
    accuracy = _SAFETY_FACTOR * (history[len(history) // 2] - search.value) if is_inaccurate else 0.0
    if not math.isfinite(search.value + accuracy):
        return None
    return Optimum(
        search.value, "estimated", accuracy, f"the host's own solve: {', '.join(stages)}"
    ), search.point


def _is_stationary(x: Vector, oracles: Oracles) -> bool:
    if "subgradient" not in oracles:
        return x.size <= _SIMPLEX_DIMENSION  # Nelder–Mead has then tried every direction
    g = np.asarray(oracles["subgradient"](x))
    if "prox" in oracles:
        return bool(np.allclose(oracles["prox"](x - g, 1.0), x, rtol=1e-12, atol=1e-12 * np.abs(g).max()))
    return "lmo" in oracles and bool(np.vdot(g, x - oracles["lmo"](g)) <= 0)


def _stages(problem: Problem, oracles: Oracles) -> dict[str, _Stage]:
    n = problem.start.size
    stages: dict[str, _Stage] = {}
    if not problem.shape and ("subgradient" not in oracles or problem.objective is not None):
        stages["L-BFGS-B on differences"] = lambda search, _: _quasi_newton(search, {})
        if n <= _SIMPLEX_DIMENSION:
            stages["Nelder–Mead"] = _nelder_mead
    elif not problem.shape:
        if "gradient" in oracles:
            stages["L-BFGS-B"] = _quasi_newton
        if "gradient" not in oracles or ("L" not in problem.constants and n <= _SIMPLEX_DIMENSION):
            is_small = n <= DENSE_DIMENSION
            stages |= (
                {"space dilation": _space_dilation}
                if is_small
                else {"restarted subgradient steps": _subgradient}
            )
    elif set(problem.shape) <= {"set", "composite"}:
        if {"value", "gradient", "prox"} <= oracles.keys():
            stages["restarted FISTA"] = _proximal
        elif {"subgradient", "prox"} <= oracles.keys():
            stages["restarted subgradient steps"] = _subgradient
        elif {"gradient", "lmo"} <= oracles.keys() and "composite" not in problem.shape:
            stages["Frank–Wolfe"] = lambda search, _: search.evaluate_until_stalled(
                _frank_wolfe(search.point, oracles), MAX_EVALUATIONS
            )
    return stages


def _quasi_newton(search: Search, oracles: Oracles) -> None:
    from scipy.optimize import minimize

    shape, gradient = search.point.shape, oracles.get("gradient")
    jac = "3-point" if gradient is None else lambda x: np.array(gradient(x.reshape(shape)), float).ravel()
    options = {"ftol": 0, "gtol": 0, "maxcor": 30, "maxls": 60, "maxiter": MAX_EVALUATIONS, "maxfun": 10**9}
    for start in _starts(search):
        minimize(search, start.ravel(), jac=jac, method="L-BFGS-B", options=options)
        if search.left_domain and "value" in oracles:  # L-BFGS-B's line search cannot recover from NaN
            search.evaluate_until_stalled(_fista(search.point, oracles), _MAX_STALLED_STEPS)


def _proximal(search: Search, oracles: Oracles) -> None:
    for start in _starts(search):
        search.evaluate_until_stalled(
            _fista(np.array(oracles["prox"](start, _PERTURBATION)), oracles), _MAX_STALLED_STEPS
        )


def _starts(search: Search) -> Iterator[Vector]:
    """Yield restart points: the best point, and a perturbed copy whenever a restart brings no improvement.

    The perturbation escapes a saddle point. The restarts end when the perturbed copy does not help either.
    """
    rng, before = np.random.default_rng(0), math.nan

    def has_improved() -> bool:
        return search.value < before and not math.isclose(search.value, before, rel_tol=_NEGLIGIBLE_DECREASE)

    while math.isnan(before) or has_improved():
        before = search.value
        yield search.point
        if not has_improved():
            x = search.point
            yield x + _PERTURBATION * (1 + np.abs(x)) * rng.standard_normal(x.shape)


def _nelder_mead(search: Search, _: Oracles) -> None:
    from scipy.optimize import minimize

    options = {
        "xatol": 1e-14,
        "fatol": 0,
        "adaptive": search.point.size > 2,
        "maxfev": MAX_EVALUATIONS // 10,
    }
    before = math.nan
    while search.value != before:
        before = search.value
        minimize(search, search.point.ravel(), method="Nelder-Mead", options=options)


def _space_dilation(search: Search, oracles: Oracles) -> None:
    shape, n = search.point.shape, search.point.size

    def subgradient(x: Vector) -> Vector:
        return np.array(oracles["subgradient"](x.reshape(shape)), float).ravel()

    for start in _starts(search):
        points = (x for x, _ in r_algorithm(start.ravel(), subgradient))
        search.evaluate_until_stalled(points, _MAX_STALLED_STEPS + 20 * n)


def r_algorithm(x: Vector, subgradient: Callable[[Vector], Vector]) -> Iterator[tuple[Vector, Vector]]:
    """Yield the points and subgradients of Shor's method, which passes kinks where a line search fails."""
    B, g, step = np.eye(x.size), subgradient(x), 1e-2 * (1 + float(np.linalg.norm(x)))
    while np.isfinite(x).all() and (length := np.linalg.norm(B.T @ g)) > 0:
        direction, new, steps = B @ (B.T @ g) / length, g, 0
        while direction @ new > 0:
            x, steps = x - step * direction, steps + 1
            step *= 1.2 if steps % 3 == 0 else 1
            new = subgradient(x)
            yield x, new
        r, g = B.T @ (new - g), new
        if not r.any():
            return
        B -= (1 - 1 / 3) * np.outer(B @ r, r) / (r @ r)


def _fista(x: Vector, oracles: Oracles) -> Iterator[Vector]:
    y, t, L = x, 1.0, 1.0
    while True:
        if not math.isfinite(value := scalar(oracles["value"](y))):  # the momentum left the domain
            y, t, value = x, 1.0, scalar(oracles["value"](x))
        g = np.array(oracles["gradient"](y))
        L *= 0.9
        while math.isfinite(L):
            new = np.array(oracles["prox"](y - g / L, 1 / L))
            model = value + np.vdot(g, new - y) + L / 2 * np.vdot(new - y, new - y)
            if scalar(oracles["value"](new)) <= model + 1e-15 * abs(value):
                break
            L *= 2
        else:
            return
        t = 1.0 if np.vdot(y - new, new - x) > 0 else t
        t_next = (1 + math.sqrt(1 + 4 * t * t)) / 2
        x, y, t = new, new + (t - 1) / t_next * (new - x), t_next
        yield x


def _subgradient(search: Search, oracles: Oracles) -> None:
    """Take rounds of steps of constant length. Each round starts at the best point and halves the length."""
    rounds = 45
    length = 1 + float(np.linalg.norm(search.point))
    for _ in range(rounds):
        x, length = search.point, length / 2
        for _ in range(search.evaluations // (rounds + 1)):
            g = np.asarray(oracles["subgradient"](x))
            step = length / (float(np.linalg.norm(g)) or 1.0)
            search(x := np.array(oracles["prox"](x - step * g, step)))


def _frank_wolfe(x: Vector, oracles: Oracles) -> Iterator[Vector]:
    for k in range(MAX_EVALUATIONS):
        x = x + 2 / (k + 2) * (oracles["lmo"](oracles["gradient"](x)) - x)
        yield x
