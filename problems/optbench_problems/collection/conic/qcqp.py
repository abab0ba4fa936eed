"""A quadratic under a quadratic constraint: Nesterov 2010, (4.54) and (4.55)."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit import barriers
from optbench.kit.conic import ConeProgram, Cones
from optbench.kit.parameters import Seed
from optbench_problems.barrier_models import BarrierForm, with_barrier_models
from optbench_problems.barrier_models.inequalities import with_inequalities
from optbench_problems.geometry import L2Ball, constrain


@problem
def qcqp(*, n: Annotated[int, Ge(1), Le(1000)] = 5, seed: Seed = 0) -> Problem:
    """Minimize ‖x − a‖² subject to ‖x‖² ≤ 1, where ‖a‖ = 3, from 0.

    The solution is a/3, with value 4 and multiplier 2. Its barrier has ν = 3 in every dimension, so path
    following takes the same number of steps for every n.

    Args:
        n: The dimension.
        seed: Picks the direction of a.
    """
    a, I = np.random.default_rng(seed).standard_normal(n), np.eye(n)
    a *= 3 / np.linalg.norm(a)

    def f(x: Vector) -> float:
        return float((x - a) @ (x - a))

    free = Problem(
        start=np.zeros(n),
        oracles={"value": f, "gradient": lambda x: 2 * (x - a), "hessian": lambda x: 2 * I},
        constants={"L": 2.0, "mu": 2.0},
        properties="quadratic",
    )
    built = constrain(free, L2Ball(n))
    program = ConeProgram(
        -2 * a, -np.eye(n + 1, n, k=-1), np.eye(n + 1)[0], Cones(second_order=(n + 1,)), P=2 * I, constant=9
    )
    built = replace(
        built, minimizer=a / 3, optimum=4.0, structure={**built.structure, "cone_program": program}
    )
    built = with_inequalities(
        built, lambda x: (np.array([x @ x - 1]), 2 * x[None]), lambda x, w: 2 * w[0] * I
    )

    # In z = (x, τ), and in (x, τ, κ) with x in the ball of radius 2. On the two balls f ≤ 16 and f ≤ 25.
    F = _epigraph(a, 20, n + 1) + _below(np.zeros(n), np.zeros(1), 1)
    form = BarrierForm(np.eye(n + 1)[n], F, lambda x: np.r_[x, f(x) + 1], lambda z: z[:n])
    F = _epigraph(a, 26, n + 2) + _below(np.zeros(n), np.zeros(2), 4) + _below(np.zeros(n), np.eye(2)[1], 1)
    relaxed = BarrierForm(np.eye(n + 2)[n], F, lambda x: np.r_[x, (f(x) + 26) / 2, x @ x], lambda z: z[:n])
    return with_barrier_models(built, form, relaxed)


def _below(centre: Vector, slope: Vector, level: float) -> barriers.Barrier:
    """Return the barrier of ‖x − centre‖² ≤ ⟨slope, y⟩ + level in z = (x, y)."""
    P = np.diag(np.r_[np.full(centre.size, 2.0), np.zeros(slope.size)])
    return barriers.quadratic(P, -np.r_[2 * centre, slope], float(centre @ centre) - level)


def _epigraph(a: Vector, cap: float, size: int) -> barriers.Barrier:
    """Return the barrier of ‖x − a‖² ≤ τ ≤ cap. The book has no cap, and then no analytic centre exists."""
    tau = np.eye(size)[a.size]
    return _below(a, tau[a.size :], 0) + barriers.halfspaces(tau[None], np.array([cap]))
