"""`rescale=`: the same problem in other units, and moved."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from optbench import InputError, LowerBound, Optimum, Problem, Query, Vector, modifier
from optbench.kit.implied import exact_oracle
from optbench.kit.parameters import Positive
from optbench_problems.geometry import parts
from optbench_problems.geometry.combine import with_coordinate_prox
from optbench_problems.numerics.matrices import read_only
from optbench_problems.numerics.notes import without_outdated_notes

# The power of the unit of length in each quantity, whose other unit is that of the value.
_ORDERS = {"L": 2, "mu": 2, "M": 1, "L2": 3, "L3": 4}
_ORDERS |= {"L_max": 2, "mu_min": 2, "sigma": 1, "sigma_star": 1}
_DERIVATIVES = {"gradient": 1, "subgradient": 1, "hessian": 2, "hessian_diagonal": 2, "hvp": 2, "third": 3}
_PARTS_OF_GRADIENT = ("component_gradient", "batch_gradient", "partial_derivative", "partial_on_line")


@modifier
def rescaled(
    problem: Problem, *, rescale: Positive = 1.0, rescale_x: Positive = 1.0, rescale_shift: float = 0.0
) -> Problem:
    """Minimize a·f((x − s)/b) + a·s, to see whether a method depends on the units or the origin.

    Args:
        problem: The problem.
        rescale: The factor a of the values.
        rescale_x: The factor b of the lengths.
        rescale_shift: The number s, which moves every entry of the start and the minimizer.
    """
    parts.require_plain(problem, "rescale=", ())
    if parts.is_noisy(problem) or problem.geometry is not None:
        raise InputError("rescale= needs exact oracles and the Euclidean geometry")
    a, b, s = rescale, rescale_x, rescale_shift

    def derivative(function: Callable[..., Any], order: int, offset: float = 0.0) -> Callable[..., Any]:
        return lambda x, *directions: a / b**order * function((x - s) / b, *directions) + offset

    def moved(x: Vector) -> Vector:
        return b * x + s

    def part_of_gradient(kind: str, query: Query) -> Query:
        part = derivative(query.function, 1)
        if kind == "partial_on_line":
            return replace(query, function=lambda x, v, t, i: part(x, v, t / b, i))
        return replace(query, function=part)

    oracles: dict[str, Callable[..., Any] | Query] = {
        kind: derivative(function, order, 0.0 if order else a * s)
        for kind, order in {"value": 0, **_DERIVATIVES}.items()
        if (function := exact_oracle(problem, kind))
        if kind != "third" or kind in problem.oracles  # a quadratic's is implied again
    }
    for kind, oracle in parts.only(problem.oracles, _PARTS_OF_GRADIENT).items():
        query = oracle if isinstance(oracle, Query) else Query(oracle)
        if not (query.noise or query.random):
            oracles[kind] = part_of_gradient(kind, query)
    old = problem.constants
    constants = {name: old[name] * a / b**order for name, order in _ORDERS.items() if name in old}
    constants |= parts.only(old, ("components",))
    if "L_nu" in old:
        constants |= {"nu": old["nu"], "L_nu": old["L_nu"] * a / b ** (1 + old["nu"])}
    if "R" in old:
        constants["R"] = b * old["R"]
    factors = {"gap": a, "distance": b, "gradient_norm": a / b}
    coordinate_L = parts.only(problem.structure, ("coordinate_L",))
    whole = Problem(
        start=moved(problem.start),
        oracles=oracles,
        constants=constants,
        properties=parts.function_properties(problem) | ({*problem.properties} & {parts.LOCAL_CONSTANTS}),
        minimizer=None if problem.minimizer is None else moved(problem.minimizer),
        optimum=_optimum(problem.optimum, a, s),
        structure={name: read_only(L * a / b**2) for name, L in coordinate_L.items()},
        costs=problem.costs,
        lower_bounds=[
            _scaled(low, factors[low.measure]) for low in problem.lower_bounds if low.measure in factors
        ],
        maximize=problem.maximize,
        notes=problem.notes,
    )
    return with_coordinate_prox(without_outdated_notes(problem, whole))


def _optimum(optimum: float | Optimum | None, a: float, s: float) -> float | Optimum | None:
    if not isinstance(optimum, Optimum):
        return None if optimum is None else a * optimum + a * s
    if isinstance(optimum.value, str):
        return optimum
    return replace(optimum, value=a * optimum.value + a * s, accuracy=a * optimum.accuracy)


def _scaled(lower: LowerBound, factor: float) -> LowerBound:
    return replace(lower, bound=lambda j: factor * lower.bound(j), statement=f"{lower.statement}, rescaled")
