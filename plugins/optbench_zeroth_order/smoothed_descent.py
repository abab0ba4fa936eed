"""Projected stochastic gradient steps on the smoothed function (Gasnikov 2021, Appendix).

The bounds hold at every iteration, for the radius τ and the step h that were used. At the horizon N, with
h = R/(G√N), their first two terms add up to RG/√N.
"""

import math
from collections.abc import Iterator

from optbench import Constants, Guarantee, Model, Oracle, Skip, Step, method
from optbench.kit.averaging import Average
from optbench.kit.internal.directions import random_directions
from optbench.kit.parameters import Positive
from optbench_zeroth_order.smoothing import (
    is_resolved,
    nearby_M,
    one_point_gradient,
    two_point_gradient,
    two_point_size,
)

_NEEDS = ("value", "project", "M", "R", "horizon", "noise", "rng")
_SOURCE = "Gasnikov 2021, Appendix; estimator and constants derived"
_BIAS_SHARE = 0.1
"""With exact values any small τ will do, so the bias τM is made this share of the rest of the bound."""


def _small_radius(model: Model) -> float:
    return _BIAS_SHARE * model.R * two_point_size(model.dimension, 1.0) / math.sqrt(model.horizon)


def _descent_terms(k: int, c: Constants, G: float) -> float:
    h = c.measured("h")
    return c.R**2 / (2 * h * k) + h * G**2 / 2


def _two_point_bound(k: int, c: Constants) -> float | None:
    n, tau, Delta = c.dimension, c.measured("tau"), c.noise
    if not is_resolved(c, tau):
        return None
    M = nearby_M(c, tau)
    G = two_point_size(n, M) + n * Delta / tau
    bias = tau * M + (math.sqrt(n) * Delta * float(c.D) / tau if Delta else 0.0)
    return bias + (
        2 * G**2 / (c.mu * (k + 1)) if c.parameters["strongly_convex"] else _descent_terms(k, c, G)
    )


@method(
    needs=lambda p: (*_NEEDS, "mu") if p.strongly_convex else _NEEDS,
    guarantee=(
        Guarantee(
            _two_point_bound,
            assumes="convex",
            when=lambda c: not c.parameters["strongly_convex"],
            tolerates="bounded-value",
            in_expectation=True,
            statement="E f(x̄) − f* ≤ R²/(2hk) + hG²/2 + τM + √n·ΔD/τ",
            source=_SOURCE,
        ),
        Guarantee(
            _two_point_bound,
            assumes="strongly-convex",
            when=lambda c: bool(c.parameters["strongly_convex"]),
            tolerates="bounded-value",
            in_expectation=True,
            statement="E f(x̄) − f* ≤ 2G²/(μ(k + 1)) + τM + √n·ΔD/τ",
            source=_SOURCE,
        ),
    ),
    handles="set",
)
def zo_two_point_smoothing(
    oracle: Oracle, model: Model, *, tau: Positive | None = None, strongly_convex: bool = False
) -> Iterator[Step]:
    """Take projected steps along a random direction, by the difference of two values on either side of x.

    The estimate has E‖g‖² ≤ G², with G = nM/√(n − 1) + nΔ/τ for values that are wrong by at most Δ.

    Choose it for a nonsmooth or constrained convex problem of which only values are known.

    Args:
        oracle: Values and the projection.
        model: M, R, the horizon N, Δ, and μ if it is used.
        tau: The radius of smoothing; by default 0.1·nR/√((n − 1)N), or √(2√n·ΔR/M) if that is larger.
        strongly_convex: Use the steps 2/(μ(k + 2)) and the weights k + 1, instead of the step R/(G√N).
    """
    n, M, R, N, Delta = model.dimension, model.M, model.R, model.horizon, model.noise
    if strongly_convex and model.mu == 0:
        raise Skip("strongly-convex=true needs μ > 0.")
    # 2R stands in for the diameter in the best radius, √(√n·ΔD/M), since there may be no set.
    tau = tau or max(_small_radius(model), math.sqrt(math.sqrt(n) * Delta * 2 * R / M))
    G = two_point_size(n, M) + n * Delta / tau
    x, mean = model.start, Average(model.start)
    for k, e in enumerate(random_directions(model)):
        h, weight = (2 / (model.mu * (k + 2)), k + 1) if strongly_convex else (R / (G * math.sqrt(N)), 1)
        mean.add(x, weight)
        x = oracle.project(x - h * two_point_gradient(oracle, x, e, tau))
        yield Step(mean.point, tau=tau, h=h)


def _value_size(f_start: float, M: float, reach: float, sigma: float) -> float:
    """Return B, with E f̃² ≤ B² within `reach` of the start."""
    return math.hypot(abs(f_start) + M * reach, sigma)


def _estimate_size(n: int, M: float, B: float, tau: float, *, paired: bool) -> float:
    return math.hypot(two_point_size(n, M) if paired else 0.0, n * B / tau)


def _one_point_bound(k: int, c: Constants, *, smooth: bool) -> float | None:
    tau, paired = c.measured("tau"), c.parameters["paired"]
    if not is_resolved(c, tau):
        return None
    M = nearby_M(c, tau)
    # B comes from the true constants, so a wrong B= changes the step but cannot make the bound untrue.
    B = c.noise / math.sqrt(2) if paired else _value_size(c.optimum + c.initial_gap, M, c.D + tau, c.noise)
    G = _estimate_size(c.dimension, M, B, tau, paired=paired)
    return _descent_terms(k, c, G) + (c.L * tau**2 / 2 if smooth else tau * M)


@method(
    needs=lambda p: _NEEDS + (() if p.paired else ("D",)) + (("L",) if p.smooth else ()),
    guarantee=(
        Guarantee(
            lambda k, c: _one_point_bound(k, c, smooth=False),
            assumes="convex",
            tolerates="gaussian-value",
            in_expectation=True,
            statement="E f(x̄) − f* ≤ R²/(2hk) + hG²/2 + τM",
            source="derived",
        ),
        Guarantee(
            lambda k, c: _one_point_bound(k, c, smooth=True),
            assumes=("convex", "smooth"),
            tolerates="gaussian-value",
            in_expectation=True,
            statement="E f(x̄) − f* ≤ R²/(2hk) + hG²/2 + Lτ²/2",
            source="derived",
        ),
    ),
    handles="set",
)
def zo_one_point(
    oracle: Oracle,
    model: Model,
    *,
    paired: bool = False,
    smooth: bool = False,
    B: Positive | None = None,
    tau: Positive | None = None,
) -> Iterator[Step]:
    """Take projected steps along a random direction, scaled by a single noisy value.

    The estimate has E‖g‖² ≤ G², with G = nB/τ. The error falls only like N^(−1/4), and adding a constant to
    f makes it worse. If paired, G² = n²M²/(n − 1) + (nB/τ)² with B = σ/√2, whatever the size of f.

    Choose it when every value carries fresh noise of mean zero, and paired if you can.

    Args:
        oracle: Values with independent errors of standard deviation σ, and the projection.
        model: M, R, the horizon N, σ, the set's diameter D unless paired, and L if it is used.
        paired: Use the difference of two values on either side of x.
        smooth: Tune τ for the bias Lτ²/2 instead of τM, so that the error falls like N^(−1/3).
        B: A bound on √(E f̃²) within D/2 of the set. By default it follows from M and one value at the start.
        tau: The radius of smoothing; by default √(nBR/(M√N)), or ∛(nBR/(L√N)) if smooth, and at most D/2
            unless paired.
    """
    n, M, R, N, sigma = model.dimension, model.M, model.R, model.horizon, model.noise
    if paired:
        B, longest, estimate = B or sigma / math.sqrt(2), math.inf, two_point_gradient
    else:
        longest, estimate = model.D / 2, one_point_gradient
        B = B or _value_size(oracle.value(model.start), M, model.D + longest, sigma)
    spread = n * B * R / math.sqrt(N)
    best = math.cbrt(spread / model.L) if smooth and model.L else math.sqrt(spread / M)
    tau = tau or min(max(best, _small_radius(model)), longest)
    h = R / (_estimate_size(n, M, B, tau, paired=paired) * math.sqrt(N))
    x, mean = model.start, Average(model.start)
    for e in random_directions(model):
        mean.add(x)
        x = oracle.project(x - h * estimate(oracle, x, e, tau))
        yield Step(mean.point, tau=tau, h=h)
