"""Newton directions for the homogeneous embedding of a quadratic cone program (Goulart and Chen 2024).

The embedding asks for s and z in the cones, τ, κ ≥ 0, sᵀz = τκ = 0 and three residuals equal to 0:

    r_x = Px + Aᵀz + qτ,    r_z = Ax + s − bτ,    r_τ = κ + qᵀx + bᵀz + xᵀPx/τ.

A solution with τ > 0, divided by τ, is optimal. One with κ > 0 holds a Farkas vector z or a ray x.
"""

import math
from dataclasses import dataclass

import numpy as np

from optbench import Vector
from optbench_interior_point.primal_dual.kkt import Kkt, KktStructure
from optbench_interior_point.primal_dual.refinement import refined
from optbench_interior_point.primal_dual.scaling import Scaling

# An error in a direction adds to the residuals, so it is measured against those that the step is to remove.
_SOUGHT, _TOLERATED = 1e-4, 1e-1
_ROUNDING = 1e-14  # relative to the right side: no less is sought


@dataclass(frozen=True, eq=False)
class Variables:
    """A point of the embedding, or a direction."""

    x: Vector
    s: Vector
    z: Vector
    tau: float
    kappa: float

    def moved(self, alpha: float, d: "Variables") -> "Variables":
        """Return the point after a step α along d."""
        x, s, z = self.x + alpha * d.x, self.s + alpha * d.s, self.z + alpha * d.z
        return Variables(x, s, z, self.tau + alpha * d.tau, self.kappa + alpha * d.kappa)

    def mu(self, degree: float) -> float:
        """Return the mean complementarity μ = (sᵀz + τκ)/(ν + 1), for cones of the degree ν."""
        return float(self.s @ self.z + self.tau * self.kappa) / (degree + 1)

    def normalized(self) -> "Variables":
        """Return the point divided by τ."""
        return Variables(self.x / self.tau, self.s / self.tau, self.z / self.tau, 1.0, self.kappa / self.tau)


class NewtonSystem:
    """The embedding linearized at a point, factored once for any number of directions.

    With y = (Δx, Δz), h = (−q, b), g = (q + 2Px/τ, b) and θ = κ/τ + xᵀPx/τ², it is

        Ky − hΔτ = r₁,    gᵀy − θΔτ = r₂.

    Attributes:
        mu: The mean complementarity at the point.
        is_accurate: Whether all directions so far are.
    """

    def __init__(self, structure: KktStructure, scaling: Scaling, v: Variables, care: int) -> None:
        program = self._program = structure.program
        q, b, n = program.q, program.b, program.q.size
        self._scaling, self._v, self._K = scaling, v, Kkt(structure, scaling, care)
        products, Px = structure.without_H @ np.concatenate([v.x, v.z]), program.P @ v.x
        self._r_x = products[:n] + q * v.tau
        self._r_z = products[n:] + v.s - b * v.tau
        self._r_tau = v.kappa + q @ v.x + b @ v.z + v.x @ Px / v.tau
        self._h = self._K.scaled(np.concatenate([-q, b]))
        self._g = np.concatenate([q + 2 / v.tau * Px, self._h[n:]])
        self._theta = (v.kappa + v.x @ Px / v.tau) / v.tau
        self._y_2 = self._K.solve(self._h)
        self._pivot = self._theta - self._g @ self._y_2
        self.mu = v.mu(structure.layout.degree)
        self._size = max(math.sqrt(self._r_x @ self._r_x + self._r_z @ self._r_z), self.mu)
        self.is_accurate = True

    def direction(self, eta: float, d_s: Vector, d_kappa: float) -> Variables:
        """Return the direction that takes η of each residual away, d_s from λ∘λ, and d_κ from τκ."""
        program, scaling, v = self._program, self._scaling, self._v
        quotient = scaling.divide(d_s)
        p = scaling.unscale_s(quotient)
        right = p - eta * self._r_z
        for rows, cones in scaling.semidefinite:
            right[rows] = quotient[rows] - eta * cones.scale_s(self._r_z[rows])
        r_2 = d_kappa / v.tau - eta * self._r_tau
        r = np.concatenate([-eta * self._r_x, right, [r_2]])
        size = max(self._size, _ROUNDING / _SOUGHT * math.sqrt(r @ r))
        solution, error = refined(self._solve, self._multiply, r, _SOUGHT * size)
        if error == math.inf:
            raise np.linalg.LinAlgError("the direction is not finite")
        self.is_accurate &= error <= _TOLERATED * size
        y, tau = self._K.unscaled(solution[:-1]), float(solution[-1])
        x, z = y[: v.x.size], y[v.x.size :]
        # Complementarity keeps the small entries of s accurate, but in the other cones it loses feasibility.
        s, orthant = -p, program.cones.nonnegative_rows
        s[orthant] -= scaling.orthant.H * z[orthant]
        if orthant.stop < s.size:
            s[orthant.stop :] = (program.b * tau - program.A @ x - eta * self._r_z)[orthant.stop :]
        return Variables(x, s, z, tau, -(d_kappa + v.kappa * tau) / v.tau)

    def _solve(self, r: Vector) -> Vector:
        y_1 = self._K.solve(r[:-1])
        tau = (self._g @ y_1 - r[-1]) / self._pivot
        return np.concatenate([y_1 + tau * self._y_2, [tau]])

    def _multiply(self, solution: Vector) -> Vector:
        y, tau = solution[:-1], solution[-1]
        return np.concatenate([self._K.multiply(y) - tau * self._h, [self._g @ y - self._theta * tau]])
