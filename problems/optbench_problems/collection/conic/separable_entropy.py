"""A linear cost plus entropy on the simplex: Nesterov 2010, (4.67) and (4.68)."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit import barriers
from optbench.kit.parameters import Seed
from optbench_problems.barrier_models import BarrierForm, with_barrier_models


@problem
def separable_entropy(*, n: Annotated[int, Ge(2), Le(1000)] = 6, seed: Seed = 0) -> Problem:
    """Minimize ⟨a, x⟩ + Σ xᵢ·ln xᵢ subject to Σ xᵢ = 1, for a Gaussian a, from the uniform point.

    The solution is proportional to exp(−a). The objective is infinite at a negative entry, and its gradient
    has no bound. The barrier model has one variable tᵢ ≥ xᵢ·ln xᵢ for each term, and ν = 2n + 1.

    Args:
        n: The dimension.
        seed: Picks a.
    """
    a, start = np.random.default_rng(seed).standard_normal(n), np.full(n, 1 / n)
    total = np.exp(-a).sum()

    def value(x: Vector) -> float:
        return math.inf if x.min() < 0 else float(x @ (a + np.log(np.where(x > 0, x, 1))))

    built = Problem(
        start=start,
        oracles={
            "value": value,
            "gradient": lambda x: a + np.log(x) + 1,
            "hessian": lambda x: np.diag(1 / x),
        },
        properties=("convex", "only-equalities"),
        minimizer=np.exp(-a) / total,
        optimum=-math.log(total),
        shape=("constraints", "equalities"),
        violation=lambda x: float(np.max([abs(x.sum() - 1), -x.min()])) / 2,
        structure={"equalities": (np.ones((1, n)), np.ones(1))},
    )
    # z = (u, t), where x = start + Zu and the columns of Z span the null space of the equality.
    Z = np.linalg.qr(np.ones((n, 1)), mode="complete").Q[:, 1:]
    substitution = np.block([[Z, np.zeros((n, n))], [np.zeros_like(Z), np.eye(n)]])
    F = barriers.entropy_epigraph(n).compose(substitution, np.r_[start, np.zeros(n)])
    F += barriers.halfspaces(np.r_[np.zeros(n - 1), np.ones(n)][None], np.array([2.0 * n]))
    form = BarrierForm(
        c=np.r_[a @ Z, np.ones(n)],
        barrier=F,
        lift=lambda x: np.r_[(x - start) @ Z, np.ones(n)],
        recover=lambda z: start + Z @ z[: n - 1],
    )
    return with_barrier_models(built, form)
