"""A semidefinite program, generated or from an SDPA file."""

import math
from functools import partial
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import InputError, Optimum, Problem, Vector, problem
from optbench.kit.conic import ConeProgram, Cones
from optbench.kit.parameters import Count, Seed
from optbench_problems.barrier_models import with_barrier_models
from optbench_problems.barrier_models.files import with_file_models
from optbench_problems.barrier_models.symmetric import standard_form, symmetric_basis
from optbench_problems.cone_programs import cone_problem, sdp_from_file
from optbench_problems.datasets.loading import refuse_with_data
from optbench_problems.numerics.accuracy import sum_error


@problem
def sdp(
    *,
    n: Annotated[int, Ge(2), Le(60)] | None = None,
    m: Count | None = None,
    rank: Count | None = None,
    seed: Seed = 0,
    data: str | None = None,
) -> Problem:
    """A semidefinite program: a linear cost under linear matrix inequalities.

    Generated, it minimizes ⟨C, X⟩ subject to ⟨Aᵢ, X⟩ = bᵢ and X ⪰ 0 (Nesterov 2010, (4.58)). Its solution is
    a planted projector, and it starts at its analytic centre, a multiple of I. Its barrier −ln det X has
    ν = n. From a file, it minimizes cᵀx subject to Σ xᵢFᵢ − F₀ ⪰ 0.

    Args:
        n: The order of X; 8 by default.
        m: The number of equalities, below n(n + 1)/2; by default 3n/4, rounded up.
        rank: The rank of the solution, below n; by default n/4, rounded up.
        seed: Picks the instance.
        data: A file in the sparse format of SDPA.
    """
    if data is not None:
        refuse_with_data(n=n, m=m, rank=rank, seed=seed or None)
        return with_file_models(sdp_from_file(data))
    n = n or 8
    m, rank = m or math.ceil(3 * n / 4), rank or math.ceil(n / 4)
    if rank >= n or m >= n * (n + 1) // 2:
        raise InputError(f"sdp needs rank < n and m < n(n + 1)/2, not rank={rank} and m={m} with n={n}")
    return _planted(n, m, rank, np.random.default_rng(seed))


def _planted(n: int, m: int, rank: int, rng: np.random.Generator) -> Problem:
    """Choose equalities that both X* and X₀ satisfy, and the cost whose dual slack is I − X*."""
    U, I = np.linalg.qr(rng.standard_normal((n, rank))).Q, np.eye(n)
    solution, start = U @ U.T, rank / n * I
    V, G = solution - start, rng.standard_normal((m - 1, n, n))
    A = (G + G.transpose(0, 2, 1)) / 2
    A = np.concatenate([[I], A - np.multiply.outer(np.tensordot(A, V), V) / np.vdot(V, V)])
    b, y = np.tensordot(A, start), rng.standard_normal(m)
    C = I - solution + np.tensordot(y, A, 1)
    rounding = sum_error(abs(y) @ np.tensordot(abs(A), abs(solution) + start) + n, n * n)
    built = cone_problem(
        _cone_program(C, A, b),
        optimum=Optimum(np.vdot(C, solution), accuracy=rounding, basis="planted"),
        minimizer=solution,
        start=start,
        objective=lambda X: float(np.vdot(C, X)),
        violation=partial(_violation, A, b),
    )
    return with_barrier_models(built, standard_form(C, A))


def _cone_program(C: Vector, A: Vector, b: Vector) -> ConeProgram:
    from scipy.sparse import csr_array, vstack

    n = len(C)
    E = csr_array(symmetric_basis(n).reshape(-1, n * n).T)  # takes the coordinates to the matrix
    rows, cones = vstack([csr_array(A.reshape(b.size, -1) @ E), -E]), Cones(zero=b.size, semidefinite=(n,))
    return ConeProgram(
        C.ravel() @ E, rows, np.r_[b, np.zeros(n * n)], cones, recover=lambda x: (E @ x).reshape(n, n)
    )


def _violation(A: Vector, b: Vector, X: Vector) -> float:
    if not np.isfinite(X).all():
        return math.inf
    missed = abs(np.tensordot(A, X) - b) / (1 + abs(b))
    return float(max(missed.max(), abs(X - X.T).max(), -np.linalg.eigvalsh(X)[0]))
