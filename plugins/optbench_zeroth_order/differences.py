"""Derivatives of a smooth function from values that are wrong by at most Δ, and bounds ζ on their errors."""

import math

import numpy as np

from optbench import Constants, Model, Oracle, Vector
from optbench.kit.internal.directions import coordinate
from optbench.kit.rounding import ROUNDING


class Differences:
    """Finite differences with the step τ, or else with the step that makes ζ least.

    Δ is the level of the noise, but never less than the rounding of the values, since τ would vanish with it.

    Attributes:
        rounding: The largest rounding error allowed to a value so far. Methods yield it, for `value_error`.
    """

    def __init__(self, oracle: Oracle, model: Model, tau: float | None = None) -> None:
        self._oracle, self._model, self._tau = oracle, model, tau
        self.rounding = 0.0

    def slope(self, x: Vector, e: Vector) -> float:
        """Return the forward difference along the unit vector e, for 2 values."""
        f = self._value(x)
        tau = self._tau or _forward_step(self._model.L, self._delta())
        return (self._oracle.value(x + tau * e) - f) / tau

    def slope_at_once(self, x: Vector, e: Vector) -> float:
        """Return the forward difference from one call of `value_pair`, and one more at first."""
        if not self.rounding:
            self._allow_for(x, self._oracle.value_pair(x, x)[0])  # the first step needs the size of f
        tau = self._tau or _forward_step(self._model.L, self._delta())
        f, ahead = self._oracle.value_pair(x, x + tau * e)
        self._allow_for(x, f)
        return float(ahead - f) / tau

    def forward_gradient(self, x: Vector) -> Vector:
        """Return the forward differences along every coordinate, for n + 1 values."""
        f = self._value(x)
        tau = self._tau or _forward_step(self._model.L, self._delta())
        ahead = np.array([self._oracle.value(x + tau * coordinate(x, i)) for i in range(x.size)])
        return np.reshape((ahead - f) / tau, x.shape)

    def central_gradient(self, x: Vector) -> Vector:
        """Return the central differences along every coordinate, for 2n values and one more at first."""
        if not self.rounding:
            self._value(x)  # the first step needs the size of f
        tau = self._tau or _central_step(self._model.L2, self._delta())
        steps = (tau * coordinate(x, i) for i in range(x.size))
        rises = np.array([self._value(x + step) - self._value(x - step) for step in steps])
        return np.reshape(rises / (2 * tau), x.shape)

    def _value(self, x: Vector) -> float:
        f = self._oracle.value(x)
        self._allow_for(x, f)
        return f

    def _allow_for(self, x: Vector, f: float) -> None:
        # L‖x‖² is the size of the terms that may cancel in f, and it keeps τ above the spacing of x.
        size = max(1.0, abs(f), self._model.L * float(np.vdot(x, x)))
        self.rounding = max(self.rounding, ROUNDING * size)

    def _delta(self) -> float:
        return max(self._model.noise, self.rounding)


def value_error(c: Constants) -> float:
    """Return a Δ that covers every difference so far.

    A value near 0 may be a difference of terms as large as f*, which the method cannot know at first. If its
    first Δ is thus ρ times too small, ζ grows by at most ρ, as it would for ρ²Δ.
    """
    first = max(c.noise, ROUNDING * max(1.0, abs(float(c.optimum) + c.initial_gap)))
    rho = max(1.0, ROUNDING * abs(float(c.optimum)) / first)
    return max(rho**2 * first, c.measured("rounding"))


def forward_error(c: Constants) -> float:
    """Return ζ = Lτ/2 + 2Δ/τ, which is 2√(LΔ) at the default step, or 0 for exact derivatives."""
    if c.parameters.get("directional"):
        return 0.0
    Delta = value_error(c)
    tau: float = c.parameters["tau"] or _forward_step(c.L, Delta)
    return c.L * tau / 2 + 2 * Delta / tau


def central_error(c: Constants) -> float:
    """Return ζ = L₂τ²/6 + Δ/τ."""
    Delta = value_error(c)
    tau: float = c.parameters["tau"] or _central_step(c.L2, Delta)
    return float(c.L2) * tau**2 / 6 + Delta / tau


def _forward_step(L: float, Delta: float) -> float:
    return 2 * math.sqrt(Delta / L)


def _central_step(L2: float, Delta: float) -> float:
    return math.cbrt(3 * Delta / L2) if L2 else 1.0  # on a quadratic any step is exact
