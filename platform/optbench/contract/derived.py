"""Derives the oracles, constants and properties that follow from those that a problem states."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from optbench.contract.arrays import Vector
from optbench.contract.costs import counted_as
from optbench.contract.geometry import Euclidean
from optbench.contract.oracle import Model
from optbench.contract.problem import Deferred, Optimum, Problem, Query

_Counts = Mapping[str, int | Callable[..., int]]

_NORM_DEPENDENT = ("L", "mu", "M", "D", "nu", "L_nu", "L2", "L3")


def offered_oracles(problem: Problem) -> dict[str, Query]:
    """Return the problem's stated and implied oracles, each with its `counts` filled in."""
    oracles = {
        kind: oracle if isinstance(oracle, Query) else Query(oracle)
        for kind, oracle in problem.oracles.items()
    }
    _add_derivatives(oracles)
    _add_prox_oracles(oracles, problem)
    if "quadratic" in problem.properties and "hessian" in oracles:
        oracles.setdefault("third", Query(lambda x, v: np.zeros_like(v)))
    return {
        kind: query if query.counts is not None else replace(query, counts=dict.fromkeys(counted_as(kind), 1))
        for kind, query in oracles.items()
    }


def noiseless(query: Query | None) -> Callable[..., Any] | None:
    """Return the oracle's function without noise, for the host's measurements, or None if there is none."""
    if query is None:
        return None
    return query.exact if query.noise or query.random else query.function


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
    """Return the stated constants, and those that follow from them and from the minimizer.

    The constants refer to the Euclidean norm, or with `own_geometry` to the norm of the problem's geometry.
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


def knowledge(problem: Problem, *, own_geometry: bool) -> dict[str, Any]:
    """Return what a method may be told about a problem, by name. Guarantees read the same entries."""
    known = {
        **problem.structure,
        **true_constants(problem, own_geometry=own_geometry),
        "start": problem.start,
        "dimension": problem.start.size,
        "geometry": problem.geometry or Euclidean(),
    }
    optimum = problem.optimum.value if isinstance(problem.optimum, Optimum) else problem.optimum
    if optimum is not None and not isinstance(optimum, str) and math.isfinite(optimum):
        known["optimum"] = float(optimum)
    return known


def declared_model(needs: Iterable[str], known: Mapping[str, Any]) -> Model:
    """Return the model with the entries that `needs` lists. `Deferred` structure is built here."""
    declared = {need: known[need] for need in needs if need in known}
    declared |= {need: item.build() for need, item in declared.items() if isinstance(item, Deferred)}
    return Model(declared, start=np.array(known["start"], order="C"), dimension=known["dimension"])


def _add_derivatives(oracles: dict[str, Query]) -> None:
    if "value_and_gradient" in oracles:
        oracles.setdefault("value", _part_of_pair(oracles["value_and_gradient"], 0))
        oracles.setdefault("gradient", _part_of_pair(oracles["value_and_gradient"], 1))
    elif "value" in oracles and "gradient" in oracles:
        oracles["value_and_gradient"] = _value_and_gradient(oracles["value"], oracles["gradient"])
    if "gradient" in oracles:
        oracles.setdefault("subgradient", oracles["gradient"])
        oracles.setdefault("directional_derivative", _directional_derivative(oracles["gradient"]))


def _add_prox_oracles(oracles: dict[str, Query], problem: Problem) -> None:
    shape = frozenset(problem.shape)
    if shape <= {"composite"}:
        oracles.setdefault("project", Query(lambda v: v))
    if not shape:
        oracles.setdefault("prox", Query(lambda v, step: v))
        oracles.setdefault("separate", Query(lambda x: None, counts={}))
    elif "composite" not in shape and "project" in oracles:
        oracles.setdefault("prox", _with_arguments(oracles["project"], lambda v, step: (v,)))
    if problem.geometry is None and "prox" in oracles:
        oracles.setdefault(
            "mirror", _with_arguments(oracles["prox"], lambda x, g, step: (x - step * g, step))
        )


def _with_arguments(source: Query, convert: Callable[..., tuple[Any, ...]]) -> Query:
    """Return an oracle that converts its arguments and calls the source. It keeps the counts and noise."""

    def converted(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, rng: np.random.Generator | None = None, **named: Any) -> Any:
            return function(*convert(*arguments, **named), **({} if rng is None else {"rng": rng}))

        return call

    counts = source.counts and {kind: converted(n) if callable(n) else n for kind, n in source.counts.items()}
    exact = source.exact and converted(source.exact)
    return replace(source, function=converted(source.function), exact=exact, counts=counts)


def _part_of_pair(pair: Query, index: int) -> Query:
    def pick(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda x, **rng: function(x, **rng)[index]

    return replace(pair, function=pick(pair.function), exact=pair.exact and pick(pair.exact), counts=None)


def _directional_derivative(gradient: Query) -> Query:
    def along_direction(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda x, direction, **rng: float(np.vdot(function(x, **rng), direction))

    exact = gradient.exact and along_direction(gradient.exact)
    return replace(gradient, function=along_direction(gradient.function), exact=exact, counts=None)


def _value_and_gradient(value: Query, gradient: Query) -> Query:
    f, g = value.function, gradient.function
    noise = {**value.noise, **gradient.noise}
    counts = _added(
        {"value": 1} if value.counts is None else value.counts,
        {"gradient": 1} if gradient.counts is None else gradient.counts,
    )
    if not (value.random or gradient.random):
        return Query(lambda x: (f(x), g(x)), noise=noise, counts=counts)

    def draw(x: Vector, *, rng: np.random.Generator) -> tuple[float, Vector]:
        return f(x, rng=rng) if value.random else f(x), g(x, rng=rng) if gradient.random else g(x)

    return Query(draw, random=True, noise=noise, counts=counts)


def _added(first: _Counts, second: _Counts) -> _Counts:
    """Return the counts of two calls at one point."""

    def total(numbers: tuple[int | Callable[..., int], ...]) -> int | Callable[..., int]:
        if any(map(callable, numbers)):
            return lambda x: sum(number(x) if callable(number) else number for number in numbers)
        return sum(number for number in numbers if not callable(number))

    return {kind: total((first.get(kind, 0), second.get(kind, 0))) for kind in {**first, **second}}
