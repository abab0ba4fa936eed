"""Nesterov's method for strongly convex functional constraints (Nesterov 2010, §2.3.5, scheme (2.68)).

It minimizes f₀ subject to fᵢ ≤ 0 by finding the root t* of min max{f₀ − t, fᵢ} from below. The oracle
`pieces` gives every fᵢ(x) and ∇fᵢ(x), the objective's first; the rest is as for `minimax-gradient`.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from itertools import chain
from typing import Annotated

from annotated_types import Gt, Lt

from optbench import Constants, Guarantee, Model, Oracle, Skip, Step, Vector, method
from optbench.kit.internal.minimax_step import minimax_step
from optbench.kit.regions import Polytope
from optbench.kit.rounding import ROUNDING
from optbench_accelerated.estimate_sequences import PIECES, constant_momentum

_DOUBLINGS = 100  # a root 1e30 times further than its lower bound is taken for none


def _bound_after_stage(k: int, c: Constants) -> float | None:
    if not c.stage_over:
        return None
    kappa = c.parameters["kappa"]
    return float((c.optimum - c.t0) / (1 - kappa) * (2 * (1 - kappa)) ** -c.stage)


@method(
    needs=PIECES,
    guarantee=[
        Guarantee(
            _bound_after_stage,
            assumes="strongly-convex",
            measure=measure,
            statement=f"{what} ≤ (t* − t₀)/((1 − κ)(2 − 2κ)ˢ) at the end of stage s = 0, 1, …",
            source="Nesterov 2010, Lemma 2.3.8",
        )
        for measure, what in (("phi", "max{f₀ − t*, fᵢ} ≤ φ"), ("violation", "violation"))
    ],
    handles=("set", "constraints"),
    requires=("constraints", "strongly-convex"),
)
def nesterov_functional_constraints(
    oracle: Oracle, model: Model, *, kappa: Annotated[float, Gt(0), Lt(0.5)] = 0.25
) -> Generator[Step, None, str]:
    """Raise a lower bound t on the optimal value, minimizing max{f₀ − t, fᵢ} by momentum for each t.

    Its points may violate the constraints, by at most the recorded φ. A step calls the oracle twice.

    Choose it for a few smooth, strongly convex constraints that have no cheap projection.

    Args:
        oracle: The values and gradients of the objective and of all the constraints.
        model: Their L and μ, and the simple set.
        kappa: A stage ends when the lower model's minimum is within this share of the upper model's.
    """
    L, mu = model.L_pieces, model.mu_pieces
    if mu == 0:
        raise Skip("It needs the objective and every constraint to be strongly convex.")

    def linearize(y: Vector) -> _Linearization:
        values, gradients = oracle.pieces(y)
        return _Linearization(y, values, gradients, model.piece_domain)

    def T(y: Vector) -> Vector:
        return linearize(y).solve(t, L)[0]

    x, stage = model.start, 0
    t = t0 = linearize(x).objective_floor(mu)
    while True:
        phi = math.inf
        for point in chain([x], constant_momentum(T, x, L, mu)):
            here = linearize(point)
            x_f, upper = here.solve(t, L)
            if upper < phi:
                x, phi = x_f, upper
            over = here.solve(t, mu)[1] >= (1 - kappa) * upper
            yield Step(x, phi=phi, t=t, t0=t0, stage=stage, stage_over=over)
            if phi <= ROUNDING * abs(t):
                return "Its estimate of the optimal value has reached rounding level."
            if over:
                break
        if (root := here.root(t, mu)) is None:
            return "The lower models of the constraints have no common point."
        t, stage = root, stage + 1


@dataclass(frozen=True, eq=False)
class _Linearization:
    """The oracle's answer at y, and the subproblems that it defines."""

    y: Vector
    values: Vector
    gradients: Vector
    domain: Polytope

    def solve(self, t: float, gamma: float) -> tuple[Vector, float]:
        """Return x_f(t; y; γ) and φ(t; y; γ)."""
        shifted = self.values.copy()
        shifted[0] -= t
        return minimax_step(self.y, shifted, self.gradients, gamma, self.domain)

    def objective_floor(self, mu: float) -> float:
        """Return the minimum of the objective's lower model, which is at most t*."""
        return minimax_step(self.y, self.values[:1], self.gradients[:1], mu, self.domain)[1]

    def root(self, t: float, mu: float) -> float | None:
        """Return the root of φ(·; y; μ), which is positive at t and falls with a slope of at most 1."""
        from scipy.optimize import brentq

        def phi(s: float) -> float:
            return self.solve(s, mu)[1]

        step = phi(t)
        for doublings in range(_DOUBLINGS):
            if phi(far := t + step * 2**doublings) <= 0:
                return float(brentq(phi, t, far, xtol=ROUNDING * step, disp=False))
        return None
