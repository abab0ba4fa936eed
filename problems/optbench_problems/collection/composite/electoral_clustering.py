"""A convex sum whose smooth part is not convex (Gasnikov 2021, Exercise 3.6)."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from optbench import Optimum, Problem, Vector, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.geometry import Entropy, Simplex
from optbench_problems.numerics.accuracy import EPSILON
from optbench_problems.numerics.size_limits import check_generated_size


@dataclass(frozen=True)
class _Product:
    """The geometry of d(z, p) = Σzᵢ ln zᵢ + ‖p‖²/2, where z is the first m entries of a point."""

    m: int

    def norm(self, x: Vector, /) -> float:
        return math.hypot(abs(x[: self.m]).sum(), np.linalg.norm(x[self.m :]))

    def dual_norm(self, g: Vector, /) -> float:
        return math.hypot(abs(g[: self.m]).max(), np.linalg.norm(g[self.m :]))

    def divergence(self, x: Vector, y: Vector, /) -> float:
        move = (x - y)[self.m :]
        return Entropy().divergence(x[: self.m], y[: self.m]) + float(move @ move) / 2


@problem
def electoral_clustering(
    *, m: Count = 10, n: Count = 5, strength: Annotated[float, Ge(1), Le(1e6)] = 1.0, seed: Seed = 0
) -> Problem:
    """⟨z, Bp⟩ + ⟨c, z⟩ − ⟨d, p⟩ + μ(Σzᵢ ln zᵢ + ‖p‖²/2) over the z of the simplex and p ≥ 0.

    The last term is the composite one, and makes the sum convex. A point is z followed by p; the start is a
    uniform z and p = 0. Only the `mirror` oracle reaches the term. c and d are chosen to plant the minimizer.

    Args:
        m: The entries of z.
        n: The entries of p, of which every third is 0 at the minimizer.
        strength: μ/L, where L is the largest length of a row of B.
        seed: Picks the Gaussian B and the minimizer.
    """
    check_generated_size(m, n)
    rng = np.random.default_rng(seed)
    B = rng.standard_normal((m, n))
    L = float(np.linalg.norm(B, axis=1).max()) * (1 + n * EPSILON)
    mu, simplex = strength * L, Simplex(m)
    best_z, best_p = rng.dirichlet(np.full(m, 2.0)), rng.uniform(0.5, 1, n)
    best_p[2::3] = 0.0
    c = -B @ best_p - mu * np.log(best_z)
    d = best_z @ B + mu * best_p - (best_p == 0)

    def value(x: Vector) -> float:
        return float(x[:m] @ (B @ x[m:] + c) - d @ x[m:])

    def term(x: Vector) -> float:
        z = x[:m][x[:m] > 0]
        return mu * float(z @ np.log(z) + x[m:] @ x[m:] / 2)

    def mirror(x: Vector, g: Vector, step: float) -> Vector:
        z = Entropy().mirror(x[:m], g[:m], step, weight=mu)
        return np.concatenate([z, np.maximum(x[m:] - step * g[m:], 0) / (1 + step * mu)])

    minimizer = np.r_[best_z, best_p]
    terms = float(best_z @ (abs(B) @ best_p + abs(c)) + abs(d) @ best_p) + mu * (math.log(m) + n)
    return Problem(
        start=np.r_[simplex.centre, np.zeros(n)],
        oracles={"value": value, "gradient": lambda x: np.r_[B @ x[m:] + c, x[:m] @ B - d], "mirror": mirror},
        constants={"L": float(np.linalg.norm(B, 2)) * (1 + (m + n) * EPSILON)},
        properties="convexifying-term",
        minimizer=minimizer,
        optimum=Optimum(value(minimizer) + term(minimizer), "exact", (m + n) * EPSILON * terms, "planted"),
        composite=term,
        shape="set",
        violation=lambda x: max(simplex.violation(x[:m]), -float(x[m:].min())),
        geometry=_Product(m),
        geometry_constants={"L": L},
    )
