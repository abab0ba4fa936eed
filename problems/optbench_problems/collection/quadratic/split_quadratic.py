"""A sum of two quadratics whose gradients are counted apart (Gasnikov 2021, Exercise 3.8)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Fraction, Seed
from optbench_problems.numerics.notes import Note
from optbench_problems.numerics.size_limits import check_generated_size
from optbench_problems.objectives.quadratic_form import Bowl


@problem
def split_quadratic(
    *,
    n: Annotated[int, Ge(2)] = 30,
    ratio: Annotated[float, Ge(1), Le(1e6)] = 100.0,
    mu: Annotated[float, Ge(1e-6), Le(1)] = 0.01,
    cheap_cost: Fraction = 0.01,
    seed: Seed = 0,
) -> Problem:
    """The sum of an expensive quadratic r and a cheap but steeper one g, for sliding methods.

    The eigenvalues of r run from 0 to 1, and those of g from μ to `ratio`. They share only the eigenvector of
    the smallest, so the sum's μ is exact. Neither gradient vanishes at the minimizer. The start is 0.

    Args:
        n: The dimension.
        ratio: L_g/L_r.
        mu: The strong convexity of g, and of the sum.
        cheap_cost: The share of ∇g in the cost of a whole gradient; ∇r has the rest.
        seed: Picks the eigenvectors.
    """
    check_generated_size(n, n)
    rng = np.random.default_rng(seed)
    Q = np.linalg.qr(rng.standard_normal((n, n)))[0]
    others = Q[:, 1:] @ np.linalg.qr(rng.standard_normal((n - 1, n - 1)))[0]
    minimizer, slope = Q.sum(axis=1) / np.sqrt(n), rng.standard_normal(n) / np.sqrt(n)
    r = Bowl(_symmetric(others, np.geomspace(1, mu, n - 1)), minimizer)
    g = Bowl(_symmetric(Q, np.geomspace(mu, ratio, n)), minimizer)
    return Problem(
        start=np.zeros(n),
        oracles={
            **Bowl(r.A + g.A, minimizer).oracles(),
            "expensive_gradient": lambda x: r.gradient(x) + slope,
            "cheap_gradient": lambda x: g.gradient(x) - slope,
        },
        constants={
            "L": 1 + ratio,
            "mu": mu,
            "L_expensive": 1.0,
            "mu_expensive": 0.0,
            "L_cheap": ratio,
            "mu_cheap": mu,
        },
        properties="quadratic",
        minimizer=minimizer,
        optimum=0.0,
        costs={"expensive_gradient": 1 - cheap_cost, "cheap_gradient": cheap_cost},
        notes=Note(f"the cheap part costs {cheap_cost:g} of a gradient (cheap-cost=)", "cheap_gradient"),
    )


def _symmetric(vectors: Vector, eigenvalues: Vector) -> Vector:
    A = (vectors * eigenvalues) @ vectors.T
    return np.asarray((A + A.T) / 2)
