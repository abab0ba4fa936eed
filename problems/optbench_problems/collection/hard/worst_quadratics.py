"""Nesterov's worst functions for first-order methods (Nesterov 2010, §2.1.2 and §2.1.4).

Each is a chain: a coordinate meets only its two neighbours. From 0, every gradient reaches one coordinate
further, so after j of them a method that moves in their span has found at most j entries of the minimizer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from annotated_types import Gt, Le

from optbench import InputError, LowerBound, Problem, Vector, problem
from optbench.kit.parameters import Count, Positive
from optbench_problems.numerics.matrices import HESSIAN_LIMIT
from optbench_problems.numerics.size_limits import check_generated_size, hessian_notes


@problem
def worst_smooth_convex(*, n: Count = 101, p: Count | None = None, L: Positive = 1.0) -> Problem:
    """The smooth convex function on which no first-order method beats the rate 1/k².

    It is (L/8)·(x₁² + Σ_{i<p} (xᵢ − xᵢ₊₁)² + x_p² − 2x₁). For N gradients, the hardest has p = 2N + 1.

    Args:
        n: The dimension.
        p: The length of the chain, at most n; n by default.
        L: The Lipschitz constant of the gradient.
    """
    check_generated_size(1, n)
    p = p or n
    if p > n:
        raise InputError(f"a chain of p={p} coordinates does not fit in dimension n={n}: raise n")
    floors = [
        LowerBound(
            lambda j: L / 8 * (1 / (j + 1) - 1 / (p + 1)),
            valid=range(p),
            statement="f − f* ≥ (L/8)·(1/(j + 1) − 1/(p + 1))",
            source="Nesterov 2010, Corollary 2.1.1",
        )
    ]
    return Problem(
        start=np.zeros(n),
        oracles=_Chain(length=p, stiffness=L / 4).oracles(n),
        constants={"L": L},
        properties=("convex", "quadratic"),
        minimizer=np.maximum(1 - np.arange(1, n + 1) / (p + 1), 0),
        optimum=-L / 8 * p / (p + 1),
        lower_bounds=floors + (_floors_at_half_length(p, L) if p % 2 and p > 1 else []),
        notes=hessian_notes(n),
    )


def _floors_at_half_length(p: int, L: float) -> list[LowerBound]:
    """Return the theorem's two floors. They are constants: with j in place of N, the first is false."""
    N, R = p // 2, math.sqrt(p * (2 * p + 1) / (6 * (p + 1)))
    source = "Nesterov 2010, Theorem 2.1.7"
    return [
        LowerBound(
            lambda j: 3 * L * R**2 / (32 * (N + 1) ** 2),
            valid=range(N + 1),
            statement=f"f − f* ≥ 3LR²/(32(N + 1)²) for N = {N}",
            source=source,
        ),
        LowerBound(
            lambda j: R / math.sqrt(8),
            valid=range(N + 1),
            measure="distance",
            statement="‖x − x*‖² ≥ R²/8",
            source=source,
        ),
    ]


@problem
def worst_strongly_convex(
    *, n: Count = 200, cond: Annotated[float, Gt(1), Le(1e12)] = 1000.0, L: Positive = 1.0
) -> Problem:
    """The strongly convex function on which no first-order method beats the rate (√cond − 1)/(√cond + 1).

    With q for that rate, it is ((L − μ)/8)·(x₁² + Σ (xᵢ − xᵢ₊₁)² + (1 − q)xₙ² − 2x₁) + (μ/2)‖x‖². The term in
    xₙ stands for the rest of the book's infinite chain, so that the minimizer is still xᵢ = qⁱ.

    Args:
        n: The dimension.
        cond: The condition number L/μ.
        L: The Lipschitz constant of the gradient.
    """
    check_generated_size(1, n)
    mu, q = L / cond, (cond - 1) / (math.sqrt(cond) + 1) ** 2

    def unreached(j: int) -> float:
        """Return Σ q²ⁱ over j < i ≤ n."""
        return q ** (2 * j + 2) * math.expm1(2 * (n - j) * math.log(q)) / math.expm1(2 * math.log(q))

    source = "Nesterov 2010, Theorem 2.1.13; derived for a finite chain"
    return Problem(
        start=np.zeros(n),
        oracles=_Chain(length=n, stiffness=(L - mu) / 4, last_link=1 - q, mu=mu).oracles(n),
        constants={"L": L, "mu": mu},
        properties=("convex", "quadratic"),
        minimizer=q ** np.arange(1.0, n + 1),
        optimum=-(L - mu) * q / 8,
        lower_bounds=[
            LowerBound(
                lambda j: mu / 2 * unreached(j),
                valid=range(n),
                statement="f − f* ≥ (μ/2)·R²·(q²ʲ − q²ⁿ)/(1 − q²ⁿ)",
                source=source,
            ),
            LowerBound(
                lambda j: math.sqrt(unreached(j)),
                valid=range(n),
                measure="distance",
                statement="‖x − x*‖² ≥ R²·(q²ʲ − q²ⁿ)/(1 − q²ⁿ)",
                source=source,
            ),
        ],
        notes=hessian_notes(n),
    )


@dataclass(frozen=True)
class _Chain:
    """f(x) = (stiffness/2)·(x₁² + Σ_{i<p} (xᵢ − xᵢ₊₁)² + last_link·x_p² − 2x₁) + (μ/2)‖x‖², p = length.

    It is not expanded around its minimizer, whose rounding would leak into the entries that must stay 0.
    """

    length: int
    stiffness: float
    last_link: float = 1.0
    mu: float = 0.0

    def value(self, x: Vector) -> float:
        chain = x[: self.length]
        links = np.diff(chain)
        energy = chain[0] * (chain[0] - 2) + links @ links + self.last_link * chain[-1] ** 2
        return float(self.stiffness * energy + self.mu * (x @ x)) / 2

    def gradient(self, x: Vector) -> Vector:
        g = self.hvp(x, x)
        g[0] -= self.stiffness
        return g

    def hvp(self, x: Vector, v: Vector) -> Vector:
        chain = v[: self.length]
        tensions = np.concatenate([chain[:1], chain[1:] - chain[:-1], -self.last_link * chain[-1:]])
        product = self.mu * v
        product[: self.length] += self.stiffness * (tensions[:-1] - tensions[1:])
        return product

    def hessian(self, x: Vector) -> Vector:
        return self.hvp(x, np.eye(x.size))

    def oracles(self, n: int) -> dict[str, Callable[..., Any]]:
        dense = {"hessian": self.hessian} if n <= HESSIAN_LIMIT else {}
        return {"value": self.value, "gradient": self.gradient, "hvp": self.hvp, **dense}
