"""A linear program in standard form, built around its solution."""

import math

import numpy as np

from optbench import InputError, Optimum, Problem, problem
from optbench.kit.conic import Cones
from optbench.kit.parameters import Count, Seed
from optbench_problems.barrier_models import with_barrier_models
from optbench_problems.barrier_models.inequalities import linear_oracles, with_linear_inequalities
from optbench_problems.barrier_models.slices import Slice
from optbench_problems.cone_programs import cone_problem, ranged_program
from optbench_problems.duality.programs import with_split_program
from optbench_problems.numerics.accuracy import sum_error

_DIMENSION_LIMIT = 2000


@problem
def planted_lp(*, n: Count = 50, m: Count | None = None, seed: Seed = 0) -> Problem:
    """Minimize ⟨c, x⟩ subject to Ax = b and x ≥ 0, with a planted solution that is unique.

    The first m entries of x* and the other n − m of the dual slack s* are drawn from [1, 2], and on the
    feasible set f − f* = ⟨s*, x⟩. The start, all ones, is strictly feasible. The set is usually unbounded, so
    the barrier models add the ball of radius 2√n around the start, and ν = n + 1.

    Args:
        n: The number of variables.
        m: The number of equalities, below n; by default 2n/5, rounded up.
        seed: Picks the instance.
    """
    m = m or math.ceil(2 * n / 5)
    if not m < n <= _DIMENSION_LIMIT:
        raise InputError(f"planted-lp needs m < n ≤ {_DIMENSION_LIMIT:,}, not m={m} with n={n}")
    rng = np.random.default_rng(seed)
    basic, sizes, start = np.arange(n) < m, rng.uniform(1, 2, n), np.ones(n)
    x, s = sizes * basic, sizes * ~basic
    v, A, y = start - x, rng.standard_normal((m, n)), rng.standard_normal(m)
    A -= np.outer(A @ v, v) / (v @ v)
    b, c = A @ x, A.T @ y + s
    built = cone_problem(
        ranged_program(c, A, np.r_[b, np.zeros(n)], np.r_[b, np.full(n, np.inf)]),
        optimum=Optimum(float(c @ x), accuracy=sum_error(float(abs(y) @ abs(A) @ x), n), basis="planted"),
        minimizer=x,
        start=start,
        oracles=linear_oracles(c),
        properties=("convex", "linear"),
        constants={"multiplier_norm": float(np.linalg.norm(np.r_[y, s]))},
    )
    built = with_linear_inequalities(with_split_program(built), -np.eye(n), np.zeros(n), (A, b))
    Z = np.linalg.qr(A.T, mode="complete").Q[:, m:]
    reduced, radius = Slice(Z.T @ c, -Z, start, Cones(nonnegative=n), start, Z), 2 * math.sqrt(n)
    return with_barrier_models(built, reduced.form(radius), reduced.relaxed_form(radius))
