"""Functions whose minimization solves the NP-hard partition problem (Gasnikov 2021, Exercise 1.7)."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Seed
from optbench_problems.geometry import Box, constrain


@problem
def partition_quartic(
    *,
    n: Annotated[int, Ge(2), Le(1000)] = 8,
    largest: Annotated[int, Ge(1), Le(10**9)] = 9,
    nonsmooth: bool = False,
    seed: Seed = 0,
) -> Problem:
    """Σxᵢ⁴ − (Σxᵢ²)²/n + ⟨a, x⟩⁴ + (1 − x₁)⁴, which is 0 only at signs that split the integers a evenly.

    One such split is planted. The start is 0. It is not convex and has no global L.

    Args:
        n: The number of integers.
        largest: All but the last are drawn from 1 to this; the last evens the split.
        nonsmooth: Minimize (1 − 1/Σaᵢ)·max|xᵢ| − min|xᵢ| + |⟨a, x⟩| over [−1, 1]ⁿ instead, on which it is as
            hard to find any way down from 0.
        seed: Picks the integers and the split.
    """
    rng = np.random.default_rng(seed)
    drawn, signs = rng.integers(1, largest + 1, n - 1), np.r_[1.0, rng.choice([-1.0, 1.0], n - 2)]
    excess = float(drawn @ signs)
    a, split = np.r_[drawn, abs(excess)], np.r_[signs, -1.0 if excess > 0 else 1.0]
    return _companion(a, split) if nonsmooth else _quartic(a, split)


def _quartic(a: Vector, split: Vector) -> Problem:
    def spread(x: Vector) -> Vector:
        """Return the terms whose squares add up to Σxᵢ⁴ − (Σxᵢ²)²/n, with no cancellation in the sum."""
        return np.asarray(x * x - (x @ x) / a.size)

    def gradient(x: Vector) -> Vector:
        g: Vector = 4 * x * spread(x) + 4 * (a @ x) ** 3 * a
        g[0] -= 4 * (1 - x[0]) ** 3
        return g

    def hessian(x: Vector) -> Vector:
        H: Vector = np.diag(4 * spread(x) + 8 * x * x) - 8 / a.size * np.outer(x, x)
        H[0, 0] += 12 * (1 - x[0]) ** 2
        return np.asarray(H + 12 * (a @ x) ** 2 * np.outer(a, a))

    return Problem(
        start=np.zeros(a.size),
        oracles={
            "value": lambda x: float((spread(x) ** 2).sum() + (a @ x) ** 4 + (1 - x[0]) ** 4),
            "gradient": gradient,
            "hessian": hessian,
            "hvp": lambda x, v: hessian(x) @ v,
        },
        minimizer=split,
        optimum=0.0,
    )


def _companion(a: Vector, split: Vector) -> Problem:
    share = 1 - 1 / a.sum()

    def subgradient(x: Vector) -> Vector:
        g: Vector = np.sign(a @ x) * a
        i, j = abs(x).argmax(), abs(x).argmin()
        g[i] += share * np.sign(x[i])
        g[j] -= np.sign(x[j])
        return g

    oracles = {
        "value": lambda x: float(share * abs(x).max() - abs(x).min() + abs(a @ x)),
        "subgradient": subgradient,
    }
    # The function falls without end along the split, so the minimizer is stated only once there is a box.
    boxed = constrain(Problem(np.zeros(a.size), oracles), Box(-np.ones(a.size), 1.0))
    return replace(boxed, minimizer=split, optimum=share - 1)
