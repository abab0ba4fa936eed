"""The Fermat–Weber problem, as a black box and with second-order cones: Nesterov 2010, Lemma 4.3.3."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit import barriers
from optbench.kit.conic import ConeProgram, Cones
from optbench_problems.barrier_models import BarrierForm, with_barrier_models


@problem
def socp_sum_of_norms(*, n: Annotated[int, Ge(1), Le(60)] = 4) -> Problem:
    """Minimize the sum of the distances to the m = 2n points ±eⱼ, from 0.3 in every entry.

    The solution is 0, with value m. The barrier model minimizes Σtᵢ over ‖x − pᵢ‖ ≤ tᵢ, with Σtᵢ at most
    twice what it is at the start, and has ν = 2m + 1.

    Args:
        n: The dimension.
    """
    m, points, start = 2 * n, np.vstack([np.eye(n), -np.eye(n)]), np.full(n, 0.3)

    def subgradient(x: Vector) -> Vector:
        distances = np.linalg.norm(x - points, axis=1, keepdims=True)
        return np.asarray(((x - points) / np.where(distances > 0, distances, 1)).sum(axis=0))

    def lift(x: Vector) -> Vector:
        return np.append(x, np.full(m, math.ceil(np.linalg.norm(x) + 2)))

    # Cone i holds (tᵢ, x − pᵢ) = maps[i] @ z + offsets[i], where z = (x, t).
    identity, c = np.eye(n + m), np.r_[np.zeros(n), np.ones(m)]
    maps, offsets = [identity[[n + i, *range(n)]] for i in range(m)], np.c_[np.zeros(m), -points]
    cones = Cones(second_order=(n + 1,) * m)
    built = Problem(
        start=start,
        oracles={
            "value": lambda x: float(np.linalg.norm(x - points, axis=1).sum()),
            "subgradient": subgradient,
        },
        constants={"M": m},
        properties="convex",
        minimizer=np.zeros(n),
        optimum=m,
        structure={
            "cone_program": ConeProgram(c, -np.vstack(maps), offsets.ravel(), cones, recover=lambda z: z[:n])
        },
    )
    cap = barriers.halfspaces(c[None], np.array([2 * c @ lift(start)]))
    F = sum(map(barriers.second_order_cone().compose, maps, offsets), start=cap)
    return with_barrier_models(built, BarrierForm(c, F, lift, lambda z: z[:n]))
