"""Put a problem on a set, or add a term to it."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from optbench import InputError, Problem, Query, Vector
from optbench.kit import regions
from optbench.kit.implied import exact_oracle
from optbench_problems.geometry import parts
from optbench_problems.geometry.boxes import Box
from optbench_problems.geometry.convex_set import FEASIBLE, ConvexSet
from optbench_problems.geometry.joint_prox import coordinate_prox, joint_prox
from optbench_problems.geometry.parts import only
from optbench_problems.geometry.terms import Term
from optbench_problems.numerics.notes import without_outdated_notes

_NO_PROX = "no exact prox is known for this term on this set, so none is offered"


def constrain(problem: Problem, region: ConvexSet, *, start: Vector | None = None) -> Problem:
    """Return the problem over a set, with the set's oracles, constants, structure and properties.

    The function's derivatives and their constants are kept, and M follows from L. The minimizer and the
    optimum are kept if the minimizer lies in the set. All else is dropped: add what you know to be true with
    `dataclasses.replace`, and find an unknown optimum with `certify`.

    Args:
        problem: One with no set or constraints. A set of matrices reads a vector by rows.
        region: The set.
        start: A point of the set; by default the problem's start if that is one, else the set's centre. A
            vertex of a polytope, such as `region.lmo(g)`, gives the property "vertex-start".
    """
    parts.require_plain(problem, "a set", ("composite",))
    shape = problem.start.shape
    if region.centre.shape != shape and shape != (region.centre.size,):
        raise InputError(f"the set's points have shape {region.centre.shape}, but the problem's have {shape}")
    steps = {kind: _reading(region, shape, kind) for kind in parts.SET_ORACLES if hasattr(region, kind)}
    violation, centre = _reading(region, shape, "violation"), region.centre.reshape(shape)
    if start is None:
        start = problem.start if violation(problem.start) <= FEASIBLE else centre
    elif start.shape != shape or not violation(start) <= FEASIBLE:
        raise InputError("the start is not a point of the set")
    properties = {*parts.function_properties(problem), *region.properties}
    if "polytope" in properties and parts.is_vertex(steps["lmo"], start, centre):
        properties.add("vertex-start")
    solved = problem.minimizer is not None and violation(problem.minimizer) <= FEASIBLE
    structure = _structure(region, shape)
    constrained = Problem(
        start=start,
        oracles={**only(problem.oracles, parts.FUNCTION_ORACLES), **steps},
        constants=_with_gradient_bound(problem, structure["ball"]) | region.constants(),
        properties=properties,
        minimizer=problem.minimizer if solved else None,
        optimum=problem.optimum if solved else None,
        composite=problem.composite,
        violation=violation,
        structure=parts.function_structure(problem) | structure,
        costs=only(problem.costs, parts.FUNCTION_ORACLES),
        maximize=problem.maximize,
        notes=problem.notes,
    )
    return _finished(without_outdated_notes(problem, constrained, "minimizer"))


def penalize(problem: Problem, term: Term) -> Problem:
    """Return the problem with a composite term added, and with its `prox` wherever that is exact.

    The function's derivatives and their constants are kept, and so is the set. All else is dropped, the
    minimizer and the optimum too. A start outside the term's domain is moved into it.
    """
    if problem.composite is not None:
        raise InputError("the problem has a composite term already, and the prox of a sum is not known")
    parts.require_plain(problem, "a term", ("set",))
    on_set = "set" in problem.shape  # without one, a ball or a box encloses only the old minimizer
    penalized = Problem(
        start=problem.start,
        oracles=only(problem.oracles, (*parts.FUNCTION_ORACLES, *parts.SET_ORACLES)),
        constants=parts.function_constants(problem) | only(problem.constants, parts.SET_CONSTANTS * on_set),
        properties=parts.function_properties(problem) | {*problem.properties} & {*parts.SET_PROPERTIES},
        composite=term.value,
        shape=problem.shape,
        violation=problem.violation,
        structure=parts.function_structure(problem) | only(problem.structure, parts.SET_STRUCTURE * on_set),
        costs=only(problem.costs, (*parts.FUNCTION_ORACLES, *parts.SET_ORACLES)),
        maximize=problem.maximize,
        notes=problem.notes,
    )
    return _finished(without_outdated_notes(problem, penalized, "minimizer"))


def with_coordinate_prox(problem: Problem) -> Problem:
    """Add `coordinate_prox` if there are partial derivatives, and the term and the set split by entries."""
    term, region = parts.term_of(problem), parts.set_of(problem)
    box = region if isinstance(region, Box) else None
    separable = {*(["set"] if box else []), *(["composite"] if term and term.separable else [])}
    if "partial_derivative" not in problem.oracles or {*problem.shape} - separable:
        return problem
    query = Query(coordinate_prox(term, box), counts={"prox": 1} if separable else {})
    return replace(problem, oracles={**problem.oracles, "coordinate_prox": query})


def _finished(problem: Problem) -> Problem:
    """Add the prox that the term and the set have together, and see that the start has a finite objective."""
    if problem.composite is not None:
        term, region = parts.term_of(problem), parts.set_of(problem)
        project = exact_oracle(problem, "project")
        prox = joint_prox(term, region, project) if "set" in problem.shape else term and term.prox
        if prox:
            problem = replace(problem, oracles={**problem.oracles, "prox": prox})
        else:
            problem = replace(problem, notes=(*problem.notes, _NO_PROX))
        if problem.composite and problem.composite(problem.start) == math.inf:
            centre = region.centre.reshape(problem.start.shape) if region else problem.start
            inside = prox(problem.start, 1.0) if prox else centre
            problem = replace(problem, start=inside, properties={*problem.properties} - {"vertex-start"})
    for function in (problem.composite, exact_oracle(problem, "value")):
        if function and not math.isfinite(function(problem.start)):
            raise InputError("no start was found in the set at which the objective is finite")
    return with_coordinate_prox(problem)


def _reading(region: ConvexSet, shape: tuple[int, ...], name: str) -> Callable[[Vector], Any]:
    """Return a method of the set, for points of the problem's shape."""
    return getattr(region, name) if region.centre.shape == shape else parts.ByRows(region, name)


def _structure(region: ConvexSet, shape: tuple[int, ...]) -> dict[str, Any]:
    ball, box = region.ball(), region.box()
    interior = np.array(region.centre).reshape(shape)
    interior.setflags(write=False)
    structure = {
        "ball": regions.Ball(ball.centre.reshape(shape), ball.radius),
        "box": regions.Box(box.lower.reshape(shape), box.upper.reshape(shape)),
        "polytope": region.polytope(),
        "barrier": region.barrier() if len(shape) == 1 else None,
        "interior_point": interior if "inner_radius" in region.constants() else None,
    }
    return {name: part for name, part in structure.items() if part is not None}


def _with_gradient_bound(problem: Problem, ball: regions.Ball) -> dict[str, float]:
    """Return the function's constants with M ≤ ‖∇f(centre)‖ + L·radius, which holds on the whole ball."""
    constants, gradient = parts.function_constants(problem), exact_oracle(problem, "gradient")
    if gradient and "L" in constants:
        bound = float(np.linalg.norm(gradient(ball.centre))) + constants["L"] * ball.radius
        if bound < constants.get("M", math.inf):
            constants["M"] = bound
    return constants
