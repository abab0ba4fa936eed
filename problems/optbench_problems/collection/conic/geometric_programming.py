"""A geometric program in the logarithms of its variables: Nesterov 2010, (4.69) and (4.70)."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit import barriers
from optbench_problems.barrier_models import BarrierForm, with_barrier_models
from optbench_problems.barrier_models.inequalities import with_inequalities


@problem
def geometric_programming(*, n: Annotated[int, Ge(1), Le(20)] = 2) -> Problem:
    """Minimize 1/(x₁⋯xₙ) subject to Σ xᵢ ≤ 1, in the variables y = ln x, from xᵢ = 1/(4n).

    The solution is xᵢ = 1/n, with value nⁿ. The barrier model has one variable t ≥ exp⟨a, y⟩ for each of the
    M = n + 1 terms and a cap on the objective, and ν = 2M + 2.

    Args:
        n: The dimension.
    """
    start = np.full(n, -math.log(4 * n))

    def f(y: Vector) -> float:
        return float(np.exp(-y.sum()))

    def g(y: Vector) -> tuple[Vector, Vector]:
        return np.exp(y).sum(keepdims=True) - 1, np.exp(y)[None]

    def lift(y: Vector) -> Vector:
        room = min(2, (1 + 1 / np.exp(y).sum()) / 2)
        return np.concatenate([y, room * np.exp(y), [2 * f(y)]])

    built = Problem(
        start=start,
        oracles={
            "value": f,
            "gradient": lambda y: np.full(n, -f(y)),
            "hessian": lambda y: np.full((n, n), f(y)),
        },
        properties="convex",
        minimizer=np.full(n, -math.log(n)),
        optimum=float(n**n),
        shape="constraints",
        violation=lambda y: float(np.maximum(g(y)[0][0], 0)) / 2,
    )
    built = with_inequalities(built, g, lambda y, w: np.diag(w[0] * np.exp(y)))
    # z = (y, t₁, …, tₙ, t₀). The exponents are y₁, …, yₙ and −Σy.
    y, t = np.split(np.eye(2 * n + 1), [n])
    F = barriers.exponential_epigraph(n + 1).compose(np.vstack([y, -y.sum(axis=0), t]))
    F += barriers.halfspaces(np.array([t[:n].sum(axis=0), t[n]]), np.array([1, 4 * f(start)]))
    return with_barrier_models(built, BarrierForm(t[n], F, lift, lambda z: z[:n]))
