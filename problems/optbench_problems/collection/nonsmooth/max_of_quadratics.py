"""A minimax problem whose smooth pieces a method may see one by one (Nesterov 2010, §2.3.1)."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Count, Seed
from optbench.kit.regions import Polytope
from optbench_problems.geometry import Box, constrain
from optbench_problems.numerics.last_point_cache import shared
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def max_of_quadratics(
    *,
    n: Count = 8,
    m: Count = 4,
    cond: Annotated[float, Ge(1), Le(1e12)] = 20.0,
    boxed: bool = False,
    seed: Seed = 0,
) -> Problem:
    """The maximum of m strongly convex quadratics, which all meet at a planted minimizer.

    The pieces are ½⟨Aᵢ(x − x*), x − x*⟩ + ⟨gᵢ, x − x*⟩, so f* = 0. The start is 0. The oracle `pieces` gives
    all their values and gradients, at the cost of m gradients.

    Args:
        n: The dimension.
        m: The number of pieces.
        cond: The eigenvalues of each Aᵢ are spread geometrically from 1/cond to 1.
        boxed: Minimize over [−1, 1]ⁿ, with a third of the entries of x* at a bound.
        seed: Picks the pieces.
    """
    check_generated_size(m * n, n)
    rng = np.random.default_rng(seed)
    Q = np.linalg.qr(rng.standard_normal((m, n, n)))[0]
    A = (Q * np.geomspace(1, 1 / cond, n)) @ Q.transpose(0, 2, 1)
    minimizer, slopes = rng.uniform(-1, 1, n), rng.standard_normal((m, n)) / np.sqrt(n)
    slopes -= slopes.mean(axis=0)  # the multipliers of the pieces are all 1/m
    if boxed:
        minimizer[::3] = np.sign(minimizer[::3])
        slopes[:, ::3] -= minimizer[::3] / np.sqrt(n)

    def pieces(x: Vector) -> tuple[Vector, Vector]:
        d = x - minimizer
        curved = A @ d
        return (curved / 2 + slopes) @ d, curved + slopes

    shared_pieces = shared(pieces, A)

    def subgradient(x: Vector) -> Vector:
        values, gradients = shared_pieces(x)
        return np.array(gradients[values.argmax()])

    whole = Problem(
        start=np.zeros(n),
        oracles={"value": lambda x: float(shared_pieces(x)[0].max()), "subgradient": subgradient},
        constants={"mu": 1 / cond},
        properties="convex",
        minimizer=minimizer,
        optimum=0.0,
    )
    if boxed:
        whole = constrain(whole, Box(-np.ones(n), 1.0))
    domain = whole.structure["box"].polytope() if boxed else Polytope(np.zeros((0, n)), np.zeros(0))
    return replace(
        whole,
        oracles={**whole.oracles, "pieces": pieces},
        constants={**whole.constants, "L_pieces": 1.0, "mu_pieces": 1 / cond},
        structure={**whole.structure, "piece_domain": domain},
        costs={"pieces": m},
    )
