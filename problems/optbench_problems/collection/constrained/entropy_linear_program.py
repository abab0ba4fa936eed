"""Maximum entropy under linear equalities, and its dual (Gasnikov 2021, (4.7) with p = 1)."""

import math
from typing import Literal

import numpy as np

from optbench import InputError, Optimum, Problem, Vector, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.duality.equalities import with_equalities
from optbench_problems.numerics.accuracy import sum_error
from optbench_problems.numerics.last_point_cache import shared
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def entropy_linear_program(
    *, m: Count = 10, n: Count = 60, form: Literal["primal", "dual"] = "primal", seed: Seed = 0
) -> Problem:
    """Minimize Σ yᵢ·ln yᵢ over the simplex subject to Ay = b, for a Gaussian A and a planted dual solution.

    The start is the uniform point. Σyᵢ = 1 is the last equality; the Lagrangian is minimized over the
    simplex, where that one has no effect.

    Args:
        m: The number of equalities, below n.
        n: The dimension.
        form: The dual is the smooth function ⟨x, b⟩ + ln Σ exp(−Aᵀx), from 0.
        seed: Picks the instance.
    """
    from scipy.special import softmax, xlogy

    if m >= n:
        raise InputError(f"entropy-linear-program needs m < n, not m={m} with n={n}")
    check_generated_size(m, n)
    rng = np.random.default_rng(seed)
    A, x_star = rng.standard_normal((m, n)), rng.standard_normal(m) / 2
    exponents = shared(lambda x: -A.T.dot(x), A)

    def response(x: Vector) -> Vector:
        return np.asarray(softmax(exponents(x[:m])))

    def log_sum(x: Vector) -> float:
        return float(np.logaddexp.reduce(exponents(x)))

    def entropy(y: Vector) -> float:
        return math.inf if y.min() < 0 else float(xlogy(y, y).sum())

    y_star, L = response(x_star), float((A * A).sum(axis=0).max())
    b, L = A @ y_star, L + sum_error(L, m)
    accuracy = sum_error(float(abs(x_star) @ abs(A) @ y_star) + math.log(n), n)
    if form == "dual":
        return Problem(
            start=np.zeros(m),
            oracles={
                "value": lambda x: float(x @ b) + log_sum(x),
                "gradient": lambda x: b - A.dot(response(x)),
            },
            constants={"L": L},
            properties="convex",
            minimizer=x_star,
            optimum=Optimum(-entropy(y_star), accuracy=accuracy, basis="planted"),
        )
    R = float(np.linalg.norm(x_star))
    free = Problem(
        start=np.full(n, 1 / n),
        oracles={"value": entropy, "gradient": lambda y: np.log(y) + 1},
        constants={"dual_L": L, "dual_R": R, "multiplier_norm": math.hypot(R, log_sum(x_star) - 1)},
        properties="convex",
        minimizer=y_star,
        optimum=Optimum(entropy(y_star), accuracy=accuracy, basis="planted"),
    )
    return with_equalities(free, np.vstack([A, np.ones(n)]), np.r_[b, 1], response)
