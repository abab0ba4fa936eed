"""A value oracle that answers 0, and then puts a pit where nobody looked (Nesterov 2010, Theorem 1.1.2)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count, product
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import LowerBound, Problem, Vector, problem
from optbench.kit.parameters import Positive
from optbench_problems.geometry import Box, constrain


@problem
def lipschitz_resisting_oracle(*, n: Annotated[int, Ge(1), Le(100)] = 3, L: Positive = 1.0) -> Problem:
    """A Lipschitz function on [0, 1]ⁿ that is chosen after the run, to be 0 wherever the method has been.

    N points leave a cell of side 1/p empty if pⁿ > N. With x* its centre, f = min(0, L‖x − x*‖∞ − L/(2p)).
    So the error is always 1, and the gap L/(2p) shows how little has been ruled out.

    Args:
        n: The dimension.
        L: The Lipschitz constant in the ∞-norm, which methods and theorems read as `M_inf`.
    """
    game = _Game(n, L)
    hidden = _on_cube(game.value, n, L)
    game.asked.clear()  # building it asked for the value at the start
    return replace(hidden, reveal=game.reveal)


class _Game:
    def __init__(self, n: int, L: float) -> None:
        self.n, self.L = n, L
        self.asked: list[Vector] = []

    def value(self, x: Vector) -> float:
        self.asked.append(np.array(x))
        return 0.0

    def reveal(self, points: Sequence[Vector]) -> Problem:
        seen = np.unique([x for x in (*self.asked, *points) if np.isfinite(x).all()], axis=0)
        p = next(p for p in count(1) if p**self.n > len(seen))
        taken = set(map(tuple, np.clip(np.floor(seen * p), 0, p - 1).astype(int).tolist()))
        empty = next(cell for cell in product(range(p), repeat=self.n) if cell not in taken)
        L, centre, depth = self.L, (np.array(empty) + 0.5) / p, self.L / (2 * p)
        floors = [
            LowerBound(
                lambda j: depth,
                valid=range(len(self.asked) + 1),
                counts="value",
                binds=traits,
                source="Nesterov 2010, Theorem 1.1.2",
                statement=f"f − f* ≥ L/(2p), where p = {p} is the least with pⁿ > {len(seen):,} points",
            )
            # A method that reads the box must vouch that it reads nothing of f but its values.
            for traits in ("deterministic", ("deterministic", "black-box"))
        ]
        revealed = _on_cube(lambda x: min(0.0, L * float(np.abs(x - centre).max()) - depth), self.n, L)
        return replace(revealed, minimizer=centre, optimum=-depth, lower_bounds=floors)


def _on_cube(value: Callable[[Vector], float], n: int, L: float) -> Problem:
    built = constrain(Problem(np.zeros(n), {"value": value}), Box(np.zeros(n), 1.0))
    return replace(built, constants={**built.constants, "M": L, "M_inf": L})
