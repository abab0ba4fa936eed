"""The Euclidean and entropy geometries, and the mirror steps that involve a set or a term."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from optbench import InputError, Problem, Vector
from optbench.kit.implied import exact_oracle
from optbench.kit.pnorm import PNorm
from optbench_problems.geometry import parts
from optbench_problems.geometry.balls import L1Ball
from optbench_problems.geometry.simplex import Simplex
from optbench_problems.geometry.terms import L1Norm, NegativeEntropy, Nonnegative, soft_threshold
from optbench_problems.numerics.accuracy import EPSILON

_Mirror: TypeAlias = Callable[[Vector, Vector, float], Vector]

_LOG_FLOOR = -600.0  # an entry that underflowed to 0 could never grow again; e⁻⁶⁰⁰ is about 1e-261
_BISECTIONS = 60  # enough to halve an interval down to its rounding


@dataclass(frozen=True)
class Euclidean(PNorm):
    """The 2-norm with V(x, y) = ‖x − y‖²/2, which a problem has unless it says otherwise."""

    p: float = field(default=2.0, init=False)


@dataclass(frozen=True)
class Entropy:
    """The 1-norm on the simplex of sum `total`, where V = total·KL ≥ ‖x − y‖²/2 by Pinsker's inequality."""

    total: float = 1.0

    def norm(self, x: Vector, /) -> float:
        """Return ‖x‖₁."""
        return float(np.abs(x).sum())

    def dual_norm(self, g: Vector, /) -> float:
        """Return ‖g‖∞."""
        return float(np.abs(g).max())

    def divergence(self, x: Vector, y: Vector, /) -> float:
        """Return total·Σ (xᵢ ln(xᵢ/yᵢ) − xᵢ + yᵢ)."""
        from scipy.special import kl_div

        return self.total * max(float(kl_div(x, y).sum()), 0.0)

    def mirror(self, x: Vector, g: Vector, step: float, /, weight: float = 0.0) -> Vector:
        """Return the minimizer of step·(⟨g, u⟩ + weight·Σ uᵢ ln uᵢ) + V(u, x) over the simplex."""
        t = step / self.total
        logs = (np.log(np.maximum(x, math.exp(_LOG_FLOOR))) - t * (g - g.min())) / (1 + t * weight)
        u: Vector = np.exp(np.maximum(logs - logs.max(), _LOG_FLOOR))
        return np.asarray(u * (self.total / u.sum()))


def with_geometry(problem: Problem, geometry: Entropy | PNorm) -> Problem:
    """Return the problem with a geometry, its exact `mirror` step, and true constants in its norm.

    Entropy needs a `Simplex`, a positive start, and no term but `NegativeEntropy` or one that is constant
    there. A p-norm needs no set or an `L1Ball`, and no term but `L1Norm`. The constants follow from the
    Euclidean ones, and L from the Hessian of a quadratic; put better ones in `geometry_constants`.
    """
    parts.require_plain(problem, "a geometry", ("set", "composite"))
    plain = replace(
        problem,
        oracles=parts.without(problem.oracles, ("mirror",)),
        constants=parts.without(problem.constants, ("Theta",)),
        geometry=None,
        geometry_constants={},
    )
    if isinstance(geometry, Entropy):
        p, mirror = 1.0, _entropy_step(problem, geometry)
    elif geometry.p < 2:
        p, mirror = geometry.p, _p_norm_step(problem, geometry)
    else:
        return plain
    return replace(
        plain,
        oracles={**plain.oracles, "mirror": mirror},
        geometry=geometry,
        # Hölder's constant carries over, since the norm is at least the 2-norm and its dual at most.
        geometry_constants=parts.only(problem.constants, ("nu", "L_nu")) | _constants(problem, geometry, p),
    )


def _entropy_step(problem: Problem, geometry: Entropy) -> _Mirror:
    region, term = parts.set_of(problem), parts.term_of(problem)
    if not isinstance(region, Simplex) or region.total != geometry.total:
        raise InputError(f"the entropy geometry needs the simplex of sum {geometry.total:g}: add set=simplex")
    if problem.start.min() <= 0:
        raise InputError("the entropy geometry needs a start with positive entries, but this one has a zero")
    if isinstance(term, NegativeEntropy):
        return partial(geometry.mirror, weight=term.weight)
    if problem.composite is not None and not isinstance(term, L1Norm | Nonnegative):
        raise InputError("the entropy geometry has no exact step with this composite term")
    return geometry.mirror


def _p_norm_step(problem: Problem, geometry: PNorm) -> _Mirror:
    region, term = parts.set_of(problem), parts.term_of(problem)
    if "set" in problem.shape and not isinstance(region, L1Ball):
        raise InputError("the p-norm geometry has an exact step only without a set, or on the ℓ₁ ball")
    if problem.composite is not None and not isinstance(term, L1Norm):
        raise InputError("the p-norm geometry has no exact step with this composite term")
    weight = term.weight if isinstance(term, L1Norm) else 0.0
    radius = region.radius if isinstance(region, L1Ball) else math.inf

    def mirror(x: Vector, g: Vector, step: float) -> Vector:
        # ∇d keeps the sign of each entry, so an ℓ₁ term or multiplier thresholds the dual point.
        theta = soft_threshold(geometry.to_dual(x) - step * g, step * weight)
        u = geometry.to_primal(theta)
        if not np.abs(u).sum() > radius:
            return u
        low, high = 0.0, float(np.abs(theta).max())
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            trial = geometry.to_primal(soft_threshold(theta, middle))
            low, high, u = (middle, high, trial) if np.abs(trial).sum() > radius else (low, middle, u)
        return np.asarray(u * (radius / np.abs(u).sum()))

    return mirror


def _constants(problem: Problem, geometry: Entropy | PNorm, p: float) -> dict[str, float]:
    """Return constants in the p-norm, from ‖x‖₂ ≤ ‖x‖ₚ ≤ n^(1/p − 1/2)·‖x‖₂."""
    n, region = problem.start.size, parts.set_of(problem)
    constants = parts.only(problem.constants, ("L", "M"))
    if "mu" in problem.constants:
        constants["mu"] = problem.constants["mu"] / n ** (2 / p - 1)
    hessian, gradient = exact_oracle(problem, "hessian"), exact_oracle(problem, "gradient")
    if hessian and "L" in constants and "quadratic" in problem.properties:
        # Riesz–Thorin, between the norms from ℓ₁ to ℓ∞ and from ℓ₂ to ℓ₂.
        largest = float(np.abs(hessian(problem.start)).max()) * (1 + n * EPSILON)
        constants["L"] = min(constants["L"], largest ** (2 / p - 1) * constants["L"] ** (2 - 2 / p))
    if isinstance(region, Simplex | L1Ball):
        constants["D"] = 2 ** (1 / p) * region.total if isinstance(region, Simplex) else 2 * region.radius
        if gradient and "L" in parts.function_constants(problem):
            reach = geometry.norm(region.lmo(region.centre) - region.centre)  # the same for every vertex
            bound = (
                geometry.dual_norm(gradient(region.centre.reshape(problem.start.shape)))
                + constants["L"] * reach
            )
            constants["M"] = min(bound, constants.get("M", bound))
    return constants
