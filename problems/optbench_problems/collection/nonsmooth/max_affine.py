"""Maxima of affine functions on a cube, whose optima are certified by linear programming duality."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import InputError, Optimum, Problem, Vector, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.geometry import LinfBall, constrain
from optbench_problems.numerics.accuracy import EPSILON
from optbench_problems.numerics.last_point_cache import shared

_ENTRIES = 10**6  # of the largest dense program that is solved for its optimum
_COEFFICIENT = 9  # the largest size of an entry of the integer matrix


@problem
def max_affine(
    *, n: Count = 10, m: Count | None = None, constraints: Annotated[int, Ge(0)] = 0, seed: Seed = 0
) -> Problem:
    """Minimize the largest of m Gaussian affine functions on [−1, 1]ⁿ, from 0.

    Args:
        n: The dimension.
        m: The number of pieces, by default 5n.
        constraints: The number of Gaussian inequalities to add as functional constraints. They hold with
            room to spare at a random point of the cube, and usually not at the start.
        seed: Picks the instance.
    """
    m = m or 5 * n
    _check_size(m + constraints, n)
    rng = np.random.default_rng(seed)
    A, b, C = rng.standard_normal((m, n)), rng.standard_normal(m), rng.standard_normal((constraints, n))
    inside, room = rng.uniform(-0.5, 0.5, n), 0.25
    lengths = np.linalg.norm(C, axis=1)
    d = C @ inside + room * lengths
    plain = _solved(_on_cube(A, b, 1.0), A, b, C, d)
    if not constraints:
        return plain
    cube = LinfBall(n)

    def separate(x: Vector) -> Vector | None:
        beyond = C @ x - d
        return cube.separate(x) if beyond.max() <= 0 else C[beyond.argmax()].copy()

    def violation(x: Vector) -> float:
        return float(np.maximum(cube.violation(x), ((C @ x - d) / (1 + np.abs(d))).max()))

    return Problem(
        start=plain.start,
        oracles={
            "value": plain.oracles["value"],
            "subgradient": plain.oracles["subgradient"],
            "constraints": lambda x: (C @ x - d, C.copy()),
            "separate": separate,
            "project": cube.project,  # onto the simple set alone
        },
        constants={
            "M": max(plain.constants["M"], lengths.max()),
            "D": 2 * math.sqrt(n),
            "inner_radius": room,
        },
        properties="convex",
        minimizer=plain.minimizer,
        optimum=plain.optimum,
        shape=("set", "constraints"),
        violation=violation,
        structure={name: plain.structure[name] for name in ("ball", "box", "polytope")},
        measures={"largest_constraint": lambda x: float((C @ x - d).max())},
    )


@problem
def linear_feasibility(
    *,
    n: Count = 5,
    m: Count | None = None,
    radius: Annotated[int, Ge(1), Le(10**6)] = 8,
    solvable: bool = True,
    seed: Seed = 0,
) -> Problem:
    """Decide whether integer inequalities Ax ≤ b have a solution, by minimizing ‖(Ax − b)₊‖∞.

    Khachiyan's test searches ‖x‖∞ ≤ 2^Λ to accuracy 2^−Λ, Λ being the constant `encoding_length`. That takes
    far more digits than a double has, so a solution is planted in a small cube instead.

    Args:
        n: The dimension.
        m: The number of inequalities, by default 4n.
        radius: The half-side of the cube.
        solvable: If false, one more inequality contradicts the sum of the others, so that f* ≥ 1/(m + 1).
        seed: Picks the instance.
    """
    m = m or 4 * n
    _check_size(m, n)
    rng = np.random.default_rng(seed)
    A = rng.integers(-_COEFFICIENT, _COEFFICIENT, (m, n), endpoint=True).astype(float)
    planted = rng.integers(-radius, radius, n, endpoint=True).astype(float)
    b = A @ planted + 1
    if not solvable:
        A, b = np.vstack([A, -A.sum(axis=0)]), np.r_[b, -b.sum() - 1]
    length = np.log2(np.abs(np.c_[A, b]) + 1).sum() + math.log2(A.size) + 1
    slopes, offsets = np.vstack([np.zeros(n), A]), np.r_[0, -b]
    built = _on_cube(slopes, offsets, radius)
    built = replace(built, constants={**built.constants, "encoding_length": length})
    if solvable:
        return replace(built, minimizer=planted, optimum=0.0)
    return _solved(built, slopes, offsets, np.empty((0, n)), np.empty(0))


def _check_size(rows: int, n: int) -> None:
    if max(rows, n) * n > _ENTRIES:
        raise InputError(f"{rows:,} rows of {n:,} variables are too many: the limit is {_ENTRIES:,} entries")


def _on_cube(A: Vector, b: Vector, radius: float) -> Problem:
    pieces = shared(lambda x: A.dot(x) + b, A)
    free = Problem(
        start=np.zeros(A.shape[1]),
        oracles={
            "value": lambda x: float(pieces(x).max()),
            "subgradient": lambda x: A[pieces(x).argmax()].copy(),
        },
        constants={"M": np.linalg.norm(A, axis=1).max()},
        properties="convex",
    )
    return constrain(free, LinfBall(A.shape[1], radius))


def _solved(on_cube: Problem, A: Vector, b: Vector, C: Vector, d: Vector) -> Problem:
    """Add the minimum of max(Ax + b) subject to Cx ≤ d, with the duality gap as its accuracy."""
    from scipy.optimize import linprog

    (m, n), radius = A.shape, on_cube.constants["inner_radius"]
    rows = np.c_[np.vstack([A, C]), np.r_[-np.ones(m), np.zeros(len(d))]]
    bounds = [(-radius, radius)] * n + [(None, None)]
    result = linprog(np.eye(n + 1)[n], rows, np.r_[-b, d], bounds=bounds, method="highs-ds")
    x, y = np.clip(result.x[:n], -radius, radius), np.maximum(-result.ineqlin.marginals, 0)
    y /= y[:m].sum()
    upper = float((A @ x + b).max())
    lower = y @ np.r_[b, -d] - radius * np.abs(y @ rows[:, :n]).sum()
    infeasibility = y[m:] @ np.maximum(C @ x - d, 0)
    rounding = (
        (math.sqrt(n) + 2) * EPSILON * (y @ (radius * np.abs(rows[:, :n]).sum(axis=1) + abs(np.r_[b, d])))
    )
    optimum = Optimum(upper, "certified", abs(upper - lower) + infeasibility + rounding, "duality gap")
    return replace(on_cube, minimizer=x, optimum=optimum)
