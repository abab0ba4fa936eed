"""What the points and multipliers of solvers say about the optimum of a cone program."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from optbench import Optimum, Vector
from optbench.kit.conic import ConeProgram
from optbench.kit.conic_proofs import Bound, lower_bound, upper_bound
from optbench.kit.internal.curvature import Curvature, curvature
from optbench.kit.internal.feasibility.floating import bounds
from optbench.kit.internal.feasibility.repair import BACKWARD_ERROR
from optbench.kit.internal.feasibility.system import UPWARDS, System
from optbench_problems.numerics.accuracy import EPSILON

_FEASIBLE = 1e-9  # the relative residual at which a point counts as feasible
_USELESS = 1e-3  # and that beyond which it says nothing about the optimum
_CERTIFIED = 1e-7  # relative to 1 + |f*|
_SAME_VALUE = 1e-10  # likewise
_SOLUTION_GROWTH = 2  # how much larger than the computed solution an estimate takes the true one to be


def is_feasible(program: ConeProgram, x: Vector) -> bool:
    """Say whether a feasible point provably exists with objective at most f(x) + 1e-10·(1 + |f(x)|)."""
    if x.shape != program.q.shape or not program.violation(x) <= _USELESS:
        return False
    bound, value = upper_bound(program, x), program.objective(x)
    return bound is not None and bound.proved and bound.value <= value + _SAME_VALUE * (1 + abs(value))


def relative_accuracy(optimum: Optimum | None) -> float:
    """Return the accuracy over 1 + |f*|, which is infinite for no optimum."""
    return math.inf if optimum is None else optimum.accuracy / (1 + abs(float(optimum.value)))


class Bracket:
    """The best bounds on the minimum that the answers so far give, and the estimates that they suggest."""

    def __init__(self, program: ConeProgram) -> None:
        self._program = program
        self._uppers: list[Bound] = []
        self._lowers: list[Bound] = []
        self._estimates: list[Optimum] = []
        self._rounded: list[Optimum] = []  # of answers that solve a program whose data differ by rounding

    def add(self, answers: Sequence[tuple[Vector, Vector, Optimum | None]]) -> None:
        """Take one solver's iterates with their estimates, the best first, and get a bound on each side."""
        program, upper, lower = self._program, None, None
        for x, z, estimate in answers:
            if estimate or self._is_linear:
                upper, lower = upper or upper_bound(program, x), lower or lower_bound(program, x, z)
        self._uppers += [upper] if upper and math.isfinite(upper.value) else []
        self._lowers += [lower] if lower and math.isfinite(lower.value) else []
        for x, z, estimate in answers[:1]:
            if estimate is None:
                continue
            self._estimates.append(self._widened(estimate, x))
            is_proved = lower and upper and self._interval(lower, upper).kind == "certified"
            if self._is_linear and not is_proved and relative_accuracy(estimate) <= _CERTIFIED:
                upper, lower = upper_bound(program, x, exact=False), lower_bound(program, x, z, exact=False)
                if lower and upper and relative_accuracy(near := self._interval(lower, upper)) <= _CERTIFIED:
                    self._rounded.append(near)

    def optimum(self) -> Optimum | None:
        """Return the interval between the bounds, or else the best estimate that no proved bound refutes.

        If an answer that holds to rounding contradicts the interval, the minimum depends on the last bits
        of the data, and that answer is the estimate.
        """
        ceiling = min((bound.value for bound in self._uppers if bound.proved), default=math.inf)
        floor = max((bound.value for bound in self._lowers if bound.proved), default=-math.inf)
        floor = floor if self._curvature.is_convex else -math.inf
        uppers = [bound for bound in self._uppers if bound.value >= floor]
        lowers = [bound for bound in self._lowers if bound.value <= ceiling]
        intervals = [self._interval(lower, upper) for lower in lowers for upper in uppers]
        if certified := [interval for interval in intervals if interval.kind == "certified"]:
            best = min(certified, key=relative_accuracy)
            return min((o for o in self._rounded if _disagree(o, best)), key=relative_accuracy, default=best)
        if not (intervals and self._is_linear):
            for estimate in self._estimates:
                if floor - estimate.accuracy <= float(estimate.value) <= ceiling + estimate.accuracy:
                    intervals.append(estimate)
        best_interval = min(intervals, key=relative_accuracy, default=None)
        if relative_accuracy(best_interval) <= _USELESS:
            return best_interval
        return min(self._rounded, key=relative_accuracy, default=best_interval)

    @property
    def can_certify(self) -> bool:
        """False if a side was too large to prove, or P may be indefinite in a variable without bounds."""
        if any(side and not any(bound.proved for bound in side) for side in (self._uppers, self._lowers)):
            return False
        return math.isfinite(_loss(self._curvature.shifts, self._reach))

    @property
    def _is_linear(self) -> bool:
        return not (self._program.cones.second_order or self._program.cones.semidefinite)

    @cached_property
    def _curvature(self) -> Curvature:
        return curvature(self._program.P)

    @cached_property
    def _reach(self) -> Vector:
        lower, upper = bounds(System(self._program.A, self._program.b, self._program.cones))
        return np.maximum(abs(lower), abs(upper))

    def _interval(self, lower: Bound, upper: Bound) -> Optimum:
        """Return the optimum between two bounds, widened by the effect of rounding the data or a solution."""
        program, x, z = self._program, upper.point, lower.point
        value, proved = program.objective(x), lower.proved and upper.proved
        change = EPSILON if proved else BACKWARD_ERROR
        rounding = change * (_terms(program, x, z) + abs(z) @ (abs(program.A) @ abs(x)))
        accuracy = float(max(abs(upper.value - value), abs(value - lower.value)) + rounding)
        tangent = abs(lower.tangent.centre) + lower.tangent.radius if lower.tangent else abs(x)
        whole = accuracy + _loss(self._curvature.shifts, self._reach + tangent)
        basis = "a feasible point and a dual bound"
        if proved and whole <= _CERTIFIED * (1 + abs(value)):
            return Optimum(value, "certified", whole, basis)
        if not proved:
            basis += ", up to the rounding of the data"
        return self._widened(Optimum(value, "estimated", accuracy, basis), x)

    def _widened(self, estimate: Optimum, x: Vector) -> Optimum:
        """Add the effect of negative curvature: up to the bounds if it exceeds rounding, and else near x."""
        found, reach = self._curvature, self._reach
        if found.is_convex:
            return estimate
        near = np.minimum(reach, _SOLUTION_GROWTH * max(abs(x).max(), 1))
        loss = _loss(np.nan_to_num(found.shifts, posinf=0), near + abs(x))
        loss += _loss(found.deficits, np.where(np.isfinite(reach), reach, near) + abs(x))
        basis = f"{estimate.basis}, with an objective not proved convex"
        return replace(estimate, accuracy=estimate.accuracy + loss, basis=basis)


def _loss(shifts: Vector, distances: Vector) -> float:
    """Return how far f can fall below a tangent within these distances, if P + diag(shifts) ⪰ 0."""
    counted = (shifts > 0) & (distances > 0)
    return UPWARDS * float(shifts[counted] @ distances[counted] ** 2) / 2


def _disagree(first: Optimum, second: Optimum) -> bool:
    return abs(float(first.value) - float(second.value)) > first.accuracy + second.accuracy


def _terms(program: ConeProgram, x: Vector, z: Vector) -> float:
    """Return the size of the terms in the primal and the dual objective."""
    primal = abs(x) @ (abs(program.P) @ abs(x) + abs(program.q)) + abs(program.constant)
    return float(primal + abs(program.b) @ abs(z))


def estimated_optimum(program: ConeProgram, x: Vector, z: Vector) -> Optimum | None:
    """Return the objective at x with the accuracy that z suggests, or None if they are far from feasible.

    Let z be in the dual cone, s = b − Ax, r = Px + Aᵀz + q, and let v be by how much s misses the cones.
    Weak duality gives, for any solution x* with multipliers z*,

        f(x) − sᵀz + rᵀ(x* − x)  ≤  f*  ≤  f(x) + vᵀ|z*|.

    The computed solution stands in for the true one, so the result is no proof.
    """
    if not (np.isfinite(x).all() and np.isfinite(z).all()):
        return None
    P, q, A, b, cones = program.P, program.q, program.A, program.b, program.cones
    e = cones.identity()
    z = z + cones.violations(z) * e
    s, r = b - A @ x, P @ x + A.T @ z + q
    weights = np.where(np.arange(b.size) < cones.zero, abs(z), e * z)
    residual = max(program.violation(x), abs(r).max() / (1 + max(abs(q).max(), abs(P @ x).max())))
    if not residual <= _USELESS:
        return None
    value = program.objective(x)
    below = s @ z + r @ x + _SOLUTION_GROWTH * abs(r) @ abs(x)
    above = _SOLUTION_GROWTH * cones.violations(s) @ weights
    accuracy = float(max(abs(below), above) + (math.sqrt(x.size) + 4) * EPSILON * _terms(program, x, z))
    if residual > _FEASIBLE:  # z may be 0 in a row that x violates, and then it shows nothing of the effect
        accuracy = max(accuracy, float(residual) * (1 + abs(value)))
    return Optimum(value, "estimated", accuracy, "duality gap and residuals")
