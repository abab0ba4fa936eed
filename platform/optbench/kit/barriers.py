"""Self-concordant barriers (Nesterov 2010, §4.2 and §4.3), on vectors and with dense Hessians.

Build a set's barrier from the standard ones with `+` (intersection), `compose` (affine substitution) and
`on` (some of the variables). For ‖Ax − b‖ ≤ t in the variables (t, x), with x in a box:

    second_order_cone().compose(block_diag(1, A), np.r_[0, -b]) + box(lower, upper).on(range(1, n + 1), n + 1)

The barriers of epigraphs take n pairs at once, as z = (x₁, …, xₙ, t₁, …, tₙ).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from optbench.contract.arrays import Vector

_Curve: TypeAlias = Callable[[Vector], tuple[Any, Any, Any]]
"""A function of one variable, entry by entry, with its first two derivatives."""


@dataclass(frozen=True, eq=False)
class Barrier:
    """A convex F with |D³F[u, u, u]| ≤ 2⟨∇²F u, u⟩^(3/2) and ⟨∇F, u⟩² ≤ ν⟨∇²F u, u⟩.

    Attributes:
        nu: The parameter ν.
        value: F(x), which is infinite outside the interior of the set.
        gradient: ∇F(x), at interior points only.
        hessian: ∇²F(x), at interior points only.
    """

    nu: float
    value: Callable[[Vector], float]
    gradient: Callable[[Vector], Vector]
    hessian: Callable[[Vector], Vector]

    def contains(self, x: Vector) -> bool:
        """Return whether x is in the interior of the set."""
        return math.isfinite(self.value(x))

    def __add__(self, other: Barrier) -> Barrier:
        return Barrier(
            self.nu + other.nu,
            lambda x: self.value(x) + other.value(x),
            lambda x: self.gradient(x) + other.gradient(x),
            lambda x: self.hessian(x) + other.hessian(x),
        )

    def compose(self, A: Vector, b: Vector | float = 0.0) -> Barrier:
        """Return the barrier x ↦ F(Ax + b), which has the same ν. A may be sparse."""
        At = A.T  # a sparse transpose costs more than a product with it
        return Barrier(
            self.nu,
            lambda x: self.value(A @ x + b),
            lambda x: At @ self.gradient(A @ x + b),
            lambda x: At @ (At @ self.hessian(A @ x + b)).T,
        )

    def on(self, indices: Iterable[int], n: int) -> Barrier:
        """Return the barrier x ↦ F(x[indices]) on ℝⁿ."""
        from scipy.sparse import eye_array

        return self.compose(eye_array(n, format="csr")[list(indices)])


@dataclass(frozen=True, eq=False)
class BarrierModel:
    """Minimize ⟨c, z⟩ over the closure of the domain of a ν-self-concordant barrier F.

    A problem offers the model as `structure={"barrier_model": build}`, where `build(start)` returns the model
    or raises `Skip`. The domain is bounded, and F is known only through the oracles `barrier_gradient(z)` and
    `barrier_hessian(z)`. The latter returns a `FactoredHessian`, or None outside the domain.

    A `relaxed_model` needs no feasible start. Its last variable κ loosens the constraints to fⱼ(x) ≤ κ, and
    the minimum is over κ ≤ 0. Its oracles are `relaxed_gradient(z)` and `relaxed_hessian(z, curvature)`,
    where the latter first adds the curvature to ∂²F/∂κ².

    Attributes:
        c: The cost.
        nu: The parameter ν of F.
        start: A point of the domain.
        recover: Maps z to the problem's point, at which f − f* is at most ⟨c, z⟩ − c*.
    """

    c: Vector
    nu: float
    start: Vector
    recover: Callable[[Vector], Vector]


@dataclass(frozen=True, eq=False)
class FactoredHessian:
    """The Hessian of a barrier at one point, in whatever form solves its Newton systems best.

    Attributes:
        solve: v ↦ ∇²F(z)⁻¹v. Under linear equalities, the inverse is taken on their null space.
        rounding: An estimate of the error that rounding leaves in a Newton step, in the local norm.
    """

    solve: Callable[[Vector], Vector]
    rounding: float


def orthant(n: int) -> Barrier:
    """Return −Σ ln xᵢ, for x ≥ 0; ν = n."""
    return Barrier(n, _minus_log, lambda x: -1 / x, lambda x: np.diag(1 / x**2))


def halfspaces(A: Vector, b: Vector) -> Barrier:
    """Return −Σ ln(bᵢ − ⟨aᵢ, x⟩), for Ax ≤ b with a dense A; ν is the number of rows."""

    def hessian(x: Vector) -> Vector:
        scaled = A / (b - A @ x)[:, None]
        return np.asarray(scaled.T @ scaled)

    return Barrier(len(b), lambda x: _minus_log(b - A @ x), lambda x: A.T @ (1 / (b - A @ x)), hessian)


def box(lower: Vector, upper: Vector) -> Barrier:
    """Return −Σ ln((xᵢ − lowerᵢ)(upperᵢ − xᵢ)); ν = n, since an interval is one quadratic inequality."""
    return Barrier(
        len(lower),
        lambda x: _minus_log(x - lower) + _minus_log(upper - x),
        lambda x: 1 / (upper - x) - 1 / (x - lower),
        lambda x: np.diag(1 / (upper - x) ** 2 + 1 / (x - lower) ** 2),
    )


def quadratic(P: Vector, q: Vector, r: float) -> Barrier:
    """Return −ln(−f), for f(x) = ½⟨Px, x⟩ + ⟨q, x⟩ + r ≤ 0 with a symmetric P ⪰ 0; ν = 1."""
    return _logarithmic(1, lambda x: -(x @ (P @ x / 2 + q) + r), lambda x: -(P @ x + q), lambda x: -P)


def ball(centre: Vector, radius: float) -> Barrier:
    """Return −ln(radius² − ‖x − centre‖²); ν = 1."""
    return _logarithmic(
        1,
        lambda x: radius**2 - (x - centre) @ (x - centre),
        lambda x: 2 * (centre - x),
        lambda x: -2 * np.eye(x.size),
    )


def second_order_cone() -> Barrier:
    """Return −ln(t² − ‖x‖²) in z = (t, x), for ‖x‖ ≤ t; ν = 2."""

    def slack(z: Vector) -> float:
        t, length = z[0], np.linalg.norm(z[1:])
        return float((t - length) * (t + length)) if t > 0 else 0.0

    def signs(z: Vector) -> Vector:
        return np.asarray(np.r_[1.0, -np.ones(z.size - 1)])

    return _logarithmic(2, slack, lambda z: 2 * signs(z) * z, lambda z: 2 * np.diag(signs(z)))


def matrix_inequality(constant: Vector, coefficients: Vector) -> Barrier:
    """Return −ln det S(x), for S(x) = constant + Σ xᵢ·coefficients[i] ⪰ 0; ν is the order of S.

    The matrices are symmetric. For λ_max(A(x)) ≤ t, take S = tI − A(x).
    """

    def factor(x: Vector) -> Vector:
        return np.asarray(np.linalg.cholesky(constant + np.tensordot(x, coefficients, 1)))

    def value(x: Vector) -> float:
        try:
            return 2 * _minus_log(factor(x).diagonal())
        except np.linalg.LinAlgError:
            return math.inf

    def gradient(x: Vector) -> Vector:
        W = np.linalg.inv(factor(x))
        return np.asarray(-np.tensordot(coefficients, W.T @ W))

    def hessian(x: Vector) -> Vector:
        W = np.linalg.inv(factor(x))
        scaled = (W @ coefficients @ W.T).reshape(x.size, -1)
        return np.asarray(scaled @ scaled.T)

    return Barrier(len(constant), value, gradient, hessian)


def log_det_epigraph(constant: Vector, coefficients: Vector) -> Barrier:
    """Return the barrier of t ≥ −ln det S(x) in z = (x, t), S as in `matrix_inequality`; ν = order + 1."""
    n = len(coefficients)
    F = matrix_inequality(constant, coefficients).on(range(n), n + 1)
    last = np.eye(n + 1)[n]
    return F + _logarithmic(
        1, lambda z: z[n] - F.value(z), lambda z: last - F.gradient(z), lambda z: -F.hessian(z)
    )


def negative_log_epigraph(n: int) -> Barrier:
    """Return −Σ [ln x + ln(t + ln x)], for t ≥ −ln x; ν = 2n."""
    return _pairs(n, _logarithm, _power(1), positive="x")


def exponential_epigraph(n: int) -> Barrier:
    """Return −Σ [ln t + ln(ln t − x)], for t ≥ exp(x); ν = 2n."""
    return _pairs(n, _power(1, -1), _logarithm, positive="t")


def entropy_epigraph(n: int) -> Barrier:
    """Return −Σ [ln x + ln(t − x ln x)], for t ≥ x ln x; ν = 2n."""
    return _pairs(n, lambda x: (-x * np.log(x), -1 - np.log(x), -1 / x), _power(1), positive="x")


def power_epigraph(n: int, p: float) -> Barrier:
    """Return −Σ [2 ln t + ln(t^(2/p) − x²)], for t ≥ |x|ᵖ with p ≥ 1; ν = 4n."""
    if not p >= 1:
        raise ValueError(f"|x|^p is convex for p ≥ 1, not for p = {p}")
    return _pairs(n, _power(2, -1), _power(2 / p), positive="t", weight=2)


def power_hypograph(n: int, p: float) -> Barrier:
    """Return −Σ [ln t + ln(tᵖ − x)], for x ≤ tᵖ with 0 < p ≤ 1; ν = 2n."""
    if not 0 < p <= 1:
        raise ValueError(f"t^p is concave for 0 < p ≤ 1, not for p = {p}")
    # Nesterov 2010 prints ln x for ln t, with which the barrier is not self-concordant for p < 1.
    return _pairs(n, _power(1, -1), _power(p), positive="t")


def inverse_power_epigraph(n: int, p: float) -> Barrier:
    """Return the barrier of t ≥ 1/xᵖ with x > 0 and p > 0; ν = 2n."""
    if not p > 0:
        raise ValueError(f"the power must be positive, not {p}")
    if p >= 1:
        return _pairs(n, _power(1), _power(-1 / p, -1), positive="t")
    return _pairs(n, _power(-p, -1), _power(1), positive="x")


def _minus_log(slack: Vector | float) -> float:
    return -float(np.log(slack).sum()) if np.all(slack > 0) else math.inf


def _logarithmic(
    nu: float,
    phi: Callable[[Vector], Any],
    slope: Callable[[Vector], Vector],
    curvature: Callable[[Vector], Vector],
) -> Barrier:
    """Return −ln φ, given φ and its first two derivatives."""

    def hessian(x: Vector) -> Vector:
        slack = phi(x)
        g = slope(x) / slack
        return np.asarray(np.outer(g, g) - curvature(x) / slack)

    return Barrier(nu, lambda x: _minus_log(phi(x)), lambda x: -slope(x) / phi(x), hessian)


def _logarithm(u: Vector) -> tuple[Vector, Vector, Vector]:
    return np.log(u), 1 / u, -1 / u**2


def _power(p: float, sign: int = 1) -> _Curve:
    if p == 1:
        return lambda u: (sign * u, sign, 0)
    return lambda u: (sign * u**p, sign * p * u ** (p - 1), sign * p * (p - 1) * u ** (p - 2))


def _pairs(n: int, f: _Curve, g: _Curve, *, positive: str, weight: int = 1) -> Barrier:
    """Return −Σ [weight·ln u + ln(f(x) + g(t))], where u is whichever of x and t must be positive."""
    x, t = np.arange(n), np.arange(n, 2 * n)
    u = x if positive == "x" else t

    def value(z: Vector) -> float:
        first = weight * _minus_log(z[u])
        return first + _minus_log(f(z[x])[0] + g(z[t])[0]) if first < math.inf else first

    def ratios(z: Vector) -> list[Vector]:
        (f0, f1, f2), (g0, g1, g2) = f(z[x]), g(z[t])
        return [derivative / (f0 + g0) for derivative in (f1, g1, f2, g2)]

    def gradient(z: Vector) -> Vector:
        result = -np.concatenate(ratios(z)[:2])
        result[u] -= weight / z[u]
        return result

    def hessian(z: Vector) -> Vector:
        f1, g1, f2, g2 = ratios(z)
        result = np.diag(np.concatenate([f1**2 - f2, g1**2 - g2]))
        result[x, t] = result[t, x] = f1 * g1
        result[u, u] += weight / z[u] ** 2
        return result

    return Barrier(2 * weight * n, value, gradient, hessian)
