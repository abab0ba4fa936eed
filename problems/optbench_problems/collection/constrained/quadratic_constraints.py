"""A problem with smooth, strongly convex functional constraints (Nesterov 2010, §2.3.4)."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Count, Seed
from optbench.kit.regions import Polytope
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def quadratic_constraints(
    *, n: Count = 8, m: Count = 3, cond: Annotated[float, Ge(1), Le(1e12)] = 20.0, seed: Seed = 0
) -> Problem:
    """A quadratic f₀ subject to m quadratic constraints fᵢ ≤ 0, which are all active at a planted minimizer.

    Each function is ½⟨Aᵢ(x − x*), x − x*⟩ + ⟨gᵢ, x − x*⟩, so f* = 0. The start is 0, which need not be
    feasible. The oracle `pieces` gives all their values and gradients, the objective's first, at the cost of
    m + 1 gradients.

    Args:
        n: The dimension.
        m: The number of constraints.
        cond: The eigenvalues of each Aᵢ are spread geometrically from 1/cond to 1.
        seed: Picks the functions.
    """
    check_generated_size((m + 1) * n, n)
    rng = np.random.default_rng(seed)
    Q = np.linalg.qr(rng.standard_normal((m + 1, n, n)))[0]
    A = (Q * np.geomspace(1, 1 / cond, n)) @ Q.transpose(0, 2, 1)
    minimizer, slopes = rng.uniform(-1, 1, n), rng.standard_normal((m + 1, n)) / np.sqrt(n)
    slopes[1:, 0] = np.abs(slopes[1:, 0])  # so lowering x₁ leads into the interior of every constraint
    slopes[0] = -slopes[1:].mean(axis=0)  # the multipliers are all 1/m

    def pieces(x: Vector) -> tuple[Vector, Vector]:
        d = x - minimizer
        curved = A @ d
        return (curved / 2 + slopes) @ d, curved + slopes

    return Problem(
        start=np.zeros(n),
        oracles={"pieces": pieces},
        constants={"mu": 1 / cond, "L_pieces": 1.0, "mu_pieces": 1 / cond},
        minimizer=minimizer,
        optimum=0.0,
        shape="constraints",
        objective=lambda x: float(pieces(x)[0][0]),
        violation=lambda x: float(pieces(x)[0][1:].max(initial=0.0)),
        structure={"piece_domain": Polytope(np.zeros((0, n)), np.zeros(0))},
        costs={"pieces": m + 1},
    )
