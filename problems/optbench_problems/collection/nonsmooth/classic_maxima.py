"""Nine classic maxima of smooth convex functions, each of a fixed small dimension.

Names and starts follow L. Lukšan and J. Vlček, Test problems for nonsmooth unconstrained and linearly
constrained optimization, report V-798, ICS AS CR, 2000. The optima published there have 7 or 8 digits; those
here solve the optimality conditions in full.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from optbench import Optimum, Problem, Vector, problem

_ACCURACY = 1e-13  # of an optimum with no closed form, which covers the rounding of f near the minimizer


@problem
def cb2() -> Problem:
    """Charalambous and Bandler's max{x₁² + x₂⁴, (2 − x₁)² + (2 − x₂)², 2·exp(x₂ − x₁)}."""
    minimizer = [1.1390376519926626, 0.8995599383953928]
    return _charalambous_bandler([2, 4], [1, -0.1], minimizer, _certified(1.952224493870659))


@problem
def cb3() -> Problem:
    """Charalambous and Bandler's max{x₁⁴ + x₂², (2 − x₁)² + (2 − x₂)², 2·exp(x₂ − x₁)}."""
    return _charalambous_bandler([4, 2], [2, 2], [1, 1], 2)


@problem
def dem() -> Problem:
    """Demyanov and Malozemov's max{5x₁ + x₂, −5x₁ + x₂, x₁² + x₂² + 4x₂}."""
    A = np.multiply.outer([0, 0, 1], np.eye(2))
    return _quadratics(A, [[5, 1], [-5, 1], [0, 4]], 0, start=[1, 1], minimizer=[0, -3], optimum=-3)


@problem
def ql() -> Problem:
    """The quadratic with linear penalties x₁² + x₂² + 10·max{0, 4 − 4x₁ − x₂, 6 − x₁ − 2x₂}."""
    A, b = np.multiply.outer([1, 1, 1], np.eye(2)), [[0, 0], [-40, -10], [-10, -20]]
    return _quadratics(A, b, [0, 40, 60], start=[-1, 5], minimizer=[1.2, 2.4], optimum=7.2)


@problem
def lq() -> Problem:
    """The linear function with a quadratic penalty −x₁ − x₂ + max{0, x₁² + x₂² − 1}."""
    A, b, minimizer = np.multiply.outer([0, 1], np.eye(2)), [[-1, -1], [-1, -1]], [math.sqrt(0.5)] * 2
    return _quadratics(A, b, [0, -1], start=[-0.5, -0.5], minimizer=minimizer, optimum=-math.sqrt(2))


@problem
def mifflin1() -> Problem:
    """Mifflin's −x₁ + 20·max{0, x₁² + x₂² − 1}, from a point on the kink."""
    A, b = np.multiply.outer([0, 20], np.eye(2)), [[-1, 0], [-1, 0]]
    return _quadratics(A, b, [0, -20], start=[0.8, 0.6], minimizer=[1, 0], optimum=-1)


@problem
def rosen_suzuki() -> Problem:
    """Rosen and Suzuki's quadratic program in 4 variables as the exact penalty g₀ + 10·max{0, g₁, g₂, g₃}."""
    squares = np.array([[1, 1, 2, 1], [1, 1, 1, 1], [1, 2, 1, 2], [1, 1, 1, 0]])
    linear = np.array([[-5, -5, -21, 7], [1, -1, 1, -1], [-1, 0, 0, -1], [2, -1, 0, -1]])
    mix = np.c_[np.ones(4), 10 * np.eye(4)[:, 1:]]  # the pieces are g₀ and g₀ + 10gᵢ
    A, b, c = (mix @ squares)[:, None] * np.eye(4), mix @ linear, mix @ [0, -8, -10, -5]
    return _quadratics(A, b, c, start=np.zeros(4), minimizer=[0, 1, 2, -1], optimum=-44)


@problem
def shor() -> Problem:
    """Shor's largest of ten weighted squared distances bᵢ‖x − aᵢ‖² in 5 variables."""
    b = np.array([1, 5, 10, 2, 4, 3, 1.7, 2.5, 6, 3.5])
    a = np.array(
        [
            [0, 2, 1, 1, 3, 0, 1, 1, 0, 1],
            [0, 1, 2, 4, 2, 2, 1, 0, 0, 1],
            [0, 1, 1, 1, 1, 1, 1, 1, 2, 2],
            [0, 1, 1, 2, 0, 0, 1, 2, 1, 0],
            [0, 3, 2, 2, 1, 1, 1, 1, 0, 0],
        ]
    ).T
    return _largest(
        lambda x: b * ((x - a) ** 2).sum(axis=1),
        lambda x, i: 2 * b[i] * (x - a[i]),
        start=[0, 0, 0, 0, 1],
        minimizer=[
            1.124351010186615,
            0.979461599313656,
            1.477707751964263,
            0.920233485884858,
            1.124291588004843,
        ],
        optimum=_certified(22.600162095770895),
        mu=2 * b.min(),
    )


@problem
def maxquad() -> Problem:
    """Lemaréchal's largest of five badly scaled quadratics in 10 variables."""
    k, i, j = np.ogrid[1:6, 1:11, 1:11]
    A = np.triu(np.exp(i / j) * np.cos(i * j) * np.sin(k), 1)
    A += A.transpose(0, 2, 1)
    A += np.eye(10) * (i / 10 * np.abs(np.sin(k)) + np.abs(A).sum(axis=2, keepdims=True))
    b = (np.exp(i / k) * np.sin(i * k))[:, :, 0]
    minimizer = [
        -0.12625658077472546,
        -0.03437830256204082,
        -0.006857198326981482,
        0.026360658246337917,
        0.06729492268974148,
        -0.2783995007519937,
        0.07421866454469361,
        0.13852404783729688,
        0.08403122312533243,
        0.03858030977273086,
    ]
    return _quadratics(
        A, -b, 0, start=np.ones(10), minimizer=minimizer, optimum=_certified(-0.8414083345964149)
    )


def _certified(value: float) -> Optimum:
    return Optimum(value, "certified", _ACCURACY, "optimality conditions")


def _charalambous_bandler(
    powers: ArrayLike, start: ArrayLike, minimizer: ArrayLike, optimum: float | Optimum
) -> Problem:
    p = np.asarray(powers)

    def pieces(x: Vector) -> Vector:
        return np.array([(x**p).sum(), ((2 - x) ** 2).sum(), 2 * np.exp(x[1] - x[0])])

    def gradient(x: Vector, i: int) -> Vector:
        return np.asarray((p * x ** (p - 1), 2 * (x - 2), pieces(x)[2] * np.array([-1, 1]))[i])

    return _largest(pieces, gradient, start=start, minimizer=minimizer, optimum=optimum)


def _quadratics(
    A: Vector, b: ArrayLike, c: ArrayLike, *, start: ArrayLike, minimizer: ArrayLike, optimum: float | Optimum
) -> Problem:
    """Return the largest of the functions xᵀAᵢx + ⟨bᵢ, x⟩ + cᵢ."""
    slopes, offsets = np.asarray(b, dtype=float), np.asarray(c, dtype=float)
    # Gershgorin's bound on the smallest eigenvalue, which is exact for a diagonal matrix.
    smallest = (2 * A.diagonal(axis1=1, axis2=2) - np.abs(A).sum(axis=2)).min()
    return _largest(
        lambda x: (A @ x + slopes) @ x + offsets,
        lambda x, i: 2 * A[i] @ x + slopes[i],
        start=start,
        minimizer=minimizer,
        optimum=optimum,
        mu=2 * smallest,
    )


def _largest(
    pieces: Callable[[Vector], Vector],
    gradient: Callable[[Vector, int], Vector],
    *,
    start: ArrayLike,
    minimizer: ArrayLike,
    optimum: float | Optimum,
    mu: float = 0.0,
) -> Problem:
    """Return the largest piece, with the gradient of the first piece that attains it as subgradient."""
    return Problem(
        start=np.asarray(start),
        oracles={
            "value": lambda x: float(pieces(x).max()),
            "subgradient": lambda x: gradient(x, int(pieces(x).argmax())),
        },
        constants={"mu": mu},
        properties="convex",
        minimizer=np.asarray(minimizer),
        optimum=optimum,
    )
