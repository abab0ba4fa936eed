"""The performance-estimation SDP (Drori and Teboulle 2014; Taylor, Hendrickx and Glineur 2017).

The unknowns are the function values at the points, and the Gram matrix of the start and the gradients. A
function of the class interpolates them if and only if every ordered pair of points, the minimizer included,
satisfies the interpolation inequality.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from optbench.contract.arrays import Vector
from optbench.tools.worst_case.schemes import Layout
from optbench.tools.worst_case.specification import FunctionClass, WorstCaseSpec

_TOLERANCE = 1e-9
_ITERATIONS = 80


@dataclass(frozen=True, eq=False)
class Samples:
    """Points x with a function's gradients g and values f, one in each row. The minimum is f(0) = 0."""

    x: Vector
    g: Vector
    f: Vector


@dataclass(frozen=True, eq=False)
class Solution:
    """The optimal value, which is NaN if the solver failed, and samples of a function that attains it."""

    value: float
    samples: Samples | None


def solve(layout: Layout, spec: WorstCaseSpec, margin: float = 0.0) -> Solution:
    """Maximize the measure. With a margin, every interpolation inequality must hold with that slack."""
    functions = spec.functions
    if spec.measure == "distance" and spec.start == 1 and not functions.mu:
        # On a nearly flat function, the start may be arbitrarily far away and the method hardly moves.
        return Solution(math.inf, None)
    with np.errstate(all="ignore"):
        on_parabolas = np.abs(layout.on_parabolas(functions.mu)[1]).max(axis=1)
    sizes = on_parabolas if functions.smooth else np.ones_like(on_parabolas)
    solution = _solve_scaled(layout, spec, margin, sizes)
    if math.isnan(solution.value) and sizes.min() < 1:  # the worst case may be far slower than a parabola
        return _solve_scaled(layout, spec, margin, np.maximum(sizes, np.sqrt(sizes)))
    return solution


def _solve_scaled(layout: Layout, spec: WorstCaseSpec, margin: float, s: Vector) -> Solution:
    """Solve, given a guess sᵢ of the size of each point."""
    functions, n = spec.functions, len(s)
    with np.errstate(all="ignore"):
        symbols = _symbols(layout, s, functions.mu)
        x, g, f = symbols.x, symbols.g, symbols.f
        measures = {
            "gap": _form(0 * x, x, f),
            "distance": _form(x, x, 0 * f),
            "gradient_norm": _form(g, g, 0 * f),
        }
        unit = s[layout.measured].min() ** 2
        limits = [(1 - spec.start) * measures["distance"][:1] + spec.start * measures["gap"][:1]]
        if not functions.smooth:
            limits.append(measures["gradient_norm"])
        pairs = _interpolation(symbols, s, functions)
        A = np.vstack([-measures[spec.measure][layout.measured] / unit, pairs, *limits])
    if not np.isfinite(A).all():
        return Solution(math.nan, None)
    b = np.r_[np.zeros(len(layout.measured)), np.full(len(pairs), -margin), np.ones(sum(map(len, limits)))]
    value, unknowns = _maximize(A, b, len(layout.measured), n + 1)
    value = (max(value, 0.0) * unit) ** (1 / spec.power)
    if not np.isfinite(unknowns).all():
        return Solution(value, None)
    V = _factor(unknowns[:-n], n + 1)
    return Solution(value, Samples(x @ V, g @ V, f @ unknowns[-n:]))


def _symbols(layout: Layout, s: Vector, mu: float) -> Samples:
    """Return the samples in terms of unknowns of size 1.

    Without this scaling, the solver's tolerance is too coarse for values that fall or grow geometrically.
    The unknowns are x₀, the uᵢ and the φᵢ, with fᵢ = sᵢ²φᵢ and gᵢ = sᵢuᵢ.
    If μ > 0, then instead gᵢ = ((1 + μ)xᵢ + (1 − μ)sᵢuᵢ)/2.
    """
    basis = np.eye(len(s) + 1)

    def gradient(i: int, x: Vector) -> Vector:
        u: Vector = s[i] * basis[i + 1]
        return ((1 + mu) * x + (1 - mu) * u) / 2 if mu else u

    return Samples(*layout.simulate(basis[0], gradient), np.diag(s**2))


def _interpolation(symbols: Samples, s: Vector, functions: FunctionClass) -> Vector:
    """Return, for each pair, fⱼ + ⟨gⱼ, d⟩ + (‖e‖² + μ‖d‖² − 2μ⟨e, d⟩)/(2(1 − μ)) − fᵢ, which must be ≤ 0.

    Here d = xᵢ − xⱼ and e = gᵢ − gⱼ. For the nonsmooth class, the fraction is left out.
    """
    x, g, f = (np.vstack([rows, 0 * rows[0]]) for rows in (symbols.x, symbols.g, symbols.f))
    s, mu = np.append(s, 0.0), functions.mu
    i, j = np.nonzero(~np.eye(len(s), dtype=bool))
    d, e = x[i] - x[j], g[i] - g[j]
    rows = _form(g[j], d, f[j] - f[i])
    if functions.smooth:  # the fraction is μ‖d‖²/2 + ‖e − μd‖²/(2(1 − μ))
        rows += _form(mu * d / 2, d, 0 * f[i]) + _form((e - mu * d) / (2 * (1 - mu)), e - mu * d, 0 * f[i])
    return np.asarray(rows / np.maximum(s[i], s[j])[:, None] ** 2)


def _triangle(order: int) -> tuple[Any, Any, Vector]:
    """Return the indices and the weights of Clarabel's packing: the upper triangle, by columns."""
    column, row = np.tril_indices(order)
    return row, column, np.where(row == column, 1.0, math.sqrt(2))


def _form(u: Vector, v: Vector, f: Vector) -> Vector:
    """Return, row by row, the coefficients of ⟨u, v⟩ + f in the packed Gram matrix and the values."""
    row, column, weight = _triangle(u.shape[1])
    return np.hstack([(u[:, row] * v[:, column] + u[:, column] * v[:, row]) * (weight / 2), f])


def _factor(packed: Vector, order: int) -> Vector:
    """Return V such that V·Vᵀ is the Gram matrix's positive part, with the start on the first axis."""
    row, column, weight = _triangle(order)
    gram = np.zeros((order, order))
    gram[row, column] = gram[column, row] = packed / weight
    eigenvalues, Q = np.linalg.eigh(gram)
    V = np.linalg.qr((Q * np.sqrt(np.maximum(eigenvalues, 0))).T).R.T
    return np.asarray(V * np.copysign(1, V[0, 0]))


def _maximize(A: Vector, b: Vector, measured: int, order: int) -> tuple[float, Vector]:
    """Maximize t subject to Az ≤ b, where t is added to the left side of the first `measured` rows.

    The first entries of z are a packed positive semidefinite matrix of the given order.
    The value is the larger of the primal and the dual one, or NaN if the solver did not converge.
    """
    import clarabel
    from scipy import sparse

    size, packed = A.shape[1] + 1, order * (order + 1) // 2
    rows = sparse.csc_matrix(np.c_[A, np.arange(len(A)) < measured])
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.chordal_decomposition_enable = False, 1, False
    settings.max_iter = _ITERATIONS
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE
    try:
        solution = clarabel.DefaultSolver(
            sparse.csc_matrix((size, size)),
            -np.eye(1, size, size - 1)[0],
            sparse.vstack([rows, -sparse.eye(packed, size)], format="csc"),
            np.r_[b, np.zeros(packed)],
            [clarabel.NonnegativeConeT(len(A)), clarabel.PSDTriangleConeT(order)],
            settings,
        ).solve()
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # a Rust panic, whose class cannot be imported
            raise
        return math.nan, np.full(size - 1, math.nan)
    has_converged = str(solution.status) in ("Solved", "AlmostSolved")
    value = -min(solution.obj_val, solution.obj_val_dual) if has_converged else math.nan
    return value, np.array(solution.x[:-1])
