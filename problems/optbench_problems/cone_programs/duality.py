"""What the points and multipliers of solvers say about the optimum of a cone program."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optbench import Optimum, Vector
from optbench.kit.conic import ConeProgram
from optbench.kit.conic_proofs import Bound, convexity, lower_bound, upper_bound
from optbench.kit.internal.feasibility.repair import BACKWARD_ERROR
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

    def add(self, answers: Sequence[tuple[Vector, Vector, Optimum | None]]) -> None:
        """Take one solver's iterates with their estimates, the best first, and get a bound on each side."""
        program, upper, lower = self._program, None, None
        self._estimates += [estimate for _, _, estimate in answers[:1] if estimate]
        for x, z, estimate in answers:
            if estimate or self._is_linear:
                upper, lower = upper or upper_bound(program, x), lower or lower_bound(program, x, z)
        self._uppers += [upper] if upper and math.isfinite(upper.value) else []
        self._lowers += [lower] if lower and math.isfinite(lower.value) else []

    def optimum(self) -> Optimum | None:
        """Return the interval between the bounds, or else the best estimate that no proved bound refutes."""
        ceiling = min((bound.value for bound in self._uppers if bound.proved), default=math.inf)
        floor = max((bound.value for bound in self._lowers if bound.proved), default=-math.inf)
        uppers = [bound for bound in self._uppers if bound.value >= floor]
        lowers = [bound for bound in self._lowers if bound.value <= ceiling]
        intervals = [self._interval(lower, upper) for lower in lowers for upper in uppers]
        if certified := [interval for interval in intervals if interval.kind == "certified"]:
            return min(certified, key=relative_accuracy)
        if not (intervals and self._is_linear):
            for estimate in self._estimates:
                if floor - estimate.accuracy <= float(estimate.value) <= ceiling + estimate.accuracy:
                    intervals.append(estimate)
        return min(intervals, key=relative_accuracy, default=None)

    @property
    def can_certify(self) -> bool:
        """False if P is slightly indefinite, so that no dual point proves a bound."""
        return self._convexity is not False

    @property
    def _is_linear(self) -> bool:
        return not (self._program.cones.second_order or self._program.cones.semidefinite)

    @cached_property
    def _convexity(self) -> bool | None:
        return convexity(self._program)

    def _interval(self, lower: Bound, upper: Bound) -> Optimum:
        """Return the optimum between two bounds, widened by the effect of rounding the data or a solution."""
        program, x, z = self._program, upper.point, lower.point
        value = program.objective(x)
        change = EPSILON if lower.proved and upper.proved else BACKWARD_ERROR
        rounding = change * (_terms(program, x, z) + abs(z) @ (abs(program.A) @ abs(x)))
        accuracy = float(max(abs(upper.value - value), abs(value - lower.value)) + rounding)
        certified = accuracy <= _CERTIFIED * (1 + abs(value)) and self.can_certify
        basis = "a feasible point and a dual bound"
        if not (lower.proved and upper.proved and self._convexity):
            basis += ", up to the rounding of the data"
        return Optimum(value, "certified" if certified else "estimated", accuracy, basis)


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
