"""The function on which Kelley's method may take exponential time (Nesterov 2010, Example 3.3.1)."""

import math
from dataclasses import replace
from itertools import combinations, product
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le

from optbench import LowerBound, Problem, Vector, problem
from optbench.kit.parameters import Seed
from optbench_problems.geometry import L2Ball, LinfBall, constrain
from optbench_problems.numerics.notes import Note

_DRAWS = 6000  # the random unit vectors among which the greedy adversary chooses
_RADII = 20  # that the floor covers; 4⁻²⁰ is near the rounding level of a linear program


@problem
def kelley_exponential(
    *,
    n: Annotated[int, Ge(2), Le(100)] = 6,
    region: Literal["box", "ball"] = "box",
    directions: Literal["pairs", "greedy"] = "pairs",
    seed: Seed = 0,
) -> Problem:
    """Minimize max{|y|, ‖x‖²} over z = (y, x), where Kelley's model has exponentially many bad minimizers.

    The oracle `tie_break(k)` names the worst minimizer of the model of k cuts, for `kelley:ties=adversary`.
    It visits P unit vectors x with pairwise products of at most ½, then their halves, and so on.

    Args:
        n: The dimension of x.
        region: The cube [−1, 1]ⁿ⁺¹, or the book's unit ball, which is no polytope.
        directions: The 2n(n − 1) vectors (±eᵢ ± eⱼ)/√2, or a greedy choice among 6,000 random ones.
        seed: Picks the random vectors.
    """
    U = _pairs(n) if directions == "pairs" else _greedy(n, np.random.default_rng(seed))
    P, start = len(U), np.eye(n + 1)[0]

    def subgradient(z: Vector) -> Vector:
        y, x = z[0], z[1:]
        return np.asarray(np.sign(y) * start if abs(y) >= x @ x else np.r_[0, 2 * x])

    def tie_break(k: int) -> Vector:
        return np.asarray(-start if k == 1 else np.r_[0, U[(k - 2) % P] * 0.5 ** ((k - 2) // P)])

    free = Problem(
        start=start,
        oracles={"value": lambda z: float(max(abs(z[0]), z[1:] @ z[1:])), "subgradient": subgradient},
        properties="convex",
        minimizer=np.zeros(n + 1),
    )
    on_set = constrain(free, LinfBall(n + 1) if region == "box" else L2Ball(n + 1))
    floor = LowerBound(
        lambda j: 0.25 ** (max(j - 3, 0) // P),
        valid=range(1, _RADII * P),
        counts="tie_break",
        binds="model-minimizing",
        ignores=("value", "subgradient"),
        source="Nesterov 2010, Example 3.3.1",
        statement=f"4^−⌊(j − 3)/{P}⌋",
    )
    return replace(
        on_set,
        oracles={**on_set.oracles, "tie_break": tie_break},
        constants={**on_set.constants, "M": 2 * math.sqrt(n) if region == "box" else 2},
        costs={"tie_break": 0},
        lower_bounds=[floor],
        notes=Note(
            "the minimizer is the centre of the set, so a method that asks there first ends at once",
            "minimizer",
        ),
    )


def _pairs(n: int) -> Vector:
    e = np.eye(n) / math.sqrt(2)
    return np.array([s * u + t * v for u, v in combinations(e, 2) for s, t in product((1, -1), repeat=2)])


def _greedy(n: int, rng: np.random.Generator) -> Vector:
    draws = rng.standard_normal((_DRAWS, n))
    draws /= np.linalg.norm(draws, axis=1, keepdims=True)
    chosen = []
    while len(draws):
        chosen.append(draws[0].copy())
        draws = draws[draws @ draws[0] <= 0.5]
    return np.array(chosen)
