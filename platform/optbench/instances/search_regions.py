"""The regions that hold a minimizer of an unconstrained problem, for methods that search a region."""

from dataclasses import replace

import numpy as np

from optbench.contract.derived import true_constants
from optbench.contract.problem import Problem
from optbench.kit.regions import Ball, Box, Polytope


def with_search_regions(problem: Problem) -> Problem:
    """Return the problem with a ball and a cube of radius R around its start, if it has no set but a known R.

    Its polytope is the whole space, which takes no inequalities.
    """
    start, R = problem.start, true_constants(problem).get("R", 0.0)
    # A ball through an estimated minimizer may miss the true one, and then a true theorem would be flagged.
    is_estimated = "R" not in problem.constants and getattr(problem.optimum, "kind", None) == "estimated"
    if problem.shape or is_estimated or not 0 < R < np.inf:
        return problem
    implied = {
        "ball": Ball(start, R),
        "box": Box(start - R, start + R),
        "polytope": Polytope(np.empty((0, start.size)), np.empty(0)),
    }
    return replace(problem, structure={**implied, **problem.structure})
