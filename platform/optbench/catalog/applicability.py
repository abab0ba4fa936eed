"""Which method fits which problem."""

from optbench.catalog.method_choices import MethodChoice
from optbench.contract.derived import offered_oracles, true_constants, true_properties
from optbench.contract.method import ANY_SHAPE
from optbench.contract.problem import Optimum, Problem

_ALWAYS_KNOWN = frozenset({"start", "dimension", "target", "horizon", "noise", "geometry", "rng"})
_SHAPES = {"set": "a feasible set", "composite": "a composite term", "constraints": "functional constraints"}


def why_inapplicable(choice: MethodChoice, problem: Problem) -> str | None:
    """Return why the method cannot run on the problem, or None if it can."""
    method = choice.method
    if ANY_SHAPE not in method.handles and (unhandled := sorted(set(problem.shape) - method.handles)):
        shapes = " or ".join(_SHAPES.get(shape, f"the shape {shape!r}") for shape in unhandled)
        return f"It does not handle {shapes}."
    available = _available(choice, problem)
    if missing := [need for need in choice.needs if need not in available]:
        return f"It needs {' and '.join(missing)}, which the problem does not offer."
    if lacking := sorted(method.requires - true_properties(problem)):
        return f"It requires a problem that is {' and '.join(lacking)}."
    if method.max_dimension is not None and problem.start.size > method.max_dimension:
        return f"It is limited to dimension {method.max_dimension:,}, and this is {problem.start.size:,}."
    return None


def is_random(choice: MethodChoice, problem: Problem) -> bool:
    """Tell whether the method or one of the oracles that it uses draws random numbers."""
    oracles = offered_oracles(problem)
    return "rng" in choice.needs or any(oracles[need].random for need in choice.needs if need in oracles)


def _available(choice: MethodChoice, problem: Problem) -> set[str]:
    names = {*offered_oracles(problem), *true_constants(problem, own_geometry=choice.uses_geometry)}
    optimum = problem.optimum.value if isinstance(problem.optimum, Optimum) else problem.optimum
    if isinstance(optimum, float | int):
        names.add("optimum")
    return names | problem.structure.keys() | _ALWAYS_KNOWN
