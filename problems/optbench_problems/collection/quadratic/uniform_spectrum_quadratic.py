"""The average case of conjugate gradients (Gasnikov 2021, Remark 1.6)."""

import numpy as np

from optbench import Problem, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.numerics.matrices import read_only
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def uniform_spectrum_quadratic(*, n: Count = 1000, seed: Seed = 0) -> Problem:
    """½Σλᵢxᵢ² with the evenly spread λᵢ = (i − ½)/n, from a random point of the unit sphere.

    As n grows, the mean gap after N steps of conjugate gradients tends to 1/((N + 1)(N + 2))².

    Args:
        n: The dimension.
        seed: Picks the start.
    """
    check_generated_size(1, n)
    d, direction = read_only((np.arange(n) + 0.5) / n), np.random.default_rng(seed).standard_normal(n)
    return Problem(
        start=direction / np.linalg.norm(direction),
        oracles={
            "value": lambda x: float(x @ (d * x)) / 2,
            "gradient": lambda x: d * x,
            "hvp": lambda x, v: d * v,
        },
        constants={"L": float(d[-1]), "mu": float(d[0])},
        properties=("convex", "quadratic"),
        minimizer=np.zeros(n),
        optimum=0.0,
    )
