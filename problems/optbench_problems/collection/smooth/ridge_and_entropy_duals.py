"""Regularized least squares beside its dual (Gasnikov 2021, the example of the appendix)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from annotated_types import Gt, Le

from optbench import Optimum, Problem, Vector, problem
from optbench.kit.parameters import Count, Positive, Seed
from optbench_problems.geometry import Entropy, NegativeEntropy, Simplex, constrain, penalize, with_geometry
from optbench_problems.numerics.accuracy import sum_error
from optbench_problems.numerics.last_point_cache import shared
from optbench_problems.numerics.size_limits import check_generated_size
from optbench_problems.numerics.spectrum import squared_norm_bound
from optbench_problems.objectives.coordinates import with_coordinates


@problem
def ridge_and_entropy_duals(
    *,
    regularizer: Literal["ridge", "entropy"] = "ridge",
    form: Literal["primal", "dual"] = "dual",
    m: Count = 20,
    n: Count = 50,
    density: Annotated[float, Gt(0), Le(1)] = 0.3,
    weight: Positive = 1.0,
    mu: Positive = 0.5,
    seed: Seed = 0,
) -> Problem:
    """Least squares (L/2)‖Ax − b‖² plus μ times a regularizer, or its dual ‖y‖²/(2L) + ⟨b, y⟩ + G(y).

    A is a random matrix of zeros and ones. The dual solution y* = L(Ax* − b) is planted, and the two optima
    add up to 0. The dual starts at 0 and measures `duality_gap` = P(x(y)) + Φ(y).

    Args:
        regularizer: ½‖x − x_g‖² for a Gaussian x_g, or Σ xᵢ·ln xᵢ on the simplex.
        form: The problem in x, or that in y.
        m: The number of rows.
        n: The number of columns.
        density: The share of ones.
        weight: L.
        mu: μ.
        seed: Picks the instance.
    """
    from scipy.special import softmax, xlogy

    check_generated_size(m, n)
    rng, L, is_ridge = np.random.default_rng(seed), weight, regularizer == "ridge"
    A = (rng.uniform(size=(m, n)) < density).astype(np.float64)
    x_g, y_star = rng.standard_normal(n), mu * rng.standard_normal(m) / math.sqrt(m)

    def x_of(s: Vector) -> Vector:
        """Return the x that minimizes ⟨s, x⟩ plus μ times the regularizer, for s = Aᵀy."""
        return np.asarray(x_g - s / mu if is_ridge else softmax(-s / mu))

    def G(s: Vector) -> float:
        return float(s @ (s / (2 * mu) - x_g) if is_ridge else mu * np.logaddexp.reduce(-s / mu))

    x_star = x_of(y_star @ A)
    b, size = A @ x_star - y_star / L, squared_norm_bound(A)
    times, transposed_times = shared(A.dot, A), shared(A.T.dot, A)

    def misfit(x: Vector) -> float:
        return L / 2 * float(np.sum((times(x) - b) ** 2))

    def P(x: Vector) -> float:
        return misfit(x) + mu * float(np.sum((x - x_g) ** 2 / 2 if is_ridge else xlogy(x, x)))

    def Phi(y: Vector) -> float:
        return float(y @ (y / (2 * L) + b)) + G(transposed_times(y))

    accuracy = sum_error(float(abs(y_star) @ (A @ (abs(x_star) + abs(x_g)) + abs(b))) + abs(P(x_star)), m + n)
    optimum = Optimum(P(x_star) * (1 if form == "primal" else -1), accuracy=accuracy, basis="planted")
    if form == "dual":
        dual = _Composition(
            A,
            lambda y: -x_of(transposed_times(y)),
            ridge=1 / L,
            linear=b,
            curvature=1 / mu,
            is_ridge=is_ridge,
        )
        whole = Problem(
            start=np.zeros(m),
            oracles={"value": Phi, "gradient": dual.gradient},
            constants={"L": 1 / L + min(size, size if is_ridge else A.sum(axis=0).max()) / mu, "mu": 1 / L},
            properties="quadratic" if is_ridge else (),
            minimizer=y_star,
            optimum=optimum,
            measures={"duality_gap": lambda y: P(x_of(y @ A)) + Phi(y)},
        )
        return with_coordinates(whole, dual)
    if is_ridge:
        primal = _Composition(
            A.T, lambda x: L * (times(x) - b), ridge=mu, linear=-mu * x_g, curvature=L, is_ridge=True
        )
        whole = Problem(
            start=np.zeros(n),
            oracles={"value": P, "gradient": primal.gradient},
            constants={"L": L * size + mu, "mu": mu},
            properties="quadratic",
            minimizer=x_star,
            optimum=optimum,
        )
        return with_coordinates(whole, primal)
    oracles: dict[str, Callable[..., float | Vector]] = {
        "value": misfit,
        "gradient": lambda x: (L * (times(x) - b)).dot(A),
    }
    free = Problem(np.full(n, 1 / n), oracles, constants={"L": L * size}, properties="convex")
    whole = with_geometry(penalize(constrain(free, Simplex(n)), NegativeEntropy(mu)), Entropy())
    in_one_norm = {**whole.geometry_constants, "L": L * A.sum(axis=0).max()}
    return replace(whole, minimizer=x_star, optimum=optimum, geometry_constants=in_one_norm)


@dataclass(frozen=True, eq=False)
class _Composition:
    """The derivatives of ridge·‖y‖²/2 + ⟨linear, y⟩ + φ(Mᵀy), for a matrix M of zeros and ones.

    Attributes:
        M: The matrix.
        slope: y ↦ ∇φ(Mᵀy).
        ridge: The weight of the square.
        linear: The linear term.
        curvature: Bounds φ's second derivative along u by this times ‖u‖₂², or ‖u‖∞² unless `is_ridge`.
        is_ridge: Whether φ is quadratic.
    """

    M: Vector
    slope: Callable[[Vector], Vector]
    ridge: float
    linear: Vector
    curvature: float
    is_ridge: bool

    def gradient(self, y: Vector) -> Vector:
        return np.asarray(self.ridge * y + self.linear + self.M.dot(self.slope(y)))

    def partial_derivative(self, x: Vector, i: int) -> float:
        return float(self.ridge * x[i] + self.linear[i] + self.M[i] @ self.slope(x))

    def partial_on_line(self, x: Vector, v: Vector, t: float, i: int) -> float:
        return self.partial_derivative(x + t * v, i)

    def coordinate_constants(self) -> Vector:
        return np.asarray(
            self.ridge + self.curvature * (self.M.sum(axis=1) if self.is_ridge else self.M.max(axis=1))
        )
