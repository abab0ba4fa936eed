"""`term=`: any objective with a composite term."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from optbench import InputError, Problem, modifier
from optbench.kit.parameters import Count, Positive
from optbench_problems import geometry
from optbench_problems.geometry import Term
from optbench_problems.modifiers.sets import matrix_shape
from optbench_problems.numerics.notes import Note

TermName: TypeAlias = Literal[
    "l1",
    "l2",
    "linf",
    "squared-l2",
    "elastic-net",
    "group",
    "nuclear",
    "entropy",
    "log-barrier",
    "nonnegative",
]

_BY_WEIGHT: dict[str, Callable[[float], Term]] = {
    "l1": geometry.L1Norm,
    "l2": geometry.L2Norm,
    "linf": geometry.LinfNorm,
    "squared-l2": geometry.SquaredL2,
    "entropy": geometry.NegativeEntropy,
    "log-barrier": geometry.LogBarrier,
}


@modifier
def composite_term(
    problem: Problem, *, term: TermName | None, term_weight: Positive = 0.01, term_rows: Count | None = None
) -> Problem:
    """Add a composite term, which methods reach through its prox.

    Args:
        problem: One with no term.
        term: The term. The elastic net is ‖x‖₁ + ‖x‖₂²/2, and group adds up the 2-norms of a matrix's rows.
        term_weight: The factor of the term.
        term_rows: The rows of the matrix that group and nuclear read a vector as; by default it is square.
    """
    if term is None:
        return problem
    if term_rows and term not in ("group", "nuclear"):
        raise InputError(f"term-rows= is for term=group and term=nuclear, not for term={term}")
    penalized = geometry.penalize(problem, _term(term, term_weight, problem.start.shape, term_rows))
    notes = [f"the {term} term has weight {term_weight:g} (term-weight=)"] if term != "nonnegative" else []
    if not np.array_equal(penalized.start, problem.start):
        notes.append(
            Note("the term was infinite at the start, which was moved into its domain (start=)", "start")
        )
    return geometry.certify(replace(penalized, notes=(*penalized.notes, *notes)))


def _term(name: TermName, weight: float, shape: tuple[int, ...], rows: int | None) -> Term:
    if name in _BY_WEIGHT:
        return _BY_WEIGHT[name](weight)
    if name == "nonnegative":
        return geometry.Nonnegative()
    if name == "elastic-net":
        return geometry.ElasticNet(weight, weight)
    rows, columns = matrix_shape(shape, rows, "give term-rows=")
    if name == "nuclear":
        return geometry.NuclearNorm(weight, (rows, columns))
    return geometry.GroupNorm(weight, np.repeat(np.arange(rows), columns))
