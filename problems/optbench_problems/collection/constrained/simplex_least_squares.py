"""A problem on which the 1-norm is the better geometry (Gasnikov 2021, §2)."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Ge

from optbench import Problem, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.geometry import Entropy, Simplex, constrain, with_geometry
from optbench_problems.numerics.accuracy import sum_error
from optbench_problems.numerics.size_limits import check_generated_size
from optbench_problems.numerics.spectrum import squared_norm_bound


@problem
def simplex_least_squares(*, m: Count = 5, n: Annotated[int, Ge(2)] = 400, seed: Seed = 0) -> Problem:
    """½‖B(x − e₁)‖² on the simplex for a Gaussian B, from the centre, in the entropy geometry.

    With few rows, L is about n in the 2-norm and hardly grows in the 1-norm, where Θ is ln n. The vertex e₁
    is a minimizer, but the only one only if its column is a vertex of the columns' hull.

    Args:
        m: The number of rows.
        n: The dimension.
        seed: Picks B.
    """
    check_generated_size(m, n)
    B = np.random.default_rng(seed).standard_normal((m, n))
    free = Problem(
        start=np.full(n, 1 / n),
        oracles={
            "value": lambda x: float(np.sum((B.dot(x) - B[:, 0]) ** 2)) / 2,
            "gradient": lambda x: (B.dot(x) - B[:, 0]).dot(B),
        },
        constants={"L": squared_norm_bound(B)},
        properties=("convex", "quadratic"),
        minimizer=np.eye(1, n)[0],
        optimum=0.0,
    )
    whole = with_geometry(constrain(free, Simplex(n)), Entropy())
    L = float((B * B).sum(axis=0).max())
    return replace(whole, geometry_constants={**whole.geometry_constants, "L": L + sum_error(L, m)})
