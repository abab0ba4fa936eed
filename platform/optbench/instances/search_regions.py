"""Gives an unconstrained problem a ball and a box that contain a minimizer, for methods that need one."""

from dataclasses import replace

import numpy as np

from optbench.contract.derived import true_constants
from optbench.contract.problem import Problem
from optbench.kit.regions import Ball, Box, Polytope


def with_search_regions(problem: Problem) -> Problem:
    """Add a ball and a cube of radius R around the start, if the problem is unconstrained and R is known.

    The problem also gets a polytope with no inequalities, which is the whole space.
    """
    start, R = problem.start, true_constants(problem).get("R", 0.0)
    # If R comes from an estimated minimizer, the ball may miss the true one. A correct guarantee could then
    # be reported as violated.
    is_estimated = "R" not in problem.constants and getattr(problem.optimum, "kind", None) == "estimated"
    if problem.shape or is_estimated or not 0 < R < np.inf:
        return problem
    implied = {
        "ball": Ball(start, R),
        "box": Box(start - R, start + R),
        "polytope": Polytope(np.empty((0, start.size)), np.empty(0)),
    }
    return replace(problem, structure={**implied, **problem.structure})
