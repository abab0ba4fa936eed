"""Sparse quadratics on the simplex (Gasnikov 2021, Exercise 1.6)."""

import math
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le

from optbench import LowerBound, Problem, problem
from optbench_problems.geometry import Simplex, constrain
from optbench_problems.numerics.matrices import DIMENSION_LIMIT, stored
from optbench_problems.objectives.quadratic_form import Bowl, with_columns

_SAFE = 1 - 1e-14  # keeps a computed eigenvalue on the safe side


@problem
def sparse_simplex_quadratic(
    *,
    n: Annotated[int, Ge(2), Le(DIMENSION_LIMIT)] = 200,
    matrix: Literal["identity", "chain"] = "identity",
) -> Problem:
    """½⟨Ax, x⟩ on the unit simplex from a vertex, with a minimizer that needs every vertex.

    Args:
        n: The dimension.
        matrix: A is the identity, on which each call of the linear oracle adds one nonzero at most, or the
            chain tridiag(−1, 2, −1).
    """
    from scipy.sparse import diags_array, eye_array

    # u is a multiple of A⁻¹1, and the curvature is the largest ⟨A(eᵢ − eⱼ), eᵢ − eⱼ⟩.
    if matrix == "identity":
        A, u, optimum = eye_array(n), np.ones(n), 1 / (2 * n)
        constants = {"L": 1.0, "mu": 1.0, "curvature": 2.0}
    else:
        i = np.arange(1.0, n + 1)
        A = diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
        u, optimum = i * (n + 1 - i), 6 / (n * (n + 1) * (n + 2))
        mu = 4 * math.sin(math.pi / (2 * (n + 1))) ** 2
        constants = {"L": (4 - mu) / _SAFE, "mu": mu * _SAFE, "curvature": 6.0}
    simplex, f = Simplex(n), Bowl(stored(A.tocsr()), np.zeros(n))
    free = Problem(
        start=simplex.lmo(np.zeros(n)),
        oracles=f.oracles(),
        constants=constants,
        properties=("convex", "quadratic"),
    )
    constrained = constrain(with_columns(free, f), simplex)
    return replace(
        constrained,
        constants={**constrained.constants, **constants},
        minimizer=u / u.sum(),
        optimum=optimum,
        lower_bounds=[_sparsity_floor(n)] if matrix == "identity" else [],
    )


def _sparsity_floor(n: int) -> LowerBound:
    """A mix of the start and j vertices has j + 1 nonzeros at most, so ‖x‖² ≥ 1/(j + 1)."""
    return LowerBound(
        lambda j: 1 / (2 * (j + 1)) - 1 / (2 * n),
        valid=range(n - 1),
        counts="lmo",
        binds="convex-hull",
        ignores=("value", "gradient", "hvp"),
        statement="f − f* ≥ 1/(2(j+1)) − 1/(2n)",
        source="Jaggi 2013",
    )
