"""Decides whether a method can run on a problem, and gives the reason if not."""

from optbench.catalog.method_choices import MethodChoice
from optbench.catalog.packages import why_missing
from optbench.contract.derived import knowledge, offered_oracles, true_properties
from optbench.contract.method import ANY_SHAPE
from optbench.contract.problem import Problem
from optbench.contract.vocabulary import ALWAYS_KNOWN

_SHAPES = {"set": "a feasible set", "composite": "a composite term", "constraints": "functional constraints"}


def why_inapplicable(choice: MethodChoice, problem: Problem) -> str | None:
    """Return the reason why the method cannot run on the problem, or None if the method applies."""
    method = choice.method
    if why := why_missing(method.packages):
        return why
    if ANY_SHAPE not in method.handles and (unhandled := sorted(set(problem.shape) - method.handles)):
        shapes = " or ".join(_SHAPES.get(shape, f"the shape {shape!r}") for shape in unhandled)
        return f"The method does not handle {shapes}."
    known = knowledge(problem, own_geometry=choice.uses_geometry)
    available = {*offered_oracles(problem), *known, *ALWAYS_KNOWN}
    if missing := [need for need in choice.needs if need not in available]:
        return f"Not provided by this problem: {', '.join(missing)}."
    if lacking := sorted(method.requires - true_properties(problem)):
        return f"The method requires a problem that is {' and '.join(lacking)}."
    if method.max_dimension is not None and problem.start.size > method.max_dimension:
        return f"The method is limited to dimension {method.max_dimension:,}, not {problem.start.size:,}."
    return None


def is_random(choice: MethodChoice, problem: Problem) -> bool:
    """Tell whether the method, or an oracle that the method needs, draws random numbers."""
    oracles = offered_oracles(problem)
    return "rng" in choice.needs or any(oracles[need].random for need in choice.needs if need in oracles)
