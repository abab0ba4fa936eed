"""Five classic nonsmooth convex functions of any dimension, each with the minimum 0 at 0.

Names and default dimensions follow L. Lukšan and J. Vlček, Test problems for nonsmooth unconstrained and
linearly constrained optimization, report V-798, ICS AS CR, 2000.
"""

import math
from collections.abc import Callable

import numpy as np

from optbench import Problem, Vector, problem
from optbench.kit.parameters import Count
from optbench_problems.geometry.convex_set import spike
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def maxq(*, n: Count = 20) -> Problem:
    """The largest square, max xᵢ².

    Args:
        n: The dimension. The start is xᵢ = i up to n/2, and −i beyond.
    """
    return _vanishing(_two_signs(n), lambda x: (x**2).max(), lambda x: 2 * _largest_entry(x))


@problem
def maxl(*, n: Count = 20) -> Problem:
    """The largest entry in size, max |xᵢ|.

    Args:
        n: The dimension. The start is xᵢ = i up to n/2, and −i beyond.
    """
    return _vanishing(_two_signs(n), lambda x: np.abs(x).max(), lambda x: np.sign(_largest_entry(x)), M=1)


@problem
def goffin(*, n: Count = 50) -> Problem:
    """Goffin's n·max xᵢ − Σxᵢ, which vanishes at every constant vector.

    Args:
        n: The dimension. The start is xᵢ = i − (n + 1)/2.
    """
    check_generated_size(1, n)
    return _vanishing(
        np.arange(n, dtype=np.float64) - (n - 1) / 2,
        lambda x: (x.max() - x).sum(),  # unlike n·max − Σ, it is never negative by rounding
        lambda x: spike(n, x.argmax(), n) - 1,
        M=math.sqrt(n * (n - 1)),
    )


@problem
def mxhilb(*, n: Count = 50) -> Problem:
    """The ∞-norm of Hx for the Hilbert matrix H, which is numerically singular.

    Args:
        n: The dimension. The start is all ones.
    """
    H = _hilbert(n)
    return _vanishing(
        np.ones(n),
        lambda x: np.abs(H @ x).max(),
        lambda x: np.sign(_largest_entry(H @ x)) @ H,
        M=float(np.linalg.norm(H[0])),
    )


@problem
def l1hilb(*, n: Count = 50) -> Problem:
    """The 1-norm of Hx for the Hilbert matrix H, which is numerically singular.

    Args:
        n: The dimension. The start is all ones.
    """
    H = _hilbert(n)
    M = float(np.linalg.norm(H.sum(axis=0)))
    return _vanishing(np.ones(n), lambda x: np.abs(H @ x).sum(), lambda x: np.sign(H @ x) @ H, M=M)


def _two_signs(n: int) -> Vector:
    check_generated_size(1, n)
    i = np.arange(1.0, n + 1)
    return np.where(i <= n / 2, i, -i)


def _hilbert(n: int) -> Vector:
    check_generated_size(n, n)
    return 1 / (np.arange(1.0, n + 1) + np.arange(n)[:, None])


def _largest_entry(x: Vector) -> Vector:
    """Return x with all but its first largest entry set to 0."""
    i = np.abs(x).argmax()
    return spike(x.shape, i, x[i])


def _vanishing(
    start: Vector,
    value: Callable[[Vector], float],
    subgradient: Callable[[Vector], Vector],
    **constants: float,
) -> Problem:
    return Problem(
        start=start,
        oracles={"value": lambda x: float(value(x)), "subgradient": subgradient},
        constants=constants,
        properties="convex",
        minimizer=np.zeros_like(start),
    )
