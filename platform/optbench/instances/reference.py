"""The reference solution of a problem: f*, its accuracy, and the error of a point."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optbench.contract.arrays import EPSILON, Vector
from optbench.contract.derived import true_properties
from optbench.contract.errors import InputError
from optbench.contract.problem import Optimum, Problem
from optbench.instances.measures import FEASIBLE, is_feasible, measures_of, objective_of
from optbench.instances.reference_solver import estimate
from optbench.instances.search_regions import with_search_regions
from optbench.storage.records import Trace

_CLEARLY = 1e-7
"""A stated optimum is wrong if a feasible value is below f* − accuracy − _CLEARLY·scale."""


@dataclass(frozen=True, eq=False)
class Reference:
    """The host's copy of a problem, with its optimum. Errors are measured against it.

    Attributes:
        problem: Only the host calls this copy. Its `optimum` is an `Optimum`, or None if f* is not known.
        at_start: The measures of the starting point.
        epsilon: The machine epsilon of the objective, which may be computed in single precision.
        is_stated: Whether the problem stated its optimum or minimizer, so that the host solved nothing.
    """

    problem: Problem
    at_start: Mapping[str, float]
    epsilon: float
    is_stated: bool

    @classmethod
    def of(cls, problem: Problem) -> "Reference":
        """Measure the start, and estimate f* if the problem does not state it."""
        is_stated = problem.optimum is not None or problem.minimizer is not None
        with np.errstate(all="ignore"):
            reference = cls.as_given(_with_optimum(problem), is_stated=is_stated)
        if reference.refutes_optimum(reference.at_start):
            raise InputError(
                f"its optimum, {reference.f_star}, is above the value at its start, "
                f"{reference.at_start['value']}"
            )
        return reference

    @classmethod
    def as_given(cls, problem: Problem, *, is_stated: bool) -> "Reference":
        """Measure the start of a problem whose `optimum` is already an `Optimum`, or None for not known."""
        with np.errstate(all="ignore"):
            problem = with_search_regions(problem)
            at_start = {name: measure(problem.start.copy()) for name, measure in measures_of(problem).items()}
            return cls(problem, at_start, _objective_epsilon(problem, at_start["value"]), is_stated)

    @cached_property
    def optimum(self) -> Optimum | None:
        """What is known of f*."""
        return self.problem.optimum if isinstance(self.problem.optimum, Optimum) else None

    @cached_property
    def f_star(self) -> float:
        """f*, or NaN if f* is unknown or the problem is infeasible or unbounded."""
        return math.nan if self.optimum is None or isinstance(self.optimum.value, str) else self.optimum.value

    @cached_property
    def accuracy(self) -> float:
        """The bound on the error of f*."""
        return self.optimum.accuracy if self.optimum else 0.0

    @cached_property
    def initial_gap(self) -> float:
        """f(start) − f*."""
        return self.at_start["value"] - self.f_star

    @cached_property
    def initial_error(self) -> float:
        """The error of the start, but at least 1."""
        return max(1.0, self.errors(self.at_start)[0])

    @cached_property
    def allows_infeasible(self) -> bool:
        """Whether iterates may be infeasible. The initial gap is then no scale for the error."""
        return "constraints" in self.problem.shape or not is_feasible(self.at_start)

    @cached_property
    def starts_optimal(self) -> bool:
        """Whether the start is a solution, up to rounding."""
        is_exact = self.at_start.get("violation", 0) <= EPSILON if self.allows_infeasible else True
        rounding = 4 * EPSILON * abs(self.f_star)
        # If f* is 0, only the problem can say how far rounding moves the value at its exact minimizer.
        is_minimizer = (
            self.problem.minimizer is not None and (self.problem.minimizer == self.problem.start).all()
        )
        if is_minimizer and self.optimum and self.optimum.kind == "exact":
            rounding += self.accuracy
        return is_exact and self.initial_gap <= rounding

    @cached_property
    def scale(self) -> float:
        """The divisor in error = gap / scale."""
        if self.allows_infeasible or self.starts_optimal or math.isinf(self.initial_gap):
            return 1 + abs(self.f_star)
        return self.initial_gap

    def errors(self, measured: Mapping[str, float]) -> tuple[float, float]:
        """Return a point's relative error, which `tol` tests, and its absolute error, which `atol` tests."""
        gap, violation = measured["value"] - self.f_star, measured.get("violation", 0.0)
        if math.isnan(gap) or math.isnan(violation):
            return math.nan, math.nan
        if self.allows_infeasible or violation > FEASIBLE:
            return max(abs(gap) / self.scale, violation), max(abs(gap), violation)
        if gap <= 0 or (self.starts_optimal and gap <= self.initial_gap):
            return 0.0, 0.0
        return gap / self.scale, gap

    def error_column(self, trace: Trace) -> list[float]:
        """Return the relative error at each row of a trace."""
        values, f_star, scale = trace.measures.get("value", []), self.f_star, self.scale
        if self.allows_infeasible or self.starts_optimal:
            return [self.errors(trace.measured(row))[0] for row in range(len(values))]
        violations = trace.measures.get("violation") or [0.0] * len(values)
        return [
            (value - f_star) / scale
            if value > f_star and violation <= FEASIBLE
            else self.errors(trace.measured(row))[0]
            for row, (value, violation) in enumerate(zip(values, violations, strict=True))
        ]

    def refutes_optimum(self, measured: Mapping[str, float]) -> bool:
        """Tell whether a feasible point is clearly below an exact or certified optimum."""
        if self.optimum is None or self.optimum.kind == "estimated":
            return False
        if "constraints" in self.problem.shape:  # a tiny violation can lower the objective by much
            return False
        size = max(abs(self.f_star), abs(self.initial_gap) if math.isfinite(self.initial_gap) else 0.0)
        margin = self.accuracy + max(_CLEARLY, 64 * self.epsilon) * size
        return measured["value"] < self.f_star - margin and is_feasible(measured)

    def is_beaten_by(self, measured: Mapping[str, float]) -> bool:
        """Tell whether a point is a reason to revise f*.

        It must be feasible, and below an estimate by more than rounding. On a problem that can prove a point
        feasible, it must be clearly below an optimum of any kind, and the caller then asks for that proof.
        """
        if self.optimum is None or not -math.inf < measured["value"] < self.f_star:
            return False
        size = max(abs(self.f_star), self.scale)
        if "feasible" in self.problem.certificates:
            return is_feasible(measured) and measured["value"] < self.f_star - self.accuracy - _CLEARLY * size
        # Where iterates may be infeasible, any violation above the rounding level may explain the low value.
        is_inside = measured.get("violation", 0.0) <= (64 * EPSILON if self.allows_infeasible else FEASIBLE)
        is_below = measured["value"] < self.f_star - 64 * self.epsilon * size
        return self.optimum.kind == "estimated" and is_inside and is_below

    def lowered(self, value: float, point: Vector | None) -> "Reference":
        """Return the reference after a run has beaten it. The host's solver restarts from the run's point."""
        basis, drop = "the best value of any run", self.f_star - value
        if point is not None and (found := estimate(self.problem, point)) and float(found[0].value) <= value:
            optimum, point = replace(found[0], basis=f"{basis}, refined by {found[0].basis}"), found[1]
        elif drop > self.accuracy + FEASIBLE * self.scale and "convex" in true_properties(self.problem):
            return self.with_optimum(None, None)  # the accuracy was wrong, and nothing bounds f* from below
        else:
            optimum = Optimum(value, "estimated", max(self.accuracy - drop, 0.0), basis)
        # After a change at rounding level the minimizer stays, so that the recorded distances stay valid.
        is_near = self.f_star - float(optimum.value) <= FEASIBLE * self.scale
        return self.with_optimum(optimum, self.problem.minimizer if is_near else point)

    def with_optimum(self, optimum: Optimum | None, minimizer: Vector | None) -> "Reference":
        """Return the reference with another optimum and minimizer, either of which may be unknown."""
        return self.as_given(replace(self.problem, optimum=optimum, minimizer=minimizer), is_stated=False)


def _with_optimum(problem: Problem) -> Problem:
    if isinstance(problem.optimum, Optimum):
        optimum = problem.optimum
    elif problem.optimum is not None:
        optimum = Optimum(problem.optimum, basis="stated by the problem")
    elif problem.minimizer is not None:
        optimum = Optimum(objective_of(problem)(problem.minimizer.copy()), basis="the value at the minimizer")
    elif found := estimate(problem, problem.start):
        return replace(problem, optimum=found[0], minimizer=found[1])
    else:
        return problem
    is_known = isinstance(optimum.value, str) or math.isfinite(optimum.value)
    return replace(problem, optimum=optimum if is_known else None)


def _objective_epsilon(problem: Problem, start_value: float) -> float:
    """An objective is in single precision if its values at the start and two random points all fit it."""
    values, rng = {start_value}, np.random.default_rng(0)
    with suppress(Exception):  # a point is outside the objective's domain
        for _ in range(2):
            if all(float(np.float32(value)) == value for value in values):
                shift = rng.uniform(0, 0.01, problem.start.shape) * (np.abs(problem.start) + 1)
                values.add(objective_of(problem)(problem.start + shift))
    is_single = len(values) == 3 and all(float(np.float32(value)) == value for value in values)
    return float(np.finfo(np.float32).eps) if is_single else EPSILON
