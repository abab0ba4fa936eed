"""Least squares with an entropy term on the simplex (Gasnikov 2021, §5)."""

import math
from dataclasses import replace

import numpy as np

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Count, Positive, Seed
from optbench_problems.geometry import Entropy, NegativeEntropy, Simplex, constrain, penalize, with_geometry
from optbench_problems.numerics.accuracy import sum_error
from optbench_problems.numerics.last_point_cache import shared
from optbench_problems.numerics.size_limits import check_generated_size
from optbench_problems.numerics.spectrum import squared_norm_bound

_RESIDUAL = 0.1  # the standard deviation of each residual at the minimizer


@problem
def entropy_least_squares(
    *, m: Count = 20, n: Count = 100, weight: Positive = 0.05, seed: Seed = 0
) -> Problem:
    """½‖Ax − b‖² + w·Σ xᵢ ln xᵢ over the simplex, in the entropy geometry, with a planted minimizer.

    A is Gaussian over √m, and the start is the centre. The term is w-strongly convex in the 1-norm, but `mu`
    describes the smooth part and is 0. Only methods that take `mirror` steps apply.

    Args:
        m: The number of rows.
        n: The dimension.
        weight: w.
        seed: Picks the system.
    """
    from scipy.special import softmax

    check_generated_size(m, n)
    rng = np.random.default_rng(seed)
    A, v = rng.standard_normal((m, n)) / math.sqrt(m), _RESIDUAL * rng.standard_normal(m)
    minimizer = softmax(-(v @ A) / weight)  # Aᵀv + w·ln x is then constant, as optimality asks
    b = A @ minimizer - v
    residual = shared(lambda x: A.dot(x) - b, A)

    def value(x: Vector) -> float:
        r = residual(x)
        return float(r @ r) / 2

    free = Problem(
        start=np.full(n, 1 / n),
        oracles={"value": value, "gradient": lambda x: residual(x).dot(A)},
        constants={"L": squared_norm_bound(A)},
        properties="convex",
    )
    whole = with_geometry(penalize(constrain(free, Simplex(n)), NegativeEntropy(weight)), Entropy())
    L = float((A * A).sum(axis=0).max())
    in_one_norm = {**whole.geometry_constants, "L": L + sum_error(L, m)}
    return replace(whole, minimizer=minimizer, geometry_constants=in_one_norm)
