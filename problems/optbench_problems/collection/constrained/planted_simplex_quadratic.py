"""A quadratic whose minimizer lies inside a chosen face of the simplex (Guélat and Marcotte 1986)."""

from dataclasses import replace

import numpy as np

from optbench import InputError, Problem, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.geometry import Simplex, constrain
from optbench_problems.numerics.size_limits import check_generated_size
from optbench_problems.objectives.quadratic_form import Bowl

_MU, _L = 1.0, 10.0


@problem
def planted_simplex_quadratic(*, n: Count = 100, support: Count = 10, seed: Seed = 0) -> Problem:
    """½⟨H(x − x*), x − x*⟩ + ⟨s, x⟩ on the unit simplex, from its last vertex.

    H has random eigenvectors and eigenvalues evenly spaced from 1 to 10. The first entries of x* are in
    proportion to uniform numbers of [½, 3/2], and the others are 0. s is 1 where x* is 0, and 0 elsewhere.

    Args:
        n: The dimension, at least 2.
        support: The number of positive entries of x*. With all n, it is in the relative interior.
        seed: Picks H and x*.
    """
    check_generated_size(n, n)
    if n < max(support, 2):
        raise InputError(f"n={n} must be at least 2 and at least support={support}")
    rng = np.random.default_rng(seed)
    Q = np.linalg.qr(rng.standard_normal((n, n)))[0]
    H = (Q * np.linspace(_MU, _L, n)) @ Q.T
    minimizer = np.r_[rng.uniform(0.5, 1.5, support), np.zeros(n - support)]
    minimizer /= minimizer.sum()
    bowl, s = Bowl((H + H.T) / 2, minimizer), np.where(minimizer > 0, 0.0, 1.0)
    free = Problem(
        start=np.eye(1, n, n - 1)[0],
        oracles={
            "value": lambda x: bowl.value(x) + float(s.dot(x)),
            "gradient": lambda x: bowl.gradient(x) + s,
            "hvp": bowl.hvp,
        },
        constants={"L": _L, "mu": _MU},
        properties=("convex", "quadratic"),
    )
    return replace(constrain(free, Simplex(n)), minimizer=minimizer, optimum=0.0)
