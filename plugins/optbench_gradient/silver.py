"""The silver step sizes (Altschuler and Parrilo 2023, Acceleration by stepsize hedging II)."""

import math
from collections.abc import Iterator
from itertools import count

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench.kit.parameters import positive_L

_RHO = 1 + math.sqrt(2)


def _gap_bound(k: int, c: Constants) -> float:
    j = (k + 1).bit_length() - 1
    return c.L * c.R**2 / (1 + math.sqrt(4 * _RHO ** (2 * j) - 3))


@method(
    needs=("gradient", "L"),
    guarantee=Guarantee(
        _gap_bound,
        assumes="convex",
        statement="f − f* ≤ LR²/(1 + √(4ρ²ʲ − 3)), ρ = 1 + √2, j = ⌊log₂(k + 1)⌋",
        source="Altschuler and Parrilo 2023, Theorem 1.1",
    ),
    traits="span",
)
def silver_steps(oracle: Oracle, model: Model) -> Iterator[Vector]:
    """Take gradient steps of √2, 2, √2, 2 + √2, … times 1/L, a few of them very long.

    It answers with the last point whose index is 2ʲ − 1. Those between can be far worse.

    Choose it to see that step lengths alone, with no momentum, improve the rate from 1/k to 1/k^1.27.
    """
    x = answer = model.start
    L = positive_L(model.L)
    for t in count(1):
        v = (t & -t).bit_length() - 1  # 2ᵛ is the largest power of 2 that divides t
        x = x - (1 + _RHO ** (v - 1)) / L * oracle.gradient(x)
        if (t + 1).bit_count() == 1:
            answer = x
        yield answer
