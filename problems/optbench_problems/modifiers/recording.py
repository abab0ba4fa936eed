"""`record=`: a further measure along every curve."""

from dataclasses import replace
from typing import Literal

import numpy as np

from optbench import InputError, Problem, modifier
from optbench.kit.implied import exact_oracle


@modifier
def recorded(
    problem: Problem, *, record: Literal["gradient-norm", "frank-wolfe-gap", "barrier"] | None
) -> Problem:
    """Record the gradient norm, the Frank–Wolfe gap or the value of the set's barrier, for every method.

    Args:
        problem: One with a gradient, or a set with a barrier. The gap needs a set with a linear oracle too.
        record: The measure. It is uncounted and off the clock, like the others.
    """
    if record is None:
        return problem
    if record == "barrier":
        if "barrier" not in problem.structure:
            raise InputError("record=barrier needs a feasible set with a barrier: add set=")
        return replace(problem, measures={**problem.measures, "barrier": problem.structure["barrier"].value})
    if (gradient := exact_oracle(problem, "gradient")) is None:
        raise InputError(f"record={record} needs a gradient oracle, which the problem does not offer")
    if record == "frank-wolfe-gap":
        if (lmo := exact_oracle(problem, "lmo")) is None or problem.composite is not None:
            raise InputError("record=frank-wolfe-gap needs a set with a linear oracle, and no composite term")
        gap = {"frank_wolfe_gap": lambda x: float(np.vdot(g := gradient(x), x - lmo(g)))}
        return replace(problem, measures={**problem.measures, **gap})
    norm = {"gradient_norm": lambda x: float(np.linalg.norm(gradient(x)))}
    return replace(problem, measures={**problem.measures, **norm})
