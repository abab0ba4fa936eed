"""The lowest eigenvectors of a matrix, as a minimization over a manifold (HSE notes 2020, §2.14)."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Gt, Le

from optbench import InputError, Problem, Vector, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.numerics.size_limits import check_generated_size


def _tangent(X: Vector, V: Vector) -> Vector:
    """Project V onto the tangent space at X."""
    product = X.T @ V
    return np.asarray(V - X @ (product + product.T) / 2)


def _retract(X: Vector, Xi: Vector) -> Vector:
    """Return (X + Ξ)(I + ΞᵀΞ)^(−1/2) as the polar factor of X + Ξ, so that rounding cannot add up."""
    if not np.isfinite(Y := X + Xi).all():
        return np.full_like(X, np.nan)
    U, _, Vt = np.linalg.svd(Y, full_matrices=False)
    return np.asarray(U @ Vt)


@problem
def rayleigh_stiefel(
    *,
    n: Annotated[int, Ge(2)] = 50,
    m: Count = 3,
    largest: Annotated[float, Gt(1), Le(1e12)] = 10.0,
    seed: Seed = 0,
) -> Problem:
    """½ tr(XᵀAX) over the n × m matrices with XᵀX = I, for a diagonal A. Every local minimum is global.

    The minimizer is unique only up to rotation, so no distance is measured. `gradient` is Euclidean, and
    `gradient_norm` is that of its projection.

    Args:
        n: The order of A.
        m: The number of columns, below n. With 1 the manifold is the sphere.
        largest: The eigenvalues of A are evenly spaced from 1 to this.
        seed: Picks the start.
    """
    if m >= n:
        raise InputError(f"m of rayleigh-stiefel must be below n = {n}, not {m}")
    check_generated_size(n, m)
    a = np.linspace(1, largest, n)[:, None]
    return Problem(
        start=np.linalg.qr(np.random.default_rng(seed).standard_normal((n, m))).Q,
        oracles={
            "value": lambda X: float(np.vdot(X, a * X)) / 2,
            "gradient": lambda X: a * X,
            "tangent": _tangent,
            "retract": _retract,
        },
        # On the manifold f − m/2 is the form of A − I ⪰ 0, which the factor (I + ΞᵀΞ)^(−1/2) only lowers.
        # So f(R_X(Ξ)) ≤ f(X) + ⟨∇f(X), Ξ⟩ + ‖A − I‖·‖Ξ‖²/2.
        constants={"L_retraction": largest - 1},
        optimum=math.fsum(a[:m, 0]) / 2,
        shape="manifold",
        violation=lambda X: float(np.abs(X.T @ X - np.eye(m)).max()),
        costs={"tangent": 0, "retract": 0},
        measures={"gradient_norm": lambda X: float(np.linalg.norm(_tangent(X, a * X)))},
    )
