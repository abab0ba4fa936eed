"""`start=`: the same problem from another point."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from optbench import InputError, Problem, Vector, modifier
from optbench.kit.implied import exact_oracle
from optbench.kit.parameters import Positive, Seed
from optbench_problems.geometry import Entropy, parts
from optbench_problems.geometry.convex_set import FEASIBLE, unit
from optbench_problems.geometry.parts import only, without
from optbench_problems.modifiers.point_files import read_point
from optbench_problems.numerics.notes import without_outdated_notes

Start: TypeAlias = float | Literal["random", "centre", "vertex"] | Path


@modifier
def other_start(
    problem: Problem, *, start: Start | None, start_distance: Positive = 1.0, start_seed: Seed = 0
) -> Problem:
    """Start from another point. One outside the feasible set is projected onto it.

    Args:
        problem: The problem.
        start: A number for every entry; random, a step away from the problem's own start; the set's centre;
            a random vertex, or extreme point, of the set; or a text file of numbers.
        start_distance: The length of the random step.
        start_seed: Picks the random step or vertex.
    """
    if start is None:
        return problem
    if problem.reveal is not None:
        raise InputError("start= needs a fixed function, but this oracle makes one up as it answers")
    wanted = _point(problem, start, start_distance, np.random.default_rng(start_seed))
    if not np.isfinite(wanted).all():
        raise InputError("the start must be finite")
    x = wanted if start in ("centre", "vertex") else _feasible(problem, wanted)
    _check_domain(problem, x)
    if not np.array_equal(x, wanted):
        problem = replace(problem, notes=(*problem.notes, "the given start was projected onto the set"))
    if np.array_equal(x, problem.start):
        return problem
    moved = without_outdated_notes(problem, _without_old_start(problem), "start")
    vertex = "polytope" in problem.properties and (start == "vertex" or _is_vertex(problem, x))
    return replace(moved, start=x, properties={*moved.properties, *(["vertex-start"] if vertex else [])})


def _point(problem: Problem, start: Start, distance: float, rng: np.random.Generator) -> Vector:
    shape = problem.start.shape
    if isinstance(start, float | int):
        return np.full(shape, float(start))
    if start == "random":
        return problem.start + distance * unit(rng.standard_normal(shape))
    if start == "centre":
        if (region := parts.set_of(problem)) is None:
            raise InputError("start=centre needs a set with a known centre: add set=")
        return region.centre.reshape(shape)
    if start == "vertex":
        if (lmo := exact_oracle(problem, "lmo")) is None:
            raise InputError("start=vertex needs a set with a linear oracle: add set=")
        try:
            return np.asarray(lmo(rng.standard_normal(shape)))
        except ValueError:  # a network's oracle refuses costs with a negative cycle
            return np.asarray(lmo(rng.uniform(size=shape)))
    if not Path(start).exists():
        raise InputError(f"start={start} is not a number, random, centre, vertex or a file")
    return read_point(Path(start), shape)


def _feasible(problem: Problem, x: Vector) -> Vector:
    """Return x or its projection, so that a problem that starts feasible still does."""
    if {*problem.shape} <= {"composite"}:
        return x
    violation, separate = problem.violation, exact_oracle(problem, "separate")
    if violation and violation(x) <= FEASIBLE:
        return x
    if project := exact_oracle(problem, "project"):
        x = np.asarray(project(x))
        if parts.is_plain(problem) or violation is None or violation(x) <= FEASIBLE:
            return x
    if violation and "constraints" in problem.shape and violation(problem.start) > FEASIBLE:
        return x
    if violation is None and separate and separate(x) is None:
        return x
    raise InputError("the start is not known to be feasible, and no projection makes it so")


def _check_domain(problem: Problem, x: Vector) -> None:
    for function in (problem.objective or exact_oracle(problem, "value"), problem.composite):
        with np.errstate(all="ignore"):
            if function and not math.isfinite(function(x)):
                raise InputError("the objective is not finite at this start")
    if isinstance(problem.geometry, Entropy) and x.min() <= 0:
        raise InputError("the entropy geometry needs a start with positive entries, but this one has a zero")
    geometry, minimizer = problem.geometry, problem.minimizer
    if geometry and minimizer is not None and not math.isfinite(geometry.divergence(minimizer, x)):
        raise InputError("this start is outside the domain of the problem's geometry")


def _is_vertex(problem: Problem, x: Vector) -> bool:
    lmo, region = exact_oracle(problem, "lmo"), parts.set_of(problem)
    return bool(lmo and region and parts.is_vertex(lmo, x, region.centre.reshape(x.shape)))


def _without_old_start(problem: Problem) -> Problem:
    """Drop whatever is true only of the problem's own start."""
    # Without a set, a ball or a box is drawn around the old start.
    unbounded = {*problem.shape} <= {"composite"}
    stale = ("R", "Theta", *(parts.SET_CONSTANTS if unbounded else ()))
    constants, own = without(problem.constants, stale), without(problem.geometry_constants, stale)
    properties = {*problem.properties} - {"vertex-start"}
    if parts.LOCAL_CONSTANTS in properties:
        constants, own = (only(each, ("components", *parts.SET_CONSTANTS)) for each in (constants, own))
        properties = parts.function_properties(problem) | properties & {*parts.SET_PROPERTIES}
    return replace(
        problem,
        constants=constants,
        geometry_constants=own,
        properties=properties,
        structure=without(problem.structure, ("ball", "box") if unbounded else ()),
        lower_bounds=(),
    )
