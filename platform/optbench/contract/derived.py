"""Everything that a problem offers: what it states, and what follows from that."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.geometry import Euclidean
from optbench.contract.problem import Problem, Query

_NORM_DEPENDENT = ("L", "mu", "M", "D", "nu", "L_nu", "L2", "L3")


def offered_oracles(problem: Problem) -> dict[str, Query]:
    """Return the problem's oracles with those that they imply, each saying what it counts as."""
    oracles = {
        kind: oracle if isinstance(oracle, Query) else Query(oracle)
        for kind, oracle in problem.oracles.items()
    }
    _add_derivatives(oracles)
    _add_steps(oracles, problem)
    if "quadratic" in problem.properties and "hessian" in oracles:
        oracles.setdefault("third", Query(lambda x, v: np.zeros_like(v)))
    usual = {"value_and_gradient": {"value": 1, "gradient": 1}, "mirror": {"prox": 1}}
    return {
        kind: query if query.counts is not None else replace(query, counts=usual.get(kind, {kind: 1}))
        for kind, query in oracles.items()
    }


def noiseless(query: Query | None) -> Callable[..., Any] | None:
    """Return the function through which the host may measure, if the oracle has one."""
    if query is None:
        return None
    return query.exact if query.noise or query.random else query.function


def call_cost(problem: Problem, kind: str) -> float:
    """Return the cost of one call, in gradients."""
    n = problem.start.size
    usual = {
        "hessian": n,
        "component_gradient": 1 / problem.constants.get("components", 1),
        "partial_derivative": 1 / n,
        "prox": 0,
        "project": 0,
    }
    return float(problem.costs.get(kind, usual.get(kind, 1)))


def true_properties(problem: Problem) -> frozenset[str]:
    """Return the stated properties with those that follow from the constants and the shape."""
    properties = {*problem.properties, *problem.shape}
    if problem.constants.get("mu", 0) > 0:
        properties.add("strongly-convex")
    if "strongly-convex" in properties:
        properties.add("convex")
    if "L" in problem.constants or "L" in problem.geometry_constants:
        properties.add("smooth")
    if not problem.shape:
        properties.add("unconstrained")
    return frozenset(properties)


def true_constants(problem: Problem, *, own_geometry: bool = False) -> dict[str, float]:
    """Return the stated constants with those that follow from them and from the minimizer.

    They are Euclidean unless `own_geometry` asks for those of the problem's geometry.
    """
    constants = dict(problem.constants)
    geometry = problem.geometry if own_geometry else None
    if geometry is not None:
        constants = {name: value for name, value in constants.items() if name not in _NORM_DEPENDENT}
        constants |= problem.geometry_constants
    if "convex" in true_properties(problem):
        constants.setdefault("mu", 0.0)
    if "quadratic" in problem.properties:
        constants = constants | {name: constants.get(name, 0.0) for name in ("L2", "L3")}
    if problem.minimizer is not None:
        constants.setdefault("R", float(np.linalg.norm(problem.start - problem.minimizer)))
        constants.setdefault("Theta", (geometry or Euclidean()).divergence(problem.minimizer, problem.start))
    elif "R" in constants and geometry is None:
        constants.setdefault("Theta", constants["R"] ** 2 / 2)
    return constants


def _add_derivatives(oracles: dict[str, Query]) -> None:
    if "value_and_gradient" in oracles:
        oracles.setdefault("value", _part(oracles["value_and_gradient"], 0))
        oracles.setdefault("gradient", _part(oracles["value_and_gradient"], 1))
    elif "value" in oracles and "gradient" in oracles:
        oracles["value_and_gradient"] = _both(oracles["value"], oracles["gradient"])
    if "gradient" in oracles:
        oracles.setdefault("subgradient", replace(oracles["gradient"], counts=None))
        oracles.setdefault("directional_derivative", _along(oracles["gradient"]))


def _add_steps(oracles: dict[str, Query], problem: Problem) -> None:
    shape = frozenset(problem.shape)
    if shape <= {"composite"}:
        oracles.setdefault("project", Query(lambda v: v))
    if not shape:
        oracles.setdefault("prox", Query(lambda v, step: v))
        oracles.setdefault("separate", Query(lambda x: None, counts={}))
    elif "composite" not in shape and "project" in oracles:
        project = oracles["project"].function
        oracles.setdefault("prox", Query(lambda v, step: project(v)))
    if problem.geometry is None and "prox" in oracles:
        prox = oracles["prox"].function
        oracles.setdefault("mirror", Query(lambda x, g, step: prox(x - step * g, step)))


def _part(both: Query, index: int) -> Query:
    def pick(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda x, **rng: function(x, **rng)[index]

    return replace(both, function=pick(both.function), exact=both.exact and pick(both.exact), counts=None)


def _along(gradient: Query) -> Query:
    def project(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda x, direction, **rng: float(np.vdot(function(x, **rng), direction))

    exact = gradient.exact and project(gradient.exact)
    return replace(gradient, function=project(gradient.function), exact=exact, counts=None)


def _both(value: Query, gradient: Query) -> Query:
    f, g = value.function, gradient.function
    noise = {**value.noise, **gradient.noise}
    if not (value.random or gradient.random):
        return Query(lambda x: (f(x), g(x)), noise=noise)

    def draw(x: Vector, *, rng: np.random.Generator) -> tuple[float, Vector]:
        return f(x, rng=rng) if value.random else f(x), g(x, rng=rng) if gradient.random else g(x)

    return Query(draw, random=True, noise=noise)
