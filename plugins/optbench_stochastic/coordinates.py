"""Coordinate descent (Nesterov 2012) and its accelerated form (Allen-Zhu, Qu, Richtárik and Yuan 2016)."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench_stochastic.sampling import indices


def _constants(known: Model | Constants) -> Vector:
    """Return the Lᵢ, with the least positive one in place of a 0, as an empty column has."""
    L = np.ravel(known.coordinate_L)
    return np.where(L > 0, L, L[L > 0].min() if L.any() else 1.0)


def _first_potential(c: Constants) -> float:
    return float(c.initial_gap + _constants(c) @ np.ravel(c.start - c.minimizer) ** 2 / 2)


def random_order_bound(k: int, c: Constants) -> float:
    """Bound the mean gap after k steps along random coordinates."""
    return c.dimension * _first_potential(c) / (c.dimension + k)


def _random_linear_bound(k: int, c: Constants) -> float:
    q = min(c.mu / _constants(c).max(), 1.0)
    return float((1 - 2 * q / (c.dimension * (1 + q))) ** k * _first_potential(c))


def _K(c: Constants) -> float:
    """Return the K such that a sweep gains ‖s‖²/K, for a subgradient s of F at its end."""
    L = _constants(c)
    return float(2 * (math.sqrt(c.dimension) * c.L + L.max()) ** 2 / L.min())


def _cyclic_bound(k: int, c: Constants) -> float | None:
    if k < 2:
        return None
    return float(max(2 ** ((1 - k) / 2) * c.initial_gap, 4 * _K(c) * c.largest("distance") ** 2 / (k - 1)))


@method(
    needs=lambda p: (
        "partial_derivative",
        "coordinate_prox",
        "coordinate_L",
        *(["rng"] if p.order == "random" else []),
    ),
    guarantee=[
        Guarantee(
            random_order_bound,
            assumes="convex",
            when=lambda c: c.order == "random",
            in_expectation=True,
            statement="random: E F − F* ≤ nC/(n + k), C = F₀ − F* + ΣLᵢ(x₀ − x*)ᵢ²/2",
            source="Lu and Xiao 2015",
        ),
        Guarantee(
            _random_linear_bound,
            assumes="strongly-convex",
            when=lambda c: c.order == "random",
            in_expectation=True,
            statement="random: E F − F* ≤ (1 − 2q/(n(1 + q)))ᵏC, q = μ/max Lᵢ",
            source="Lu and Xiao 2015",
        ),
        Guarantee(
            lambda k, c: c.measured("gap", back=1) - c.measured("gain"),
            when=lambda c: c.order == "cyclic",
            statement="cyclic: a sweep that moves x by d lowers F by ΣLᵢdᵢ²/2",
            source="derived",
        ),
        Guarantee(
            _cyclic_bound,
            assumes="convex",
            when=lambda c: c.order == "cyclic",
            statement="cyclic: F − F* ≤ max((F₀ − F*)/√2ᵏ⁻¹, 4K·max‖xⱼ − x*‖²/(k − 1)), "
            "K = 2(√n·L + max Lᵢ)²/min Lᵢ",
            source="derived",
        ),
        Guarantee(
            lambda k, c: c.initial_gap * (1 + 2 * c.mu / _K(c)) ** -k,
            assumes="strongly-convex",
            when=lambda c: c.order == "cyclic",
            statement="cyclic: F − F* ≤ (F₀ − F*)/(1 + 2μ/K)ᵏ",
            source="derived",
        ),
    ],
    handles=("set", "composite"),
    featured=True,
)
def coordinate_descent(
    oracle: Oracle, model: Model, *, order: Literal["cyclic", "random"] = "cyclic"
) -> Iterator[Vector | Step]:
    """Take a proximal step of length 1/Lᵢ in one coordinate at a time.

    Choose it for the lasso, and wherever the columns of the data differ in scale.

    Args:
        oracle: The partial derivatives, and the prox of a separable term or a box.
        model: The constants Lᵢ of the coordinates.
        order: cyclic takes the coordinates in turn, and an iteration is a sweep. random draws one uniformly,
            and an iteration is one step.
    """
    L, x = _constants(model), model.start.copy()
    steps = (1 / L).tolist()

    def descend(i: int) -> None:
        x.flat[i] = oracle.coordinate_prox(
            x.item(i) - steps[i] * oracle.partial_derivative(x, i), steps[i], i
        )

    if order == "random":
        for i in indices(model.rng, model.dimension):
            descend(i)
            yield x.copy()
    while True:
        previous = x.copy()
        for i in range(model.dimension):
            descend(i)
        yield Step(x.copy(), gain=float(L @ np.ravel(x - previous) ** 2) / 2)


def _stage_length(L: Vector, beta: float, mu: float) -> float:
    """Return the number of steps K that halve the expected error, by the bound below and strong convexity."""
    return math.ceil((L**beta).sum() * math.sqrt(8 * (L ** (1 - 2 * beta)).max() / mu)) if mu else math.inf


def _restarted_bound(k: int, c: Constants) -> float | None:
    """After j steps of a stage, the bound below is at most (K/(j + 1))²/2 times the stage's first gap."""
    K = _stage_length(_constants(c), c.parameters["beta"], c.mu)
    stages, j = divmod(k, int(K))
    return c.initial_gap * 0.5**stages * ((K / (j + 1)) ** 2 / 2 if j else 1.0)


def _coupling_bound(k: int, c: Constants) -> float | None:
    L, beta = _constants(c), c.parameters["beta"]
    if c.parameters["restart"] and k > _stage_length(L, beta, c.mu):
        return None
    squared_distance = L ** (1 - 2 * beta) @ np.ravel(c.start - c.minimizer) ** 2
    return float(2 * (L**beta).sum() ** 2 * squared_distance / (k + 1) ** 2)


@method(
    needs=lambda p: (
        "partial_on_line" if p.on_line else "partial_derivative",
        "coordinate_L",
        "rng",
        *(["mu"] if p.restart else []),
    ),
    guarantee=[
        Guarantee(
            _coupling_bound,
            assumes="convex",
            in_expectation=True,
            statement="E f − f* ≤ 2(ΣLᵢ^β)²·ΣLᵢ^(1−2β)(x₀ − x*)ᵢ²/(k+1)² until the first restart",
            source="derived from Gasnikov 2021, Appendix, Remark 2",
        ),
        Guarantee(
            _restarted_bound,
            assumes="strongly-convex",
            when=lambda c: bool(c.parameters["restart"]),
            in_expectation=True,
            statement="restart: E f − f* ≤ (f₀ − f*)/2ˢ after s stages",
            source="derived from Gasnikov 2021, Appendix, Remark 2",
        ),
    ],
)
def coordinate_linear_coupling(
    oracle: Oracle,
    model: Model,
    *,
    beta: Annotated[float, Ge(0), Le(1)] = 0.5,
    on_line: bool = True,
    restart: bool = False,
) -> Iterator[Vector]:
    """Couple a gradient step in y with a mirror step in z, both along one random coordinate.

    The point x = tz + (1 − t)y moves in every coordinate, which would cost a linear model a whole product Ax.
    So y is kept as z + cu, where a step changes only the number c and one entry each of z and u (Lee and
    Sidford 2013).

    Choose it when L is far above every Lᵢ: it then needs up to √n times less than the fast gradient method.

    Args:
        oracle: The partial derivatives.
        model: The constants Lᵢ of the coordinates, and μ for restarts.
        beta: Coordinates are drawn in proportion to Lᵢ^β.
        on_line: Ask `partial_on_line`. Turn it off for a problem that offers only `partial_derivative`.
        restart: If μ > 0, start afresh every K = ⌈ΣLᵢ^β·√(8·max Lᵢ^(1−2β)/μ)⌉ steps, for a linear rate.
    """
    L = _constants(model)
    S = (L**beta).sum()
    p = L**beta / S
    K = _stage_length(L, beta, model.mu) if restart else math.inf
    z, u, k = model.start.copy(), np.zeros_like(model.start), 0
    for i in indices(model.rng, model.dimension, p):
        c = 2 / ((k + 1) * (k + 2))  # each c is 1 − t times the last, for t = 2/(k + 2), so that x = z + cu
        g = oracle.partial_on_line(z, u, c, i) if on_line else oracle.partial_derivative(z + c * u, i)
        h = (k + 2) / (2 * S**2)
        # The source leaves out the power of Lᵢ, without which only β = ½ converges.
        y_step, z_step = g / L[i], h * g / (p[i] * L[i] ** (1 - 2 * beta))
        z.flat[i] -= z_step
        u.flat[i] += (z_step - y_step) / c
        yield z + c * u
        k += 1
        if k == K:
            z, u, k = z + c * u, np.zeros_like(u), 0
