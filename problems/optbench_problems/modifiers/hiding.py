"""`hide=`: the same problem as a black box."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from optbench import InputError, Problem, Query, modifier
from optbench.kit.implied import exact_oracle, is_convex, unfused
from optbench_problems.geometry import Entropy, FiniteTerm, PNorm, certify, parts, with_geometry
from optbench_problems.geometry.parts import only, without
from optbench_problems.numerics.notes import without_outdated_notes


@modifier
def black_box(problem: Problem, *, hide: str | None) -> Problem:
    """Hide parts of the problem from the methods.

    Args:
        problem: The problem.
        hide: One or more of these, joined by +. structure is every description of the function; hessian is
            the second and higher derivatives; derivatives leaves only values; term moves the composite term
            into the function.
    """
    hidden = set() if hide is None else set(hide.lower().split("+"))
    if unknown := sorted(hidden - _HIDERS.keys()):
        raise InputError(f"hide= takes {', '.join(_HIDERS)}, or several joined by +, not {unknown[0]!r}")
    if hidden and problem.reveal is None:
        problem = certify(problem)  # while the gradient and the prox are still there
    for name, hider in _HIDERS.items():
        if name in hidden:
            problem = without_outdated_notes(problem, hider(problem))
    return problem


def hide_structure(problem: Problem) -> Problem:
    """Keep the description of the feasible set, the derivatives and the steps, and nothing else."""
    structure = only(problem.structure, parts.SET_STRUCTURE)
    if not parts.is_plain(problem):  # its other oracles may be all that there is of its constraints
        return replace(problem, structure=structure)
    oracles = only(problem.oracles, (*parts.BLACK_BOX_ORACLES, *parts.STEP_ORACLES))
    return replace(problem, oracles=oracles, structure=structure)


def _hide_hessian(problem: Problem) -> Problem:
    return replace(problem, oracles=without(problem.oracles, parts.CURVATURE_ORACLES))


def _hide_derivatives(problem: Problem) -> Problem:
    oracles = unfused(problem)
    if "value" not in oracles:
        raise InputError("hide=derivatives would leave nothing: the problem has no value oracle")
    return replace(hide_structure(problem), oracles=only(oracles, ("value", *parts.STEP_ORACLES)))


def _hide_term(problem: Problem) -> Problem:
    """Return f + h as one nonsmooth function, which has the same minimizer."""
    parts.require_plain(problem, "hide=term", ("set", "composite"))
    h, term, f = problem.composite, parts.term_of(problem), exact_oracle(problem, "value")
    if h is None:
        raise InputError("hide=term needs a problem with a composite term")
    if f is None or parts.is_noisy(problem):
        raise InputError("hide=term needs exact oracles: add the noise with noise=")
    oracles: dict[str, Callable[..., Any] | Query] = only(problem.oracles, parts.SET_ORACLES)
    oracles["value"] = lambda x: f(x) + h(x)
    constants = only(problem.constants, ("mu", "R", *parts.SET_CONSTANTS))
    notes = [*problem.notes]
    if isinstance(term, FiniteTerm) and (g := exact_oracle(problem, "subgradient")):
        oracles["subgradient"] = lambda x: g(x) + term.subgradient(x)
        ball = problem.structure.get("ball") if "set" in problem.shape else None
        reach = float(np.linalg.norm(ball.centre)) + ball.radius if ball else math.inf
        M = problem.constants.get("M", math.inf) + term.lipschitz(problem.start.size, reach)
        constants |= {"M": M} if math.isfinite(M) else {}
    else:
        notes.append("no subgradient of the hidden term is known, so only values are offered")
    properties = {*problem.properties} & {*parts.SET_PROPERTIES, parts.LOCAL_CONSTANTS}
    whole = Problem(
        start=problem.start,
        oracles=oracles,
        constants=constants,
        properties=properties | ({"convex"} if is_convex(problem) else set()),
        minimizer=problem.minimizer,
        optimum=problem.optimum,
        shape={*problem.shape} - {"composite"},
        violation=problem.violation,
        structure=only(problem.structure, parts.SET_STRUCTURE),
        costs=only(problem.costs, oracles),
        maximize=problem.maximize,
        notes=notes,
    )
    return with_geometry(whole, problem.geometry) if isinstance(problem.geometry, Entropy | PNorm) else whole


_HIDERS = {
    "term": _hide_term,
    "structure": hide_structure,
    "hessian": _hide_hessian,
    "derivatives": _hide_derivatives,
}
