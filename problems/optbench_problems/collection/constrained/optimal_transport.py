"""Optimal transport between two clouds of points (Gasnikov 2021, Exercise 3.9)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Seed
from optbench_problems.cone_programs import cone_problem, ranged_program, reference_optimum
from optbench_problems.duality.programs import with_split_program
from optbench_problems.numerics.matrices import read_only


@problem
def optimal_transport(*, n: Annotated[int, Ge(1), Le(400)] = 20, seed: Seed = 0) -> Problem:
    """Minimize ⟨C, X⟩ over the plans X ≥ 0 with row sums l and column sums w, from lwᵀ.

    C holds the squared distances between two sets of uniform points in the unit square, scaled to a maximum
    of 1. The weights are drawn from [½, 3/2] and scaled to a sum of 1. A point is X, row after row.

    Args:
        n: The number of points on each side.
        seed: Picks the instance.
    """
    from scipy.sparse import eye_array, kron, vstack

    rng = np.random.default_rng(seed)
    sources, sinks = rng.uniform(size=(2, n, 2))
    C = ((sources[:, None] - sinks) ** 2).sum(axis=2)
    C = read_only(C / C.max())
    rows, columns = (read_only(weights / weights.sum()) for weights in rng.uniform(0.5, 1.5, (2, n)))

    def log_sums(potential: Vector, gamma: float, axis: int) -> Vector:
        logs = potential - (C if axis else C.T) / gamma
        largest = logs.max(axis=1)
        return np.asarray(largest + np.log(np.exp(logs - largest[:, None]).sum(axis=1)))

    sums = vstack([kron(eye_array(n), np.ones((1, n))), kron(np.ones((1, n)), eye_array(n))])
    lower, upper = (np.r_[rows, columns, np.full(n * n, limit)] for limit in (0, np.inf))
    # The other sums imply the first. As floats they contradict it, and then no point is exactly feasible.
    optimum = reference_optimum(ranged_program(C.ravel(), sums.tocsr()[1:], lower[1:], upper[1:]))
    built = cone_problem(
        ranged_program(C.ravel(), sums, lower, upper),
        optimum=optimum,
        start=np.outer(rows, columns).ravel(),
        oracles={"log_sums": log_sums},
        structure={"transport": (C, rows, columns)},
    )
    return with_split_program(built)
