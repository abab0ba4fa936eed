"""A nonconvex function with the Polyak–Łojasiewicz property (Gasnikov 2021, Remark 1.1)."""

import math

import numpy as np

from optbench import InputError, Problem, Vector, problem
from optbench.kit.parameters import Count, Fraction, Seed
from optbench_problems.geometry.parts import LOCAL_CONSTANTS
from optbench_problems.numerics.accuracy import EPSILON
from optbench_problems.numerics.last_point_cache import LastCall
from optbench_problems.numerics.matrices import HESSIAN_LIMIT
from optbench_problems.numerics.size_limits import check_generated_size, hessian_notes


@problem
def pl_nonlinear_system(*, m: Count = 5, n: Count = 12, c: Fraction = 0.5, seed: Seed = 0) -> Problem:
    """‖u + c·sin u‖² with u = Ax, on which gradient methods converge linearly without convexity.

    Every solution of Ax = 0 is a minimizer. The constant `mu_pl` has ‖∇f‖² ≥ 2·mu_pl·f everywhere, and L
    holds where f is no higher than at the start.

    Args:
        m: The number of equations.
        n: The number of unknowns, at least m.
        c: The size of the nonlinearity.
        seed: Picks the Gaussian A and the start.
    """
    if m > n:
        raise InputError(f"the system needs no more equations than unknowns, not m={m} and n={n}")
    check_generated_size(m, n)
    rng = np.random.default_rng(seed)
    A, start = rng.standard_normal((m, n)), 2 * rng.standard_normal(n)

    @LastCall
    def equations(x: Vector) -> tuple[Vector, Vector, Vector]:
        """Return u + c·sin u and its first two derivatives in u."""
        u = A.dot(x)
        return u + c * np.sin(u), 1 + c * np.cos(u), -c * np.sin(u)

    def value(x: Vector) -> float:
        g = equations(x)[0]
        return float(g @ g)

    def gradient(x: Vector) -> Vector:
        g, slope, _ = equations(x)
        return np.asarray((2 * (g * slope)).dot(A))

    def curvatures(x: Vector) -> Vector:
        g, slope, bend = equations(x)
        return 2 * (slope**2 + g * bend)

    singular = np.linalg.svd(A, compute_uv=False)
    error = n * EPSILON * singular[0]
    return Problem(
        start=start,
        oracles={
            "value": value,
            "gradient": gradient,
            "value_and_gradient": lambda x: (value(x), gradient(x)),
            **({"hessian": lambda x: (A.T * curvatures(x)) @ A} if n <= HESSIAN_LIMIT else {}),
            "hvp": lambda x, v: (curvatures(x) * A.dot(v)).dot(A),
        },
        constants={
            "L": 2 * (singular[0] + error) ** 2 * ((1 + c) ** 2 + c * math.sqrt(value(start))),
            "mu_pl": 2 * ((1 - c) * max(singular[-1] - error, 0.0)) ** 2,
        },
        properties=LOCAL_CONSTANTS,
        optimum=0.0,
        notes=hessian_notes(n),
    )
