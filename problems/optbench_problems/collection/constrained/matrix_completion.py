"""Matrix completion in a nuclear-norm ball (Jaggi and Sulovský 2010)."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Gt, Le

from optbench import InputError, Problem, Vector, problem
from optbench.kit.parameters import Count, Positive, Seed
from optbench_problems.geometry import NuclearBall, certify, constrain
from optbench_problems.numerics.size_limits import check_generated_size

_CERTIFYING_WORK = 2 * 10**10  # in units of rows·columns·min(rows, columns), which one projection takes
_CERTIFYING_STEPS = 5000


@problem
def matrix_completion(
    *,
    rows: Count = 60,
    columns: Count = 40,
    rank: Count = 3,
    observed: Annotated[float, Gt(0), Le(1)] = 0.4,
    radius: Positive = 1.0,
    seed: Seed = 0,
) -> Problem:
    """Fit the observed entries of a low-rank matrix M: ½ Σ (Xᵢⱼ − Mᵢⱼ)² over them, in a nuclear-norm ball.

    Args:
        rows: The rows of M.
        columns: Its columns.
        rank: M = UVᵀ, with so many standard normal columns in U and V.
        observed: The probability that an entry is observed.
        radius: In units of the nuclear norm of M. From 1 on, f* = 0, perhaps not only at M.
        seed: Picks M and the entries.
    """
    check_generated_size(rows, columns)
    if rank > min(rows, columns):
        raise InputError(f"rank= of a {rows} × {columns} matrix is at most {min(rows, columns)}, not {rank}")
    rng = np.random.default_rng(seed)
    M = rng.standard_normal((rows, rank)) @ rng.standard_normal((rank, columns))
    seen = rng.random(M.shape) < observed

    def gradient(X: Vector) -> Vector:
        return np.asarray(seen * (X - M))

    ball = NuclearBall((rows, columns), radius * float(np.linalg.norm(M, "nuc")))
    free = Problem(
        start=ball.lmo(gradient(ball.centre)),
        oracles={
            "value": lambda X: float(np.sum(gradient(X) ** 2)) / 2,
            "gradient": gradient,
            "hvp": lambda X, V: seen * V,
        },
        constants={"L": 1.0, "mu": float(seen.all())},
        properties=("convex", "quadratic"),
    )
    if radius >= 1:
        return replace(constrain(free, ball), minimizer=M, optimum=0.0)
    steps = min(_CERTIFYING_STEPS, _CERTIFYING_WORK // (M.size * min(M.shape)))
    return certify(constrain(free, ball), iterations=steps)
