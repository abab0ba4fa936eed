"""A level method that narrows a `Bracket` on any convex problem of moderate dimension.

Each step projects the best point onto the set where the cuts are at most a level below the best value. The
multipliers of that projection combine the cuts into one, whose lower bound holds however inexact they are.
"""

import math
from collections.abc import Sequence

import numpy as np

from optbench.contract.arrays import Vector
from optbench.instances.estimation.bracket import Bracket, Cut

_FIRST_DEPTH = 1e-7
"""The first level is this share of the initial gap below the best value."""
_SHRINKING = 4.0
"""The depth of the level shrinks by this factor once the cuts rule that level out nearby."""
_GROWTH = 30.0
"""The depth grows by this factor if the work stalls before any level is ruled out."""
_NUDGE, _LEAST_NUDGE = 1e-3, 1e-12
"""The prox moves a trial point by about this share of its step, but by at least that share of its size."""
_MAX_STEPS = 3000
_MAX_WORK = 3e9
"""A limit on the arithmetic of all projections together."""


def level_method(bracket: Bracket, known: Sequence[Cut]) -> None:
    """Lower the best value and raise the lower bound, until they meet or the work stalls.

    `known` are cuts of f to start from.
    """
    if (first := bracket.cut(bracket.point)) is None:
        return
    n, cuts, term_cuts = first.point.size, [*known, first], list[Cut]()
    if bracket.has_prox:
        term_cuts.append(_supporting_cut(bracket, first.slope))
    depth = min(_FIRST_DEPTH * bracket.initial_gap, bracket.gap / _GROWTH)
    work, stalled, shortening, has_shrunk, reached = 0.0, 0, 1.0, False, bracket.value
    for _ in range(_MAX_STEPS):
        x, excesses = bracket.point, _excesses(bracket, cuts, term_cuts)
        # The level must be below some cut at x, although cuts have errors.
        shallowest = max(bracket.goal / 2, 2 * excesses[: len(cuts)].min())
        depth = max(depth, shallowest)
        weights, term_weights, slope, t = _projection(bracket, cuts, term_cuts, excesses, depth)
        whole = of_f = _combined(cuts, weights)
        if term_weights.any():
            whole = of_f.plus(_combined(term_cuts, term_weights, x))
        bracket.offer(whole)
        rows = len(cuts) + len(term_cuts)
        work += n * rows * min(n, rows)
        if bracket.gap <= bracket.goal or work > _MAX_WORK:
            return
        longest = bracket.size / (float(np.linalg.norm(slope)) or 1.0)
        if (t > longest or bracket.gap <= 2 * depth) and depth > shallowest:
            depth, stalled, has_shrunk = depth / _SHRINKING, 0, True
            continue
        # By convexity, a point that is no better at a shorter distance also rules out the longer one.
        t = shortening * min(t, longest)
        trial = x - t * slope
        cuts, term_cuts = _pruned(cuts, weights, n), _pruned(term_cuts, term_weights, n)
        if bracket.has_prox:
            of_h = whole.slope - of_f.slope
            length = max(_NUDGE * float(np.linalg.norm(trial - x)), _LEAST_NUDGE * bracket.size)
            step = min(t, length / (float(np.linalg.norm(of_h)) or 1.0))
            near = bracket.term_cut(trial + step * of_h, step)
            trial = near.point
            term_cuts += [_supporting_cut(bracket, -near.slope, trial), _supporting_cut(bracket, of_f.slope)]
        new = bracket.cut(trial)
        shortening = min(2 * shortening, 1.0) if new else shortening / 4
        cuts += [new] if new else []
        stalled += 1
        if bracket.value <= reached - depth / 2:
            depth, stalled, reached = 2 * depth, 0, bracket.value
        elif stalled > 30 + 10 * n:
            if has_shrunk or depth > bracket.initial_gap:
                return
            depth, stalled = _GROWTH * depth, 0


def _excesses(bracket: Bracket, cuts: Sequence[Cut], term_cuts: Sequence[Cut]) -> Vector:
    """Return how far f and h are above each of their cuts, at the best point."""
    x = bracket.point
    term = bracket.term(x)
    levels = [bracket.value - term] * len(cuts) + [term] * len(term_cuts)
    return np.abs([level - cut.at(x) for level, cut in zip(levels, (*cuts, *term_cuts), strict=True)])


def _supporting_cut(bracket: Bracket, g: Vector, x: Vector | None = None) -> Cut:
    """Return a cut of h near x with a slope near −g. A long step keeps rounding out of that slope."""
    step = bracket.size / (float(np.linalg.norm(g)) or 1.0)
    return bracket.term_cut((bracket.point if x is None else x) - step * g, step)


def _projection(
    bracket: Bracket, cuts: Sequence[Cut], term_cuts: Sequence[Cut], excesses: Vector, depth: float
) -> tuple[Vector, Vector, Vector, float]:
    """Return the weights of the cuts of f and of h, and the slope s and step t that lead to x − ts.

    This is the least-distance problem min ‖d‖ subject to Ad ≤ b, as nonnegative least squares. A composite
    term adds a coordinate to d, for the change in h.
    """
    from scipy.optimize import nnls

    m, A = len(cuts), np.array([cut.slope for cut in (*cuts, *term_cuts)])
    b = excesses.copy()
    b[:m] -= depth
    if bracket.has_term:
        unit = float(np.median(np.linalg.norm(A, axis=1))) or 1.0
        A = np.column_stack([A, np.where(np.arange(len(b)) < m, unit, -unit)])
    # In this unit of length the solution is neither lost in rounding nor taken for infinite.
    M = np.vstack([A.T, b / math.sqrt(bracket.size * depth / (float(np.linalg.norm(A[m - 1])) or 1.0))])
    lengths = np.linalg.norm(M, axis=0)
    lengths[lengths == 0] = 1.0
    try:
        u = nnls(M / lengths, -np.eye(1, len(M), len(M) - 1)[0], maxiter=30 * len(b))[0] / lengths
    except RuntimeError as error:
        raise ArithmeticError("the projection did not converge") from error
    if not (total := float(u[:m].sum())) > 0:
        raise ArithmeticError("no cut reaches the level")
    slope = u @ A / total
    t = float(-u @ b / total / (slope @ slope))
    # The cuts of a set may be scaled freely, but those of a term must be averaged.
    term_total = float(u[m:].sum()) if bracket.has_term else total
    if bracket.has_term and not term_total:
        u[-1] = term_total = 1.0
    return u[:m] / total, u[m:] / term_total, slope[: bracket.point.size], t if t > 0 else math.inf


def _combined(cuts: Sequence[Cut], weights: Vector, at: Vector | None = None) -> Cut:
    """Return the weighted sum. By default its point is the mean point, as the bound from mu requires."""
    used = [(weight, cut) for weight, cut in zip(weights, cuts, strict=True) if weight]
    w = weights[weights > 0]
    point = w @ np.array([cut.point for _, cut in used]) if at is None else at
    value = math.fsum(weight * cut.at(point) for weight, cut in used)
    return Cut(point, value, w @ np.array([cut.slope for _, cut in used]))


def _pruned(cuts: list[Cut], weights: Vector, n: int) -> list[Cut]:
    """Keep the cuts that are in use, and the latest of the others."""
    oldest = len(cuts) - 20 - 3 * n
    return [cut for index, cut in enumerate(cuts) if weights[index] or index >= oldest]
