"""A bilinear game without constraints (Alkousa et al. 2020, Lemma 1)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le
from numpy.linalg import norm

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Count
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def bilinear_saddle(*, n: Count = 50, cond: Annotated[float, Ge(1), Le(1e16)] = 100.0) -> Problem:
    """The saddle problem min_x max_y ⟨Ax, y⟩, on which descent-ascent spirals outwards with every step size.

    A is diagonal, and with n = 1 the function is xy. A point is z = (x, y), and the start is a unit vector x
    with y = 0. The gap over the whole space is infinite, so it is taken over the unit ball around the
    solution 0, where it equals ‖(Ay, −Ax)‖.

    Args:
        n: The dimension of each of x and y.
        cond: The eigenvalues of AᵀA are evenly spaced from 1 down to 1/cond.
    """
    check_generated_size(2, n)
    A = np.sqrt(np.linspace(1, 1 / cond, n))

    def operator(z: Vector) -> Vector:
        return np.concatenate([A * z[n:], -A * z[:n]])

    def residual(z: Vector) -> float:
        return float(norm(operator(z)))

    return Problem(
        start=np.concatenate([np.full(n, 1 / np.sqrt(n)), np.zeros(n)]),
        oracles={"operator": operator, "project": lambda z: z},
        constants={"L": 1.0, "mu": 0.0, "Omega": 2.0},
        properties=("monotone", "unconstrained", "local-constants"),  # Omega holds for this start only
        shape="saddle",
        objective=residual,
        minimizer=np.zeros(2 * n),
        optimum=0.0,
        measures={"residual": residual},
        notes="the gap is taken over the unit ball around the solution",
    )
