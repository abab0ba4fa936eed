"""The host's truth about a problem: its optimum, what the error of a point is, and when to stop."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optbench.contract.arrays import EPSILON, Vector
from optbench.contract.errors import InputError
from optbench.contract.problem import Optimum, Problem
from optbench.instances.measures import FEASIBLE, measures_of, objective_of
from optbench.instances.reference_solver import estimate
from optbench.instances.search_regions import enclosed
from optbench.storage.records import Status, Termination, Trace
from optbench.storage.settings import FINEST_TOL, Settings

_BLOW_UP = 1e12
_BLOW_UP_OUTSIDE = 1e30
"""Methods that work from outside the feasible set may start, harmlessly, at huge values."""
_MARGIN = 1 + 1e-6
"""Keeps rounding from hiding an event."""
_CLEARLY = 1e-7
"""A stated optimum is wrong if a feasible point beats it by its accuracy and this share of the scale."""


@dataclass(frozen=True, eq=False)
class Judge:
    """A problem that only the host calls, with its optimum settled.

    Attributes:
        problem: Its `optimum` is an `Optimum`, or None where none could be found.
        settings: The comparison's.
        at_start: The measures of the start.
        epsilon: The relative spacing of the objective's values.
    """

    problem: Problem
    settings: Settings
    at_start: Mapping[str, float]
    epsilon: float

    @classmethod
    def of(cls, problem: Problem, settings: Settings) -> "Judge":
        """Settle the optimum, by a solve if need be, and measure the start."""
        with np.errstate(all="ignore"):
            problem = enclosed(_settled(problem))
            at_start = {name: measure(problem.start.copy()) for name, measure in measures_of(problem).items()}
            judge = cls(problem, settings, at_start, _precision(problem, at_start["value"]))
        if judge.refutes_optimum(at_start):
            raise InputError(
                f"its optimum, {judge.f_star}, is above the value at its start, {at_start['value']}"
            )
        return judge

    @cached_property
    def optimum(self) -> Optimum | None:
        """What is known of f*."""
        return self.problem.optimum if isinstance(self.problem.optimum, Optimum) else None

    @cached_property
    def f_star(self) -> float:
        """f*, or NaN if it is unknown or there is none."""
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
    def allows_infeasible(self) -> bool:
        """Whether infeasible points are expected, so that the initial gap is no scale for the error."""
        return "constraints" in self.problem.shape or not is_feasible(self.at_start)

    @cached_property
    def starts_optimal(self) -> bool:
        """Whether the start is a solution, to rounding."""
        is_exact = self.at_start.get("violation", 0) <= EPSILON if self.allows_infeasible else True
        return is_exact and self.initial_gap <= 4 * EPSILON * abs(self.f_star)

    @cached_property
    def scale(self) -> float:
        """What the gap is divided by to give the error."""
        if self.allows_infeasible or self.starts_optimal or math.isinf(self.initial_gap):
            return 1 + abs(self.f_star)
        return self.initial_gap

    @cached_property
    def target(self) -> float:
        """The unscaled tolerance ε that methods are told."""
        scale = 1.0 if math.isnan(self.scale) else self.scale
        return self.settings.target(scale) or FINEST_TOL * scale

    def errors(self, measured: Mapping[str, float]) -> tuple[float, float]:
        """Return a point's error, which `tol` tests, and the unscaled figure, which `atol` tests."""
        gap, violation = measured["value"] - self.f_star, measured.get("violation", 0.0)
        if math.isnan(gap) or math.isnan(violation):
            return math.nan, math.nan
        if self.allows_infeasible or violation > FEASIBLE:
            return max(abs(gap) / self.scale, violation), max(abs(gap), violation)
        if gap <= 0 or (self.starts_optimal and gap <= self.initial_gap):
            return 0.0, 0.0
        return gap / self.scale, gap

    def ending(self, measured: Mapping[str, float]) -> Termination | None:
        """Return how a run ends at a point with these measures, or None if it goes on."""
        value = measured["value"]
        if not math.isfinite(value):
            return (
                Termination(Status.DIVERGED, f"The objective is {_name(value)}.")
                if is_feasible(measured)
                else None
            )
        if self.refutes_optimum(measured):
            return Termination(
                Status.FAILED,
                f"A feasible point has a value {self.f_star - value:.3g} better than the problem's optimum, "
                "so the problem is wrong.",
            )
        error, unscaled = self.errors(measured)
        if self.starts_optimal and error <= 4 * EPSILON:
            return Termination(Status.SOLVED, "The start is already optimal.")
        return self._reached(error, unscaled, measured)

    @cached_property
    def huge_error(self) -> float:
        """The error above which a run that keeps rising has blown up."""
        return (_BLOW_UP_OUTSIDE if self.allows_infeasible else _BLOW_UP) * self.initial_error

    @cached_property
    def no_stop_interval(self) -> tuple[float, float]:
        """Values between these two are, at a feasible point, too high to end a run and too low to alarm."""
        if math.isnan(self.f_star):
            return -math.inf, math.inf
        if self.allows_infeasible or self.starts_optimal:
            return math.inf, -math.inf
        reach = max(self.settings.target(self.scale), self.accuracy)
        return self.f_star + _MARGIN * reach, self.f_star + self.huge_error * self.scale / _MARGIN

    def error_column(self, trace: Trace) -> list[float]:
        """Return the error of each row."""
        values, lowest, scale = trace.measures.get("value", []), self.f_star, self.scale
        if self.allows_infeasible or self.starts_optimal:
            return [self.errors(trace.measured(row))[0] for row in range(len(values))]
        violations = trace.measures.get("violation") or [0.0] * len(values)
        return [
            (value - lowest) / scale
            if value > lowest and violation <= FEASIBLE
            else self.errors(trace.measured(row))[0]
            for row, (value, violation) in enumerate(zip(values, violations, strict=True))
        ]

    def refutes_optimum(self, measured: Mapping[str, float]) -> bool:
        """Tell whether a feasible point is clearly below an optimum that the problem states as true."""
        if self.optimum is None or self.optimum.kind == "estimated" or "constraints" in self.problem.shape:
            return False  # there, a tiny violation can buy a large gain
        size = max(abs(self.f_star), abs(self.initial_gap) if math.isfinite(self.initial_gap) else 0.0)
        margin = self.accuracy + max(_CLEARLY, 64 * self.epsilon) * size
        return measured["value"] < self.f_star - margin and is_feasible(measured)

    def beats_estimate(self, measured: Mapping[str, float]) -> bool:
        """Tell whether a feasible point is below an estimated optimum by more than rounding."""
        if self.optimum is None or self.optimum.kind != "estimated":
            return False
        rounding = 64 * self.epsilon * max(abs(self.f_star), self.scale)
        # From outside, only a violation at rounding level cannot be what bought the gain.
        is_inside = measured.get("violation", 0.0) <= (64 * EPSILON if self.allows_infeasible else FEASIBLE)
        return is_inside and -math.inf < measured["value"] < self.f_star - rounding

    def lowered(self, value: float, point: Vector | None) -> "Judge":
        """Return the judge for an estimate that a run has beaten, searching on from that run's point."""
        basis = "the best value of any run"
        if point is not None and (found := estimate(self.problem, point)) and float(found[0].value) <= value:
            optimum = replace(found[0], basis=f"{basis}, refined by {found[0].basis}")
        else:
            optimum = Optimum(value, "estimated", max(self.accuracy - (self.f_star - value), 0.0), basis)
        # Distances were measured to the old minimizer, which stands only if it was all but optimal.
        stands = self.f_star - float(optimum.value) <= FEASIBLE * self.scale
        problem = replace(self.problem, optimum=optimum, minimizer=self.problem.minimizer if stands else None)
        return replace(self, problem=problem)

    @cached_property
    def initial_error(self) -> float:
        """The error of the start, or 1 if that is less."""
        return max(1.0, self.errors(self.at_start)[0])

    def _reached(self, error: float, unscaled: float, measured: Mapping[str, float]) -> Termination | None:
        tol, atol = self.settings.tol, self.settings.atol
        if not (tol or atol):
            return None
        if self.accuracy <= self.target:
            if tol and error <= tol:
                return Termination(Status.SOLVED, f"The error reached {tol:g}.")
            return (
                Termination(Status.SOLVED, f"The gap reached {atol:g}.")
                if atol and unscaled <= atol
                else None
            )
        is_inside = measured.get("violation", 0.0) <= (max(tol, atol) if self.allows_infeasible else FEASIBLE)
        if is_inside and abs(measured["value"] - self.f_star) <= self.accuracy:
            return Termination(
                Status.STOPPED,
                f"It reached f* to the {self.accuracy:.1e} to which that is known; "
                "a finer target cannot be judged.",
            )
        return None


def is_feasible(measured: Mapping[str, float]) -> bool:
    """Tell whether a point with these measures is feasible."""
    return measured.get("violation", 0.0) <= FEASIBLE


def _settled(problem: Problem) -> Problem:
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
    is_number = isinstance(optimum.value, str) or math.isfinite(optimum.value)
    return replace(problem, optimum=optimum if is_number else None)


def _precision(problem: Problem, first: float) -> float:
    """An objective is in single precision if its values at the start and at two odd points all fit it."""
    values, rng = {first}, np.random.default_rng(0)
    with suppress(Exception):  # a point is outside the objective's domain
        for _ in range(2):
            if all(float(np.float32(value)) == value for value in values):
                nudge = rng.uniform(0, 0.01, problem.start.shape) * (np.abs(problem.start) + 1)
                values.add(objective_of(problem)(problem.start + nudge))
    is_single = len(values) == 3 and all(float(np.float32(value)) == value for value in values)
    return float(np.finfo(np.float32).eps) if is_single else EPSILON


def _name(value: float) -> str:
    return "NaN" if math.isnan(value) else f"{value:+}inity"
