"""Reads the oracles and properties that a problem implies, by the same rules as the host."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from optbench.contract.derived import noiseless, offered_oracles, true_properties
from optbench.contract.problem import Problem, Query

__all__ = ["exact_oracle", "is_convex", "unfused"]


def exact_oracle(problem: Problem, kind: str) -> Callable[..., Any] | None:
    """Return an oracle without its noise, or None if the problem neither states nor implies it.

    A problem with no feasible set implies the identity as `project`.
    """
    return noiseless(offered_oracles(problem).get(kind))


def is_convex(problem: Problem) -> bool:
    """Tell whether the problem is convex everywhere. A `mu` that holds only locally does not count."""
    if "local-constants" in problem.properties:
        return not {"convex", "strongly-convex"}.isdisjoint(problem.properties)
    return "convex" in true_properties(problem)


def unfused(problem: Problem) -> dict[str, Callable[..., Any] | Query]:
    """Return the stated oracles with `value_and_gradient` taken apart, so that each can be replaced."""
    oracles = dict(problem.oracles)
    if oracles.pop("value_and_gradient", None) is not None:
        offered = offered_oracles(problem)
        for kind in ("value", "gradient"):
            oracles.setdefault(kind, replace(offered[kind], counts=None))
    return oracles
