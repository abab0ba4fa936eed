"""Range checks for a method's parameters, and for the constant L.

An annotation gives a parameter its range, so that a bad value is refused before any run starts. Write any
other range in the same way, with the markers of `annotated_types`.
"""

import math
from typing import Annotated, TypeAlias

from annotated_types import Ge, Gt, Lt

from optbench.contract.errors import Skip

__all__ = ["Count", "Fraction", "NonNegative", "Positive", "Seed", "positive_L"]

Positive: TypeAlias = Annotated[float, Gt(0), Lt(math.inf)]
NonNegative: TypeAlias = Annotated[float, Ge(0), Lt(math.inf)]
Fraction: TypeAlias = Annotated[float, Gt(0), Lt(1)]
Count: TypeAlias = Annotated[int, Ge(1)]
Seed: TypeAlias = Annotated[int, Ge(0)]


def positive_L(L: float) -> float:
    """Return L for use in a step 1/L. Skip the run if L is 0, as for a linear objective."""
    if L == 0:
        raise Skip("The step 1/L needs L > 0.")
    return L
