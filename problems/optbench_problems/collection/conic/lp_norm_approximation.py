"""Approximation in the ℓp norm on a box, as a black box and with a barrier: Nesterov 2010, §4.3.5–4.3.6."""

from dataclasses import replace
from fractions import Fraction
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit.conic import ConeProgram
from optbench.kit.parameters import Count, Seed
from optbench_problems.barrier_models import with_barrier_models
from optbench_problems.barrier_models.power_sums import power_sum_form
from optbench_problems.barrier_models.program_writer import CONSTANT, ProgramWriter, affine
from optbench_problems.geometry import LinfBall, constrain
from optbench_problems.numerics.accuracy import with_minimizer
from optbench_problems.numerics.size_limits import check_generated_size
from optbench_problems.optima.power_sum import power_sum_optimum

_NUMERATOR_LIMIT = 64  # of a p whose powers are written with second-order cones
_PADDING = 1 + 1e-12  # keeps a computed norm above the true one


@problem
def lp_norm_approximation(
    *,
    n: Annotated[int, Ge(1), Le(200)] = 5,
    m: Count | None = None,
    p: Annotated[float, Ge(1), Le(10)] = 1.5,
    seed: Seed = 0,
) -> Problem:
    """Minimize Σ |⟨aᵢ, x⟩ − bᵢ|ᵖ on [−1, 1]ⁿ, for Gaussian A and b, from 0.

    It is a black box on a set; a barrier model with ν = 4m + n + 2, whose Newton step takes O(mn² + n³)
    operations; and a cone program if p is a fraction whose numerator is at most 64.

    Args:
        n: The dimension.
        m: The number of terms, by default 4n.
        p: The power.
        seed: Picks the instance.
    """
    m = m or 4 * n
    check_generated_size(m, n)
    rng = np.random.default_rng(seed)
    A, b = rng.standard_normal((m, n)), rng.standard_normal(m)

    def value(x: Vector) -> float:
        return float((abs(A @ x - b) ** p).sum())

    def subgradient(x: Vector) -> Vector:
        y = A @ x - b
        return np.asarray(A.T @ (p * abs(y) ** (p - 1) * np.sign(y)))

    oracles = {"value": value, "gradient" if p > 1 else "subgradient": subgradient}
    built = constrain(Problem(np.zeros(n), oracles, properties="convex"), LinfBall(n))
    optimum, minimizer = with_minimizer(*power_sum_optimum(A, b, p), value(built.start))
    program = _cone_program(A, b, p)
    built = replace(
        built,
        constants={**built.constants, **_constants(A, b, p)},
        minimizer=minimizer,
        optimum=optimum,
        structure={**built.structure, **({"cone_program": program} if program else {})},
    )
    return with_barrier_models(built, power_sum_form(A, b, p))


def _constants(A: Vector, b: Vector, p: float) -> dict[str, float]:
    """Return M on the box, and the Hölder or Lipschitz constant of the gradient there."""
    norm, largest = _PADDING * np.linalg.norm(A, 2), abs(A).sum(axis=1) + abs(b)
    constants = {"M": norm * np.linalg.norm(p * largest ** (p - 1))}
    if p >= 2:
        scaled = A * largest[:, None] ** (p / 2 - 1)
        return constants | {"L": _PADDING * p * (p - 1) * np.linalg.norm(scaled, 2) ** 2}
    # One term's derivative has the constant p·2^(2−p), and ‖ |y|^(p−1) ‖₂ ≤ m^(1−p/2)·‖y‖₂^(p−1).
    return constants | {"nu": p - 1, "L_nu": p * 2 ** (2 - p) * len(b) ** (1 - p / 2) * norm**p}


def _cone_program(A: Vector, b: Vector, p: float) -> ConeProgram | None:
    """For p = r/s, |y|ᵖ ≤ τ says that |y| is at most the geometric mean of s times τ and r − s times 1."""
    r, s = Fraction(p).limit_denominator(_NUMERATOR_LIMIT).as_integer_ratio()
    if r / s != p or r > _NUMERATOR_LIMIT:
        return None
    n = A.shape[1]
    writer, one, costs = ProgramWriter(n), {CONSTANT: 1.0}, []
    for j in range(n):
        writer.at_most({j: 1.0}, one)
        writer.at_most({j: -1.0}, one)
    for row, target in zip(A, b, strict=True):
        size, tau = writer.variable(), writer.variable()
        writer.at_most(affine(row, -target), size)
        writer.at_most(affine(-row, target), size)
        writer.at_most_geometric_mean(size, [tau] * s + [one] * (r - s))
        costs.append(tau)
    return writer.program(costs, lambda z: z[:n])
