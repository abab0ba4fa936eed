"""The step of the method of similar triangles (Gasnikov 2021, Exercise 3.7), in any geometry.

The step fixes the weights and the two convex combinations. The caller chooses how z moves, and that choice
gives a mirror, a universal or a conditional-gradient method:

    state = Triangles(y=start, z=start)
    while True:
        trial = state.trial(L)
        state = trial.finish(oracle.mirror(state.z, oracle.gradient(trial.x), trial.alpha))
        yield Step(state.y, A=state.A)

Nothing is changed in place, so a method that searches for L makes trials until one passes its test.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from optbench.contract.arrays import Vector


@dataclass(frozen=True, eq=False)
class Triangles:
    """The state between two steps.

    Attributes:
        y: The iterate that the method yields, for which f(y) − f* ≤ V(x*, start)/A.
        z: The point that takes the long steps.
        A: The sum of the weights so far. With a constant L, A ≥ (k + 1)²/(4L) after k ≥ 1 steps.
    """

    y: Vector
    z: Vector
    A: float = 0.0

    def trial(self, L: float) -> Trial:
        """Begin a step for the constant L > 0, with the weight α that solves Lα² = A + α."""
        alpha = (1 + math.sqrt(1 + 4 * L * self.A)) / (2 * L)
        tau = alpha / (self.A + alpha)
        return Trial(self, alpha, tau, x=tau * self.z + (1 - tau) * self.y)


@dataclass(frozen=True, eq=False)
class Trial:
    """A step whose new z is not yet known.

    Attributes:
        origin: The state before the step.
        alpha: The weight of the step, and the length of the mirror step from `origin.z`.
        tau: The step's share of all the weights, α/(A + α).
        x: Where to call the oracle, τz + (1 − τ)y.
    """

    origin: Triangles
    alpha: float
    tau: float
    x: Vector

    def finish(self, z: Vector, y: Vector | None = None) -> Triangles:
        """Return the next state. By default y completes the similar triangle: y − x = τ·Δz."""
        if y is None:
            y = self.tau * z + (1 - self.tau) * self.origin.y
        return Triangles(y, z, self.origin.A + self.alpha)
