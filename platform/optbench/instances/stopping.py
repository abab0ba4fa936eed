"""When a run is solved or has diverged, and which status wins when several apply.

The recorder, the driver and the scorer only pass in what they saw. The error of a point is defined in
`reference`, and feasibility in `measures`.

The status is decided in four stages. A later stage overrules an earlier one, but only as stated.

1. While the method runs, the first of these events ends the run:

   | event                                                        | status   | see               |
   |--------------------------------------------------------------|----------|-------------------|
   | an entry of the iterate is not finite                        | diverged | `non_finite`      |
   | the objective is not finite at a feasible iterate            | diverged | `at_point`        |
   | a feasible iterate is below an exact or certified optimum    | failed   | `at_point`        |
   | the error reaches the tolerance                              | solved   | `at_point`        |
   | the value reaches f*, which is too inaccurate for the target | stopped  | `at_point`        |
   | a huge error keeps growing                                   | diverged | `BlowUpTest`      |
   | the limit on iterations or on cost is reached                | budget   | `out_of_*`        |
   | the time is up                                               | timeout  | `out_of_time`     |
   | the method returns a certificate that the problem verifies   | its claim| `after_return`    |
   | the method returns anything else                             | stopped  | `after_return`    |
   | the method raises `Skip`                                     | skipped  | `after_exception` |
   | the method raises anything else                              | failed   | `after_exception` |

   A process that crashes or exceeds `--memory` before any of these has failed.
2. The last iterate is measured, if the schedule had left it out. Its status wins, unless the method raised
   an exception or returned a verified certificate. A diverged last iterate wins over an exception too:
   see `final_status`.
3. On a resisting oracle, the tests of `at_point` are made after the run. The run is cut at the first
   iterate that would have ended it, unless the run failed.
4. At scoring, `solved` becomes `stopped` if f* has since been lowered (`after_new_optimum`), and the
   comparison makes the run again. A guarantee or
   lower bound that raises makes the run `failed`. An unsolved run whose error was large and still rising has
   `diverged` (`after_growth`).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optbench.contract.arrays import EPSILON, Vector
from optbench.contract.errors import ContractViolation, Skip
from optbench.contract.messages import counted, describe_exception, sentence
from optbench.contract.method import Certificate
from optbench.instances.measures import FEASIBLE, is_feasible
from optbench.instances.reference import Reference
from optbench.storage.records import Status, Termination
from optbench.storage.settings import FINEST_TOL, Settings

_HUGE = 1e12
"""An error is huge at this many times the initial error."""
_HUGE_INFEASIBLE = 1e30
"""Replaces `_HUGE` where iterates may be infeasible. Methods may then pass huge values and still converge."""
_PEAKS = 4
"""A run has diverged once a huge error has risen to a new maximum this many times."""
GROWN = 1e3
"""A run that ends with this many times the initial error, and still rising, has diverged."""
_MARGIN = 1 + 1e-6
"""Narrows `no_stop_interval`, so that rounding cannot hide a value that ends the run."""

RETURNED = Termination(Status.STOPPED, "The method ended by itself.")


@dataclass(frozen=True, eq=False)
class StoppingRule:
    """The tests that end a run on one problem under one set of limits.

    Attributes:
        reference: Gives the error of a point.
        settings: The tolerances and limits.
        stops_on_blow_up: False lets a run go on however large its error is.
    """

    reference: Reference
    settings: Settings
    stops_on_blow_up: bool = True

    @cached_property
    def target(self) -> float:
        """The absolute tolerance ε that methods are told. It is positive even with no tolerance set."""
        scale = 1.0 if math.isnan(self.reference.scale) else self.reference.scale
        return self.settings.target(scale) or FINEST_TOL * scale

    @cached_property
    def huge_error(self) -> float:
        """The error above which `BlowUpTest` counts new maxima."""
        if not self.stops_on_blow_up:
            return math.inf
        return (
            _HUGE_INFEASIBLE if self.reference.allows_infeasible else _HUGE
        ) * self.reference.initial_error

    @cached_property
    def no_stop_interval(self) -> tuple[float, float]:
        """The range of objective values in which neither the convergence nor the divergence test can fire.

        It holds at feasible points, where it lets the recorder skip those tests.
        """
        reference = self.reference
        if math.isnan(reference.f_star):
            return -math.inf, math.inf
        if reference.allows_infeasible or reference.starts_optimal:
            return math.inf, -math.inf
        near = max(self.settings.target(reference.scale), reference.accuracy)
        return (
            reference.f_star + _MARGIN * near,
            reference.f_star + self.huge_error * reference.scale / _MARGIN,
        )

    def at_start(self, measured: Mapping[str, float]) -> Termination | None:
        """Test the start. A start with an infinite value does not end the run, since a step may mend it."""
        return None if measured["value"] == math.inf else self.at_point(measured)

    def at_point(self, measured: Mapping[str, float]) -> Termination | None:
        """Return the termination at an iterate with these measures, or None if the run goes on."""
        reference, value = self.reference, measured["value"]
        if not math.isfinite(value):
            name = "NaN" if math.isnan(value) else f"{value:+}inity"
            return (
                Termination(Status.DIVERGED, f"The objective is {name}.") if is_feasible(measured) else None
            )
        if reference.refutes_optimum(measured):
            return Termination(
                Status.FAILED,
                f"A feasible point has a value {reference.f_star - value:.3g} better than the problem's "
                "optimum, so the problem is wrong.",
            )
        error, absolute = reference.errors(measured)
        if reference.starts_optimal and error <= 4 * EPSILON:
            return Termination(Status.SOLVED, "The start is already optimal.")
        return self._converged(error, absolute, measured) if self.settings.has_target else None

    def out_of_budget(self) -> Termination:
        """Return the termination of a run whose next oracle call would exceed the budget."""
        return Termination(
            Status.BUDGET, f"The run spent the budget of {self.settings.budget or math.inf:,g}."
        )

    def out_of_iterations(self, k: int) -> Termination:
        """Return the termination of a run at the limit of k iterations."""
        return Termination(Status.BUDGET, f"The run reached the limit of {counted(k, 'iteration')}.")

    def out_of_time(self) -> Termination:
        """Return the termination of a run whose time is up."""
        return Termination(Status.TIMEOUT, f"The run reached the time limit of {self.settings.timeout:g} s.")

    def after_return(self, returned: object) -> Termination:
        """Return the termination of a method that returned. A certificate is verified here."""
        if not isinstance(returned, Certificate):
            has_reason = isinstance(returned, str) and returned.strip()
            return Termination(Status.STOPPED, sentence(str(returned))) if has_reason else RETURNED
        verify = self.reference.problem.certificates.get(returned.claim)
        if verify is None:
            objection = "the problem cannot check that"
        elif not verify(returned.witness):
            objection = "the certificate does not prove it"
        elif (
            math.isfinite(self.reference.f_star)
            and getattr(self.reference.optimum, "kind", "") != "estimated"
        ):
            objection = "the problem has an optimum"
        else:
            return Termination(Status(returned.claim), "The host verified the method's certificate.")
        return Termination(
            Status.STOPPED, f"The method claimed that the problem is {returned.claim}, but {objection}."
        )

    def after_new_optimum(self, recorded: Termination, last: Mapping[str, float]) -> Termination:
        """Test a solved run's last iterate again, since an estimate of f* may have been lowered."""
        if recorded.status is Status.SOLVED:
            now = self.at_point(last)
            if now is None or now.status is not Status.SOLVED:
                reason = "The run reached the first estimate of f*, which proved too high."
                return Termination(Status.STOPPED, reason)
        return recorded

    def after_growth(self, recorded: Termination, error: Sequence[float], *, is_bounded: bool) -> Termination:
        """Mark an unsolved run as diverged if its last error is large and above that of its middle row.

        `is_bounded` says that a guarantee allows the last error. The growth is then a transient, as in the
        first steps of the heavy ball.
        """
        is_unsolved = recorded.status in (Status.BUDGET, Status.TIMEOUT, Status.STOPPED)
        if not is_unsolved or is_bounded or self.reference.allows_infeasible:
            return recorded
        if error[-1] > max(GROWN * self.reference.initial_error, error[(len(error) - 1) // 2]):
            return Termination(Status.DIVERGED, f"The error had grown to {error[-1]:.1e} when the run ended.")
        return recorded

    def _converged(self, error: float, absolute: float, measured: Mapping[str, float]) -> Termination | None:
        reference, tol, atol = self.reference, self.settings.tol, self.settings.atol
        if reference.accuracy <= self.target:
            if tol and error <= tol:
                return Termination(Status.SOLVED, f"The error reached {tol:g}.")
            if atol and absolute <= atol:
                return Termination(Status.SOLVED, f"The gap reached {atol:g}.")
            return None
        allowed = max(tol, atol) if reference.allows_infeasible else FEASIBLE
        is_near = abs(measured["value"] - reference.f_star) <= reference.accuracy
        if is_near and measured.get("violation", 0.0) <= allowed:
            return Termination(
                Status.STOPPED,
                f"The run reached f*, which is known only to {reference.accuracy:.1e}, "
                "so a finer target cannot be judged.",
            )
        return None


class BlowUpTest:
    """Detects divergence along one run.

    An adaptive step may put one iterate far out and then recover, so one huge error is not enough.
    """

    def __init__(self, rule: StoppingRule) -> None:
        self._reference, self._largest, self._peaks = rule.reference, rule.huge_error, 0

    def at_point(self, measured: Mapping[str, float]) -> Termination | None:
        """Take the next measured iterate, and return a termination once the run has diverged."""
        error = self._reference.errors(measured)[0]
        if self._largest < error < math.inf:
            self._largest, self._peaks = error, self._peaks + 1
        if self._peaks < _PEAKS:
            return None
        return Termination(Status.DIVERGED, f"The error grew to {error:.1e}.")


def non_finite(x: Vector) -> Termination:
    """Return the termination at an iterate with an entry that is not finite."""
    return Termination(Status.DIVERGED, f"The iterate became {'NaN' if np.isnan(x).any() else 'infinite'}.")


def after_exception(error: BaseException) -> Termination:
    """Return the termination of a run in which the method, or the problem, raised."""
    if isinstance(error, Skip):
        return Termination(Status.SKIPPED, sentence(str(error) or "the method does not fit the problem"))
    if isinstance(error, ContractViolation):
        return Termination(Status.FAILED, sentence(str(error)))
    return Termination(Status.FAILED, describe_exception(error))


def final_status(termination: Termination, at_last_iterate: Termination | None) -> Termination:
    """The status at the last iterate wins, except over an exception or a verified certificate.

    Divergence wins over an exception too, since a diverged iterate is the likely cause of the exception.
    """
    if at_last_iterate is None or termination.status.is_answer:
        return termination
    has_raised = termination.status in (Status.FAILED, Status.SKIPPED)
    return termination if has_raised and at_last_iterate.status is not Status.DIVERGED else at_last_iterate
