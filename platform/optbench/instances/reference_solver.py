"""The host's own high-accuracy solve, for a problem that does not state its optimum.

It shares no code with the methods under comparison. Its limits are counts, so its result is repeatable; the
limit on time is a backstop for expensive problems.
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

_SECONDS = 30.0
_EVALUATIONS = 50_000
_SIMPLEX_DIMENSION = 300
_DENSE_DIMENSION = 1000
_NUDGE = 1e-3
_NEGLIGIBLE = 1e-14
_ASTRONOMICAL = 1e10
"""A search whose point and value grow to so many times the first is taken to fall for ever."""
_CAUTION = 10.0
_PATIENCE = 200
"""Steps without a better value after which an iteration has converged."""

_Oracles = Mapping[str, Callable[..., Any]]
_Stage = Callable[["_Search", _Oracles], None]


class _Spent(Exception):
    pass


class _Search:
    """Evaluates points, and keeps the best feasible one."""

    def __init__(self, problem: Problem, start: Vector, evaluations: int) -> None:
        self.evaluations = evaluations
        self._objective, self._violation = objective_of(problem), violation_of(problem)
        self._deadline = time.monotonic() + _SECONDS
        self._shape = start.shape
        self.point, self.value = start, math.inf
        self.history: list[float] = []
        self.left_domain = False

    def __call__(self, flat: Vector) -> float:
        if len(self.history) >= self.evaluations or time.monotonic() > self._deadline:
            raise _Spent
        x = np.array(flat).reshape(self._shape)
        value = self._objective(x)
        if -math.inf < value < self.value and (self._violation is None or self._violation(x) <= FEASIBLE):
            self.point, self.value = x, value
        self.history.append(self.value)
        self.left_domain |= not math.isfinite(value)
        return value

    def follow(self, points: Iterator[Vector], patience: int) -> None:
        """Evaluate the points until they stop improving."""
        idle = 0
        for x in points:
            before = self.value
            self(x)
            idle = 0 if self.value < before else idle + 1
            if idle > patience:
                return


def estimate(
    problem: Problem, start: Vector, evaluations: int = _EVALUATIONS
) -> tuple[Optimum, Vector] | None:
    """Return the lowest value found from the start and its point, or None if that cannot be trusted."""
    oracles = {kind: f for kind, query in offered_oracles(problem).items() if (f := noiseless(query))}
    stages = _stages(problem, oracles)
    search = _Search(problem, start, evaluations)
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        is_spent = False
        try:
            if math.isnan(search(start)):
                return None
            for stage in stages.values():
                # A stage that leaves the problem's domain, or overflows, has still improved what it could.
                with suppress(ArithmeticError, ValueError):
                    stage(search, oracles)
        except _Spent:
            is_spent = True
        history = search.history
        # A search that could not move proves nothing: it would make every method solve the problem at once.
        is_stuck = (
            search.value == history[0] and start is problem.start and not _is_stationary(start, oracles)
        )
    is_far = np.abs(search.point).max() > _ASTRONOMICAL * (1 + np.abs(start).max())
    runs_off = is_far and search.value < -_ASTRONOMICAL * (1 + abs(history[0]))
    if not stages or is_stuck or runs_off:
        return None
    # What the later work gained is the only guide to what is left to gain.
    is_crude = is_spent or _subgradient in stages.values()
    accuracy = _CAUTION * (history[len(history) // 2] - search.value) if is_crude else 0.0
    if not math.isfinite(search.value + accuracy):
        return None
    return Optimum(
        search.value, "estimated", accuracy, f"the host's own solve: {', '.join(stages)}"
    ), search.point


def _is_stationary(x: Vector, oracles: _Oracles) -> bool:
    if "subgradient" not in oracles:
        return x.size <= _SIMPLEX_DIMENSION  # where the search has tried every direction
    g = np.asarray(oracles["subgradient"](x))
    if "prox" in oracles:
        return bool(np.allclose(oracles["prox"](x - g, 1.0), x, rtol=1e-12, atol=1e-12 * np.abs(g).max()))
    return "lmo" in oracles and bool(np.vdot(g, x - oracles["lmo"](g)) <= 0)


def _stages(problem: Problem, oracles: _Oracles) -> dict[str, _Stage]:
    n = problem.start.size
    stages: dict[str, _Stage] = {}
    if not problem.shape and ("subgradient" not in oracles or problem.objective is not None):
        stages["L-BFGS-B on differences"] = lambda search, _: _quasi_newton(search, {})
        if n <= _SIMPLEX_DIMENSION:
            stages["Nelder–Mead"] = _simplex
    elif not problem.shape:
        if "gradient" in oracles:
            stages["L-BFGS-B"] = _quasi_newton
        if "gradient" not in oracles or ("L" not in problem.constants and n <= _SIMPLEX_DIMENSION):
            is_small = n <= _DENSE_DIMENSION
            stages |= (
                {"space dilation": _dilation} if is_small else {"restarted subgradient steps": _subgradient}
            )
    elif set(problem.shape) <= {"set", "composite"}:
        if {"value", "gradient", "prox"} <= oracles.keys():
            stages["restarted FISTA"] = _proximal
        elif {"subgradient", "prox"} <= oracles.keys():
            stages["restarted subgradient steps"] = _subgradient
        elif {"gradient", "lmo"} <= oracles.keys() and "composite" not in problem.shape:
            stages["Frank–Wolfe"] = lambda search, _: search.follow(
                _frank_wolfe(search.point, oracles), _EVALUATIONS
            )
    return stages


def _quasi_newton(search: _Search, oracles: _Oracles) -> None:
    from scipy.optimize import minimize

    shape, gradient = search.point.shape, oracles.get("gradient")
    slope = "3-point" if gradient is None else lambda x: np.array(gradient(x.reshape(shape)), float).ravel()
    options = {"ftol": 0, "gtol": 0, "maxcor": 30, "maxls": 60, "maxiter": _EVALUATIONS, "maxfun": 10**9}
    for start in _starts(search):
        minimize(search, start.ravel(), jac=slope, method="L-BFGS-B", options=options)
        if search.left_domain and "value" in oracles:  # its line search cannot back away from NaN
            search.follow(_fista(search.point, oracles), _PATIENCE)


def _proximal(search: _Search, oracles: _Oracles) -> None:
    for start in _starts(search):
        search.follow(_fista(np.array(oracles["prox"](start, _NUDGE)), oracles), _PATIENCE)


def _starts(search: _Search) -> Iterator[Vector]:
    """Yield the best point for as long as that gains, and then one beside it, in case it is a saddle."""
    rng, before = np.random.default_rng(0), math.nan

    def has_gained() -> bool:
        return search.value < before and not math.isclose(search.value, before, rel_tol=_NEGLIGIBLE)

    while math.isnan(before) or has_gained():
        before = search.value
        yield search.point
        if not has_gained():
            yield search.point + _NUDGE * (1 + np.abs(search.point)) * rng.standard_normal(search.point.shape)


def _simplex(search: _Search, _: _Oracles) -> None:
    from scipy.optimize import minimize

    options = {"xatol": 1e-14, "fatol": 0, "adaptive": search.point.size > 2, "maxfev": _EVALUATIONS // 10}
    before = math.nan
    while search.value != before:
        before = search.value
        minimize(search, search.point.ravel(), method="Nelder-Mead", options=options)


def _dilation(search: _Search, oracles: _Oracles) -> None:
    """Shor's r-algorithm, which gets past the kinks at which a quasi-Newton line search gives up."""
    shape, n = search.point.shape, search.point.size

    def subgradient(x: Vector) -> Vector:
        return np.array(oracles["subgradient"](x.reshape(shape)), float).ravel()

    def points(x: Vector) -> Iterator[Vector]:
        B, g, step = np.eye(n), subgradient(x), 1e-2 * (1 + float(np.linalg.norm(x)))
        while np.isfinite(x).all() and (length := np.linalg.norm(B.T @ g)) > 0:
            direction, new, steps = B @ (B.T @ g) / length, g, 0
            while direction @ new > 0:
                x, steps = x - step * direction, steps + 1
                step *= 1.2 if steps % 3 == 0 else 1
                new = subgradient(x)
                yield x
            r, g = B.T @ (new - g), new
            if not r.any():
                return
            B -= (1 - 1 / 3) * np.outer(B @ r, r) / (r @ r)

    for start in _starts(search):
        search.follow(points(start.ravel()), _PATIENCE + 20 * n)


def _fista(x: Vector, oracles: _Oracles) -> Iterator[Vector]:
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


def _subgradient(search: _Search, oracles: _Oracles) -> None:
    """Rounds of steps of one length, each from the best point so far and half as long as the last."""
    rounds = 45
    length = 1 + float(np.linalg.norm(search.point))
    for _ in range(rounds):
        x, length = search.point, length / 2
        for _ in range(search.evaluations // (rounds + 1)):
            g = np.asarray(oracles["subgradient"](x))
            step = length / (float(np.linalg.norm(g)) or 1.0)
            search(x := np.array(oracles["prox"](x - step * g, step)))


def _frank_wolfe(x: Vector, oracles: _Oracles) -> Iterator[Vector]:
    for k in range(_EVALUATIONS):
        x = x + 2 / (k + 2) * (oracles["lmo"](oracles["gradient"](x)) - x)
        yield x
