"""The ellipsoid method of Yudin, Nemirovski and Shor (Nesterov 2010, §3.2.6), on a problem or on its dual."""

import math
from collections.abc import Generator

import numpy as np

from optbench import Constants, Guarantee, Model, Oracle, Skip, Step, Vector, method
from optbench.kit.rounding import rounding_slack
from optbench_cutting_plane.localization import (
    CERTIFIED,
    UNRESOLVED,
    Record,
    resolution,
    volume_guarantees,
    why_no_cut,
)

_LARGEST = 2000  # the order of the dense factor B


def _cut(y: Vector, B: Vector, p: Vector) -> tuple[Vector, Vector]:
    """Return the smallest ellipsoid around the half ⟨p, u⟩ ≤ 0 of {y + Bu : ‖u‖ ≤ 1}, for a unit p.

    It updates the factor B, since rounding makes the book's H = BBᵀ indefinite. With n = 1 it bisects.
    """
    n, d = y.size, B @ p
    along, across = n / (n + 1), n / math.sqrt(n * n - 1) if n > 1 else 0
    return y - d / (n + 1), across * B + (along - across) * np.outer(d, p)


def _log_q(n: int) -> float:
    """Return the logarithm of the factor by which every cut shrinks the volume."""
    return -math.log1p(1 / n) - ((n - 1) / 2 * math.log1p(-1 / n**2) if n > 1 else 0)


def _misses_bound(k: int, c: Constants) -> float:
    n = c.dimension
    return n * math.log(c.ball.radius / c.inner_radius) / -_log_q(n)


@method(
    needs=("value", "subgradient", "separate", "ball"),
    guarantee=[
        *volume_guarantees(
            lambda k, c: math.exp(_log_q(c.dimension) * k / c.dimension),
            lambda c: c.ball,
            formula="q^(k/n)",
            source="Nesterov 2010, Theorem 3.2.8",
        ),
        Guarantee(
            _misses_bound,
            measure="misses",
            statement="queries before a feasible one ≤ n·ln(R/ρ)/ln(1/q)",
            source="Nesterov 2010, Theorem 3.2.8",
        ),
        CERTIFIED,
    ],
    handles=("set", "constraints"),
    requires="convex",
    traits="separating",
    max_dimension=_LARGEST,
)
def ellipsoid(oracle: Oracle, model: Model) -> Generator[Step, None, str]:
    """Cut an ellipsoid through its centre, and enclose the half that is left in the smallest new one.

    Choose it when a convex problem has a few variables and nothing but subgradients and separation is known.

    Each cut shrinks the volume by q = (n/(n + 1))·(n²/(n² − 1))^((n − 1)/2) < exp(−1/(2n + 2)), however easy
    the function is. It answers with the best feasible centre.
    """
    centre, R = model.ball.centre.ravel(), model.ball.radius
    y, B = centre, R * np.eye(model.dimension)
    best, lower = Record(oracle, model.start), -math.inf
    while True:
        # Without a set, the ball takes its place.
        f, g = best.ask(y) if np.linalg.norm(y - centre) <= R else (None, y - centre)
        p = g @ B
        s, error = float(np.linalg.norm(p)), resolution(g, y, B)
        if f is not None:
            lower = max(lower, f - s - error)  # the ellipsoid holds a minimizer
        yield Step(best.point, certificate=best.value - lower, misses=best.misses)
        if reason := why_no_cut(f, g):
            return reason
        if s <= error + rounding_slack(f or 0):
            return UNRESOLVED
        y, B = _cut(y, B, p / s)


def _distance_bound(k: int, c: Constants) -> float:
    """Use μ‖x(λ) − x*‖²/2 ≤ φ(λ) − φ* ≤ Bθ. The orthant holds 2⁻ᵐ of the ball, so θ = 2q^(k/m)."""
    m = c.constraint_count
    return math.sqrt(2 / c.mu * c.dual_range * 2 * math.exp(_log_q(m) * k / m))


@method(
    needs=("value", "constraints", "lagrangian_minimizer", "constraint_count", "multiplier_bound"),
    guarantee=Guarantee(
        _distance_bound,
        assumes="strongly-convex",
        measure="distance",
        statement="‖x − x*‖² ≤ (4B/μ)·q^(k/m)",
        source="derived from Gasnikov 2021, Exercises 4.1 and 5.5",
    ),
    handles=("set", "constraints"),
    requires="strongly-convex",
)
def dual_ellipsoid(oracle: Oracle, model: Model) -> Generator[Step, None, str]:
    """Run the ellipsoid method on the multipliers of m constraints, and answer with x(λ) for the best.

    Choose it when there are many variables but a few constraints, and the Lagrangian is easy to minimize.

    It minimizes φ(λ) = −min{f + ⟨λ, h⟩} over λ ≥ 0, ‖λ‖ ≤ r, where φ varies by at most B. The point is
    slightly infeasible, and since values of φ choose it, it is accurate to about 1e-8 at best.
    """
    m, r = model.constraint_count, model.multiplier_bound
    if m > _LARGEST:
        raise Skip(f"It is limited to {_LARGEST:,} constraints, and there are {m:,}.")
    lam, B = np.zeros(m), r * np.eye(m)
    best, best_phi = model.start, math.inf
    while True:
        phi = None
        if lam.min() < 0:
            g = -np.eye(1, m, int(lam.argmin()))[0]
        elif np.linalg.norm(lam) > r:
            g = lam
        else:
            x = oracle.lagrangian_minimizer(lam)
            h, _ = oracle.constraints(x)
            phi, g = -oracle.value(x) - float(lam @ h), -h
            if phi < best_phi:
                best, best_phi = x, phi
        yield Step(best, dual_value=-best_phi)
        p = g @ B
        s = float(np.linalg.norm(p))
        if reason := why_no_cut(phi, g):
            return reason
        if s <= resolution(g, lam, B) + rounding_slack(phi or 0):
            return UNRESOLVED
        lam, B = _cut(lam, B, p / s)
