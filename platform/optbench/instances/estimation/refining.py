"""Narrows a `Bracket`: finds cuts that prove its best point accurate, or else finds a better point."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from optbench.contract.arrays import Vector
from optbench.instances.estimation.bracket import Bracket, Cut
from optbench.instances.estimation.levels import level_method
from optbench.instances.estimation.search import MAX_EVALUATIONS, LimitReached, r_algorithm
from optbench.instances.estimation.valleys import point_along_a_valley

_MAX_STEPS = 10_000
_PATIENCE = 200
"""A smooth method ends after this many steps, and as many as it took before, without halving the gap."""
_MEMORY = 30
_LINE_STEPS = 60
_RAY_DECADES = 20
_LITTLE = 100.0
_AXES_DIMENSION = 100
"""The largest dimension in which a ray follows each axis, to find a variable in tiny units."""
_ROUNDS = 5
_DILATION_DIMENSIONS = range(40, 501)
_CUTS_PER_DIMENSION = 10


def refine(bracket: Bracket) -> bool:
    """Work until the gap reaches the goal, or no method makes progress. Tell whether the bound stands.

    A bound that assumes a radius stands only if searches beyond that radius find no value below the bound.
    """
    for _ in range(_ROUNDS):
        with suppress(LimitReached):
            _narrow(bracket)
        if bracket.is_proven:
            return True
        bound = bracket.value - bracket.gap - bracket.goal
        lower = _point_along_a_ray(bracket, bound)
        if lower is None and (lower := point_along_a_valley(bracket, bound)) is None:
            return True
        try:
            bracket.search(lower)
        except LimitReached:
            break
    return False


def _narrow(bracket: Bracket) -> None:
    # If a method leaves the problem's domain or overflows, what it has found so far is kept.
    if "gradient" in bracket.oracles or bracket.by_differences:
        with suppress(ArithmeticError, ValueError):
            _offer_until_stalled(bracket, _smooth_cuts(bracket))
    if bracket.gap > bracket.goal and (bracket.has_prox or not bracket.has_lmo):
        with suppress(ArithmeticError, ValueError):
            level_method(bracket, _cuts_around_kinks(bracket))


def _cuts_around_kinks(bracket: Bracket) -> list[Cut]:
    """Return the last cuts of the r-algorithm. They surround a kink, which spares many level steps."""
    n, oracles = bracket.point.size, bracket.oracles
    if bracket.has_prox or bracket.by_differences or "gradient" in oracles or n not in _DILATION_DIMENSIONS:
        return []
    cuts, near = deque[Cut](maxlen=_CUTS_PER_DIMENSION * n), 0
    steps = r_algorithm(bracket.point, lambda x: bracket.call("subgradient", x))
    for x, g in islice(steps, MAX_EVALUATIONS // 2):
        if not math.isfinite(value := bracket.search(x)):
            break
        cuts.append(Cut(x, value, g))
        near = near + 1 if value <= bracket.value + bracket.goal else 0
        if near == cuts.maxlen:
            break
    return list(cuts)


def _smooth_cuts(bracket: Bracket) -> Iterator[Cut]:
    """These methods read only slopes, which still show progress when the values are lost in rounding."""
    if (first := bracket.cut(bracket.point)) is None:
        return iter(())
    if bracket.has_prox:
        return _fista(bracket, first)
    return _pairwise_frank_wolfe(bracket, first) if bracket.has_lmo else _l_bfgs(bracket, first)


def _offer_until_stalled(bracket: Bracket, cuts: Iterator[Cut]) -> None:
    halved, gap = 0, math.inf
    patience = _MEMORY // 3 if bracket.by_differences else _PATIENCE
    for k, cut in zip(range(_MAX_STEPS), cuts, strict=False):
        bracket.offer(cut)
        if (now := bracket.gap) < gap / 2:
            halved, gap = k, now
        if now <= bracket.goal or k > 2 * halved + patience:
            return


def _line_search(bracket: Bracket, cut: Cut, d: Vector, longest: float = math.inf) -> tuple[Cut, float]:
    """Return a cut and a step along d, at which the derivative has shrunk to a tenth."""
    initial = float(cut.slope @ d)
    low, at_low, high, at_high = 0.0, initial, math.inf, math.nan
    best, t = (cut, 0.0), min(1.0, longest)
    for _ in range(_LINE_STEPS // 10 if bracket.by_differences else _LINE_STEPS):
        new = bracket.cut(cut.point + t * d)
        derivative = float(new.slope @ d) if new else math.inf
        if new and (abs(derivative) <= -initial / 10 or (t == longest and derivative < 0)):
            return new, t
        if new and derivative < 0:
            low, at_low, best = t, derivative, (new, t)
        else:
            high, at_high = t, derivative
        if high == math.inf:
            t = min(4 * t, longest)
        else:
            t = low + (high - low) * min(max(at_low / (at_low - at_high), 0.01), 0.9)
    return best


def _l_bfgs(bracket: Bracket, cut: Cut) -> Iterator[Cut]:
    pairs: list[tuple[Vector, Vector]] = []
    while True:
        yield cut
        d, weights = -cut.slope, []
        for s, y in reversed(pairs):
            weights.append(s @ d / (s @ y))
            d = d - weights[-1] * y
        if pairs:
            d = d * (pairs[-1][0] @ pairs[-1][1]) / (pairs[-1][1] @ pairs[-1][1])
        for (s, y), weight in zip(pairs, reversed(weights), strict=True):
            d = d + (weight - y @ d / (s @ y)) * s
        new, _ = _line_search(bracket, cut, d)
        s, y, cut = new.point - cut.point, new.slope - cut.slope, new
        if not s @ y > 0:
            return
        pairs = [*pairs[1 - _MEMORY :], (s, y)]


def _fista(bracket: Bracket, cut: Cut) -> Iterator[Cut]:
    x = y = cut.point
    g, t, L = cut.slope, 1.0, (float(np.linalg.norm(cut.slope)) or 1.0) / bracket.size
    while 0 < L < math.inf:
        new = bracket.cut(bracket.call("prox", y - g / L, 1 / L))
        if new is None or np.linalg.norm(new.slope - g) > L * np.linalg.norm(new.point - y):
            L *= 2
            continue
        # A long step keeps the rounding of the point out of the slope of h.
        step = bracket.size / (float(np.linalg.norm(new.slope)) or 1.0)
        yield new if bracket.has_lmo else new.plus(bracket.term_cut(new.point - step * new.slope, step))
        if np.array_equal(new.point, y):
            return
        t = 1.0 if (y - new.point) @ (new.point - x) > 0 else t
        t_next = (1 + math.sqrt(1 + 4 * t * t)) / 2
        x, y, t, L = new.point, new.point + (t - 1) / t_next * (new.point - x), t_next, 0.95 * L
        if not np.isfinite(g := bracket.call("gradient", y)).all():  # the momentum left the domain
            y, g, t = x, new.slope, 1.0


def _pairwise_frank_wolfe(bracket: Bracket, cut: Cut) -> Iterator[Cut]:
    """Move weight from the worst atom to the best vertex. The first atom is the point itself."""
    atoms, weights = {cut.point.tobytes(): cut.point}, {cut.point.tobytes(): 1.0}
    while len(atoms) <= _PATIENCE:
        yield cut
        vertex, g = bracket.call("lmo", cut.slope), cut.slope
        worst = list(atoms)[int(np.argmax([g @ atom for atom in atoms.values()]))]
        cut, step = _line_search(bracket, cut, vertex - atoms[worst], weights[worst])
        if not step:
            return
        atoms[key := vertex.tobytes()] = vertex
        weights[key] = weights.get(key, 0.0) + step
        weights[worst] -= step
        if weights[worst] <= 0:
            del atoms[worst], weights[worst]


def _point_along_a_ray(bracket: Bracket, bound: float) -> Vector | None:
    """Look far away for values below the bound, and return the point of the lowest one."""
    x, size, best, lowest = bracket.point, bracket.size, bracket.value, None
    downhill = [-bracket.best_cut.slope] if bracket.best_cut else []
    moved = x - bracket.start
    # The coordinates that moved little have probably converged, and would spoil the ray.
    mainly = moved * (np.abs(moved) > np.abs(moved).max() / _LITTLE)
    axes = [*np.eye(x.size), *-np.eye(x.size)] if x.size <= _AXES_DIMENSION else []
    for d in filter(np.any, [*downhill, moved, mainly, *axes]):
        with suppress(ArithmeticError, ValueError):
            for decade in range(_RAY_DECADES):
                y = bracket.feasible(x + 10.0**decade * size * d / np.linalg.norm(d))
                if not (value := bracket.objective(y)) <= best + bracket.goal:
                    break
                if -math.inf < value < bound:
                    lowest, best, bound = y, value, value
    return lowest
