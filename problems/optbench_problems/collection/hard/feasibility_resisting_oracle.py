"""A separation oracle that hides its set for as long as it can (Nesterov 2010, §3.2.5)."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import InputError, LowerBound, Problem, Vector, problem
from optbench.kit import regions
from optbench.kit.parameters import Positive
from optbench_problems.geometry.convex_set import spike

_FINEST = 1e-12  # the smallest ratio of epsilon to radius at which doubles still resolve the ball


@problem
def feasibility_resisting_oracle(
    *, n: Annotated[int, Ge(1), Le(1000)] = 5, radius: Positive = 1.0, epsilon: Positive = 1e-3
) -> Problem:
    """Find a point of a small ball that a separation oracle places only as it answers.

    The objective is 0 in the ball and 1 outside it. Each call halves a box at most, so no deterministic
    method finds the ball in fewer than n·log₂(radius/(2·epsilon)) calls.

    Args:
        n: The dimension.
        radius: The half-side of the cube in which the ball lies.
        epsilon: The radius of the ball.
    """
    if not _FINEST * radius <= epsilon < radius / 2:
        raise InputError(f"epsilon must be below radius/2 and at least {_FINEST:g}·radius, not {epsilon:g}")
    game = _Game(n, radius, epsilon)
    return replace(game.problem(), reveal=game.reveal)


class _Game:
    """The nested boxes B₀ ⊃ … ⊃ Bₘ. Once no halving is left, the set is the ball at the centre of Bₘ."""

    def __init__(self, n: int, radius: float, epsilon: float) -> None:
        self.radius, self.epsilon = radius, epsilon
        self.limit = n * (math.ceil(math.log2(radius / epsilon)) - 1)  # leaves every half-width above ε
        self.centre = np.zeros(n)
        self.cuts: list[tuple[int, float, float]] = []  # (i, c, sign): the half kept has sign·(xᵢ − c) ≤ 0

    def separate(self, x: Vector) -> Vector | None:
        n, m = x.size, len(self.cuts)
        side = np.abs(x).argmax()
        if abs(x[side]) > self.radius:
            return spike(n, side, np.sign(x[side]))
        for i, c, sign in self.cuts:
            if (x[i] >= c) == (sign > 0):  # as when it was made, so that a replay gets the same answers
                return spike(n, i, sign)
        if m == self.limit:
            return x - self.centre if self.distance(x) > 0 else None
        i = m % n
        sign = 1.0 if x[i] >= self.centre[i] else -1.0
        self.cuts.append((i, self.centre[i], sign))
        self.centre[i] -= sign * self.radius / 2 ** (m // n + 1)
        return spike(n, i, sign)

    def distance(self, x: Vector) -> float:
        return float(np.maximum(np.linalg.norm(x - self.centre) - self.epsilon, 0))

    def outside(self, x: Vector) -> float:
        return float(len(self.cuts) < self.limit or self.distance(x) != 0)

    def reveal(self, points: Sequence[Vector]) -> Problem:
        """End the game, but first use any halvings left to move the ball away from the points."""
        final = copy.deepcopy(self)
        while len(final.cuts) < final.limit and (hits := [x for x in points if final.distance(x) == 0]):
            final.separate(hits[0])
        final.limit = len(final.cuts)
        return replace(
            final.problem(),
            minimizer=final.centre,
            measures={"distance_to_set": final.distance},
            lower_bounds=self.problem().lower_bounds,
        )

    def problem(self) -> Problem:
        n = self.centre.size
        floor = LowerBound(
            lambda j: 1.0,
            valid=range(self.limit),
            counts="separate",
            binds=("deterministic", "separating"),
            ignores=("value", "subgradient"),
            source="Nesterov 2010, Theorem 3.2.4",
            statement=f"no feasible point in fewer than {self.limit} calls",
        )
        return Problem(
            start=np.zeros(n),
            oracles={"value": lambda x: 0.0, "subgradient": np.zeros_like, "separate": self.separate},
            constants={"D": 2 * self.epsilon, "inner_radius": self.epsilon},
            properties="convex",
            optimum=0.0,
            objective=self.outside,
            violation=self.outside,
            structure={
                "ball": regions.Ball(np.zeros(n), self.radius * math.sqrt(n)),
                "box": regions.Box(np.full(n, -self.radius), np.full(n, self.radius)),
            },
            lower_bounds=[floor],
        )
