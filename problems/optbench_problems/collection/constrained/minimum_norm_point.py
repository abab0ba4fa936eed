"""A dense quadratic on the simplex with bounded entries (Gasnikov 2021, Remark 5.2)."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Ge

from optbench import Problem, problem
from optbench.kit.parameters import Seed
from optbench_problems.geometry import Entropy, Simplex, constrain, with_geometry
from optbench_problems.numerics.accuracy import sum_error
from optbench_problems.numerics.size_limits import check_generated_size
from optbench_problems.numerics.spectrum import squared_norm_bound

_DISTANCE = 0.5


@problem
def minimum_norm_point(
    *, n: Annotated[int, Ge(3)] = 100, rank: Annotated[int, Ge(2)] = 10, seed: Seed = 0
) -> Problem:
    """Find the point nearest to 0 in the hull of n unit vectors: ½‖Σxⱼpⱼ‖² on the simplex, with the entropy.

    The matrix ⟨pᵢ, pⱼ⟩ is dense, and its entries are at most 1 in size for every n. It is kept as its factor,
    so a gradient takes less time than the n columns that it counts as. The first entries of the pⱼ are
    uniform on [½, 1], and the midpoint of p₁ and p₂ is (½, 0, …, 0), which is the answer.

    Args:
        n: The number of vectors.
        rank: Their dimension.
        seed: Picks them.
    """
    check_generated_size(n, rank)
    rng = np.random.default_rng(seed)
    heights, sides = rng.uniform(_DISTANCE, 1, (n, 1)), rng.standard_normal((n, rank - 1))
    heights[:2], sides[1] = _DISTANCE, -sides[0]
    P = np.hstack([heights, np.sqrt(1 - heights**2) * sides / np.linalg.norm(sides, axis=1, keepdims=True)])
    largest = 1 + sum_error(1.0, rank)
    free = Problem(
        start=np.full(n, 1 / n),
        oracles={
            "value": lambda x: float(np.sum(x.dot(P) ** 2)) / 2,
            "gradient": lambda x: P.dot(x.dot(P)),
            "column": lambda j: P.dot(P[j]),
        },
        constants={"L": squared_norm_bound(P), "M_column": largest},
        properties=("convex", "quadratic"),
        minimizer=np.r_[0.5, 0.5, np.zeros(n - 2)],
        optimum=_DISTANCE**2 / 2,
        costs={"column": 1 / n},
    )
    whole = with_geometry(constrain(free, Simplex(n)), Entropy())
    return replace(whole, geometry_constants={**whole.geometry_constants, "L": largest, "M": largest})
