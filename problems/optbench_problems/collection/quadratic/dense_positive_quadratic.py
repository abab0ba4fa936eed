"""A quadratic on which coordinate methods beat the fast gradient method (Gasnikov 2021, Appendix)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge

from optbench import Problem, problem
from optbench.kit.parameters import Seed
from optbench_problems.numerics.size_limits import check_generated_size
from optbench_problems.numerics.spectrum import definite_solver, eigenvalue_ceiling, eigenvalue_floor
from optbench_problems.objectives.quadratic_form import LinearSystem, with_columns


@problem
def dense_positive_quadratic(*, n: Annotated[int, Ge(2)] = 100, seed: Seed = 0) -> Problem:
    """½⟨Ax, x⟩ − ⟨b, x⟩ with every entry of A in [1, 2], so that each Lᵢ is 2 while L is at least n.

    A = 11ᵀ + BBᵀ, where B has 2n columns, positive entries and rows of length 1. The start is 0, and R = 1.

    Args:
        n: The dimension.
        seed: Picks B and the minimizer.
    """
    check_generated_size(n, 2 * n)
    rng = np.random.default_rng(seed)
    B = abs(rng.standard_normal((n, 2 * n)))
    B /= np.linalg.norm(B, axis=1, keepdims=True)
    A = 1 + B @ B.T
    x = rng.standard_normal(n)
    x -= x.mean()  # or the one large eigenvalue would make up nearly all of the first gap
    mu, solve = eigenvalue_floor(A, terms=n), definite_solver(A)
    assert solve is not None  # B has full rank
    f = LinearSystem(A, A @ x / np.linalg.norm(x), solve)
    whole = Problem(
        start=np.zeros(n),
        oracles=f.oracles(),
        constants={"L": eigenvalue_ceiling(A), "mu": mu},
        properties=("convex", "quadratic"),
        minimizer=f.centre,
        optimum=f.optimum(mu, solve),
    )
    return with_columns(whole, f)
