"""A strongly convex objective under linear equalities, with the minimizer of its Lagrangian."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optbench import Problem, Vector


def with_equalities(problem: Problem, A: Vector, b: Vector, response: Callable[[Vector], Vector]) -> Problem:
    """Return the problem subject to Ax = b, where response(λ) minimizes f(x) + ⟨λ, Ax − b⟩.

    It has no inequalities, and measures `residual` = ‖Ax − b‖₂.
    """
    n = problem.start.size
    return replace(
        problem,
        oracles={
            **problem.oracles,
            "lagrangian_minimizer": response,
            "constraints": lambda x: (np.empty(0), np.empty((0, n))),
        },
        properties={*problem.properties, "only-equalities"},
        shape=("constraints", "equalities"),
        violation=lambda x: float((abs(A @ x - b) / (1 + abs(b))).max()),
        structure={**problem.structure, "equalities": (A, b)},
        costs={**problem.costs, "constraints": 0},
        measures={**problem.measures, "residual": lambda x: float(np.linalg.norm(A @ x - b))},
    )
