"""Nesterov's worst functions for methods of order p (Gasnikov 2021, Appendix).

At a point that is 0 beyond coordinate s, no derivative reaches beyond coordinate s + 1. So each query shows
a method that moves in the span of the derivatives at most one more entry of the minimizer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from optbench import InputError, LowerBound, Problem, Vector, problem
from optbench.kit.parameters import Count
from optbench_problems.numerics.matrices import HESSIAN_LIMIT
from optbench_problems.numerics.size_limits import check_generated_size, hessian_notes


@problem
def tensor_hard_chain(
    *, p: Annotated[int, Ge(1), Le(3)] = 2, m: Count = 21, n: Count | None = None
) -> Problem:
    """The convex function on which no method of order p beats the rate 1/k^((3p + 1)/2).

    It is Σ |uᵢ|ᵖ⁺¹/(p + 1) − x₁, where uᵢ = xᵢ − xᵢ₊₁ for i < m and uᵢ = xᵢ from m on. For N queries, the
    hardest has m = 2N + 1. For p > 1, only the derivative of order p is Lipschitz.

    Args:
        p: The order.
        m: The length of the chain.
        n: The dimension, at least m; m by default.
    """
    n = n or m
    check_generated_size(1, n)
    if m > n:
        raise InputError(f"a chain of m={m} coordinates does not fit in dimension n={n}: raise n")
    # From ‖Ah‖∞ ≤ √2‖h‖ and ‖A‖ ≤ 2. The book's p! is the constant of the sum before A is applied.
    L_p = math.factorial(p) * 2 ** ((p + 3) / 2)
    return Problem(
        start=np.zeros(n),
        oracles=_PowerChain(p, m).oracles(n),
        constants={"L": L_p, "L2": 0.0, "L3": 0.0} if p == 1 else {f"L{p}": L_p},
        properties=("convex", "quadratic") if p == 1 else "convex",
        minimizer=np.maximum(m - np.arange(n, dtype=np.float64), 0),
        optimum=-m * p / (p + 1),
        lower_bounds=_floors(p, m, L_p),
        notes=hessian_notes(n),
    )


def _floors(p: int, m: int, L_p: float) -> list[LowerBound]:
    # The constant Hessian of p = 1 shows the whole chain at once, so a method that asks for it is not bound.
    counts = ("gradient", "subgradient", "hvp", *(("hessian", "third") if p > 1 else ()))
    source = "Gasnikov 2021, Appendix; derived constant"
    reached = LowerBound(
        lambda j: (m - j) * p / (p + 1),
        valid=range(m),
        counts=counts,
        statement="f − f* ≥ (m − j)·p/(p + 1)",
        source=source,
    )
    if m % 2 == 0 or m == 1:
        return [reached]
    N, R = m // 2, math.sqrt(m * (m + 1) * (2 * m + 1) / 6)
    C = p * 3 ** ((p + 1) / 2) / (2 ** ((p + 5) / 2) * math.factorial(p + 1))
    rate = LowerBound(
        lambda j: C * L_p * R ** (p + 1) / (2 * N + 2) ** ((3 * p + 1) / 2),
        valid=range(N + 1),
        counts=counts,
        statement=f"f − f* ≥ {C:.3g}·LₚRᵖ⁺¹/(2N + 2)^{(3 * p + 1) / 2:g} for N = {N}",
        source=source,
    )
    return [reached, rate]


@dataclass(frozen=True)
class _PowerChain:
    """f(x) = Σ |uᵢ|ᵖ⁺¹/(p + 1) − x₁, where u = Ax."""

    p: int
    m: int

    def value(self, x: Vector) -> float:
        return float(np.sum(np.abs(self._A(x)) ** (self.p + 1)) / (self.p + 1) - x[0])

    def gradient(self, x: Vector) -> Vector:
        u = self._A(x)
        g = self._At(u * np.abs(u) ** (self.p - 1))
        g[0] -= 1
        return g

    def hvp(self, x: Vector, v: Vector) -> Vector:
        return self._At(self._curvatures(x) * self._A(v))

    def hessian(self, x: Vector) -> Vector:
        return self._At(self._curvatures(x)[:, None] * self._A(np.eye(x.size)))

    def third(self, x: Vector, h: Vector) -> Vector:
        """Return D³f(x)[h, h] for odd p. For p = 2 it does not exist where some uᵢ is 0."""
        return self._At(self.p * (self.p - 1) * self._A(x) * self._A(h) ** 2)

    def oracles(self, n: int) -> dict[str, Callable[..., Any]]:
        dense = {"hessian": self.hessian} if n <= HESSIAN_LIMIT else {}
        third = {"third": self.third} if self.p % 2 else {}
        return {"value": self.value, "gradient": self.gradient, "hvp": self.hvp, **dense, **third}

    def _curvatures(self, x: Vector) -> Vector:
        return np.asarray(self.p * np.abs(self._A(x)) ** (self.p - 1))

    def _A(self, x: Vector) -> Vector:
        u = x.astype(np.float64)
        u[: self.m - 1] -= x[1 : self.m]
        return u

    def _At(self, u: Vector) -> Vector:
        x = u.copy()
        x[1 : self.m] -= u[: self.m - 1]
        return x
