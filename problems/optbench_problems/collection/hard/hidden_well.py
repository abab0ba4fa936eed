"""A smooth function that is flat but for one small well (Gasnikov 2021, §1; the formula is derived)."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import InputError, Problem, Vector, problem
from optbench.kit.parameters import Positive, Seed
from optbench_problems.geometry import Box, constrain

_FINEST = 1e-12  # the smallest ε/L


@problem
def hidden_well(
    *, n: Annotated[int, Ge(1), Le(100)] = 2, epsilon: Positive = 1e-3, L: Positive = 1.0, seed: Seed = 0
) -> Problem:
    """An L-smooth function on [0, 1]ⁿ that is 0 outside a well of depth 2ε and radius ρ = 2√(2ε/L).

    The well fills one of ⌊1/(2ρ)⌋ⁿ cells, and no derivative elsewhere tells which. A deterministic method
    must try all of them but one if the cell is the worst for it; here the seed picks the cell.

    Args:
        n: The dimension.
        epsilon: Half of the depth; at most L/32, so that the well fits.
        L: The Lipschitz constant of the gradient.
        seed: Picks the cell.
    """
    if not _FINEST * L <= epsilon <= L / 32:
        raise InputError(f"epsilon must be between {_FINEST:g}·L and L/32, not {epsilon:g}")
    rho = 2 * math.sqrt(2 * epsilon / L)
    cell = np.random.default_rng(seed).integers(math.floor(1 / (2 * rho)), size=n).astype(np.float64)
    centre = rho * (2 * cell + 1)

    def value(x: Vector) -> float:
        r = float(np.linalg.norm(x - centre))
        return L * r**2 / 2 - 2 * epsilon if r <= rho / 2 else -L * max(rho - r, 0.0) ** 2 / 2

    def gradient(x: Vector) -> Vector:
        r = float(np.linalg.norm(x - centre))
        return np.asarray(L * (1 if r <= rho / 2 else max(rho - r, 0.0) / r) * (x - centre))

    free = Problem(
        start=np.zeros(n),
        oracles={"value": value, "gradient": gradient},
        constants={"L": L, "M": L * rho / 2},
        minimizer=centre,
        optimum=-2 * epsilon,
    )
    return constrain(free, Box(np.zeros(n), 1.0))
