"""Certify the minimum of a smooth convex function on a polytope that is known by its linear oracle.

The solver is simplicial decomposition (von Hohenbalken 1977), with Newton steps on the weights of the
vertices. Whatever it does, f* lies between the last value and the best bound f(x) − ⟨∇f(x), x − v⟩.
"""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from optbench import Optimum, Vector
from optbench.kit.line_search import exact_line_search
from optbench_problems.numerics.accuracy import TARGET, sum_error
from optbench_problems.numerics.matrices import DENSE_ENTRIES

_WORK = 2.5e10  # in units of about a nanosecond; a clock would not be repeatable
_FREE_WORK = 5e8  # spent on more digits even if `tol` is met
_ITERATION_OVERHEAD = 10**6
_BLAS_SPEEDUP = 15
_RIDGE = 1e-12  # relative; along a direction with no curvature the step then runs to the boundary
_PATIENCE = 10  # iterations that improve neither bound, which happens only at rounding level


class Objective(Protocol):
    """A twice differentiable convex function."""

    def value(self, x: Vector) -> float:
        """Return f(x)."""

    def gradient(self, x: Vector) -> Vector:
        """Return ∇f(x)."""

    def rounding(self, x: Vector) -> float:
        """Bound the rounding error of `value` near x."""


def hull_optimum(
    f: Objective,
    hessian_root: Callable[[Vector, Vector], Vector],
    lmo: Callable[[Vector], Vector],
    start: Vector,
    *,
    cost: float,
    tol: float = 0.0,
) -> tuple[Optimum, Vector | None]:
    """Return the optimum with the accuracy reached, and a minimizer if that is near rounding level.

    Args:
        f: The objective.
        hessian_root: Given x and directions as the rows of V, returns a B with BBᵀ = V∇²f(x)Vᵀ.
        lmo: The linear oracle.
        start: A point of the set.
        cost: The work of a line search and a call of `lmo`, in nanoseconds.
        tol: The accuracy that is enough, relative to both f(start) − f* and |f*|.
    """
    atoms, w, x = start[None], np.ones(1), start
    initial, lower, best, stalled, work = f.value(start), -math.inf, math.inf, 0, 0.0
    while True:
        value, g = f.value(x), f.gradient(x)
        v = lmo(g)
        lower = max(lower, value - float(g @ (x - v)))
        rounding = 2 * f.rounding(x) + sum_error(float(np.abs(g) @ (np.abs(x) + np.abs(v))), x.size)
        gap = abs(value - lower)
        best, stalled = min(best, gap), 0 if gap < best else stalled + 1
        enough = tol * min(initial - value, abs(value)) if work > _FREE_WORK else 0.0
        if gap <= max(rounding, enough) or stalled > _PATIENCE or work > _WORK:
            break
        if not (atoms == v).all(axis=1).any():
            atoms, w = np.vstack([atoms, v]), np.append(w, 0.0)
        V = atoms - x
        B = hessian_root(x, V)
        target = _newton_weights(B @ B.T, V @ g, w)
        t = exact_line_search(f.gradient, x, (target - w) @ V, start_gradient=g, longest=1.0).step
        w = (1 - t) * w + t * target
        atoms, w = atoms[w > 0], w[w > 0] / w.sum()
        x = w @ atoms
        size = max(V.size, B.size)
        work += _ITERATION_OVERHEAD + cost + 10 * size + len(V) * (B.size + 2 * len(V) ** 2) / _BLAS_SPEEDUP
        work = math.inf if size > DENSE_ENTRIES else work
    precise = gap + rounding <= TARGET * max(abs(value), initial - value)
    return Optimum(value, "certified", gap + rounding, "duality gap"), x if precise else None


def _newton_weights(Q: Vector, q: Vector, w: Vector) -> Vector:
    """Lower ½⟨Qp, p⟩ + ⟨q, p⟩ over the w + p of the simplex, dropping the weights that reach 0."""
    Q = Q + np.diag(_RIDGE * (Q.diagonal() + np.abs(q).max()))
    u, free = w.copy(), np.arange(len(w))
    while len(free) > 1:
        # The heaviest atom takes up the changes of the others, which keeps the sum.
        base = free[u[free].argmax()]
        others, slope = free[free != base], q + Q @ (u - w)
        column = Q[others, base]
        reduced = Q[np.ix_(others, others)] - column - column[:, None] + Q[base, base]
        p = np.zeros_like(u)
        p[others] = np.linalg.solve(reduced, slope[base] - slope[others])
        p[base] = -p.sum()
        blocking = np.flatnonzero(u + p < 0)
        if not blocking.size:
            return u + p
        first = blocking[(u[blocking] / -p[blocking]).argmin()]
        u = np.maximum(u + u[first] / -p[first] * p, 0)
        u[first], free = 0, free[free != first]
    return u
