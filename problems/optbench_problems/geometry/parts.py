"""Read a problem's parts, and say which of them stay true when its set or its term changes."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from optbench import InputError, Problem, Query, Vector
from optbench.kit.implied import is_convex
from optbench_problems.geometry.convex_set import ConvexSet
from optbench_problems.geometry.terms import Term

# Whatever is not listed may rest on the minimizer or on the absence of a set or a term, and is dropped.
CURVATURE_ORACLES = ("hessian", "hessian_diagonal", "hvp", "third")
PARTIAL_ORACLES = ("batch_gradient", "component_gradient", "partial_derivative", "partial_on_line", "column")
BLACK_BOX_ORACLES = ("value", "gradient", "value_and_gradient", "subgradient", *CURVATURE_ORACLES)
FUNCTION_ORACLES = (*BLACK_BOX_ORACLES, *PARTIAL_ORACLES)
PARTIAL_CONSTANTS = ("components", "L_max", "mu_min", "sigma", "M_column")
FUNCTION_CONSTANTS = ("L", "mu", "M", "L2", "L3", "nu", "L_nu", *PARTIAL_CONSTANTS)
FUNCTION_PROPERTIES = ("convex", "quadratic", "linear")
SET_ORACLES = ("project", "lmo", "separate")
STEP_ORACLES = (*SET_ORACLES, "prox", "mirror")
SET_CONSTANTS = ("D", "width", "inner_radius", "log_volume")
SET_PROPERTIES = ("polytope", "box", "simplex", "vertex-start")
SET_STRUCTURE = ("ball", "box", "polytope", "barrier", "interior_point")
LOCAL_CONSTANTS = "local-constants"

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class ByRows:
    """A method of a set of matrices, for a problem whose points are vectors."""

    region: ConvexSet
    name: str

    def __call__(self, x: Vector) -> Any:
        """Call the method on the matrix whose rows x lists."""
        answer = getattr(self.region, self.name)(x.reshape(self.region.centre.shape))
        return answer.ravel() if isinstance(answer, np.ndarray) else answer


def only(entries: Mapping[str, _Value], names: Collection[str]) -> dict[str, _Value]:
    """Return the entries that have one of the names."""
    return {name: entry for name, entry in entries.items() if name in names}


def without(entries: Mapping[str, _Value], names: Collection[str]) -> dict[str, _Value]:
    """Return the entries that have none of the names."""
    return {name: entry for name, entry in entries.items() if name not in names}


def set_of(problem: Problem) -> ConvexSet | None:
    """Return the set whose `violation` the problem has, if it is one of ours."""
    if isinstance(problem.violation, ByRows):
        return problem.violation.region
    owner = getattr(problem.violation, "__self__", None)
    return owner if isinstance(owner, ConvexSet) else None


def term_of(problem: Problem) -> Term | None:
    """Return the term whose `value` the problem has as `composite`, if it is one of ours."""
    owner = getattr(problem.composite, "__self__", None)
    return owner if isinstance(owner, Term) else None


def is_plain(problem: Problem) -> bool:
    """Return whether the problem is one function, with at most a set and a term."""
    return problem.objective is None and {*problem.shape} <= {"set", "composite"}


def is_noisy(problem: Problem) -> bool:
    """Return whether the problem's value or its first derivative comes with an error."""
    oracles = only(problem.oracles, ("value", "gradient", "value_and_gradient", "subgradient")).values()
    return any(isinstance(oracle, Query) and (oracle.noise or oracle.random) for oracle in oracles)


def function_constants(problem: Problem) -> dict[str, float]:
    """Return the constants of the function that hold wherever the minimizer and the start may move."""
    local = LOCAL_CONSTANTS in problem.properties
    return only(problem.constants, ("components",) if local else FUNCTION_CONSTANTS)


def function_structure(problem: Problem) -> dict[str, Any]:
    """Return the structure of the function that holds wherever the minimizer and the start may move."""
    return {} if LOCAL_CONSTANTS in problem.properties else only(problem.structure, ("coordinate_L",))


def function_properties(problem: Problem) -> set[str]:
    """Return the properties of the function that hold on any set and beside any term."""
    return {*problem.properties} & {*FUNCTION_PROPERTIES} | ({"convex"} if is_convex(problem) else set())


def is_vertex(lmo: Callable[[Vector], Vector], x: Vector, inner: Vector) -> bool:
    """Return whether the linear oracle answers x when it is asked to go from an inner point towards x."""
    try:
        return bool(np.array_equal(lmo(inner - x), x))
    except ValueError:  # a network's oracle refuses costs with a negative cycle
        return False


def require_plain(problem: Problem, change: str, shapes: Collection[str]) -> None:
    """Refuse a problem that is more than a fixed function with some of these shapes."""
    if problem.reveal is not None:
        raise InputError(f"{change} needs a fixed function, but this oracle makes one up as it answers")
    if others := sorted({*problem.shape} - {*shapes}):
        raise InputError(f"{change} cannot be applied to a problem that has the shape {others[0]!r}")
    if problem.objective is not None:
        raise InputError(f"{change} cannot be applied to a problem that measures an objective of its own")
