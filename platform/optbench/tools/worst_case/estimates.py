"""Bounds a worst case from above by the SDP, and from below by a run on the worst function."""

import math
from dataclasses import dataclass, replace

from optbench.catalog.method_choices import MethodChoice
from optbench.contract.errors import InputError
from optbench.contract.messages import counted
from optbench.kit.internal.worst_function import WorstFunction
from optbench.scoring.score import Case, score
from optbench.storage.records import BoundKind, Score, Status, Verdict
from optbench.storage.settings import Settings
from optbench.tools.worst_case.runs import run_on, scheme_of
from optbench.tools.worst_case.sdp import solve
from optbench.tools.worst_case.specification import FunctionClass, WorstCaseSpec
from optbench.tools.worst_case.tracing import REPLAYS, Refusal, TooManyCalls, UnsupportedCase
from optbench.tools.worst_case.worst_functions import build_worst_function

AGREEMENT = 1e-4
"""The relative difference up to which the two bounds count as equal."""
MOST_CALLS = 50


@dataclass(frozen=True, eq=False)
class AttainingRun:
    """A run of the method's own code on the worst function, scored as by `bench compare`."""

    function: WorstFunction
    case: Case
    score: Score
    bound_kinds: list[BoundKind]

    @property
    def is_complete(self) -> bool:
        """Whether the run made all the steps."""
        return self.case.recording.effort.iterations == self.case.job.settings.iterations

    def bound(self, index: int) -> float:
        """Return a guarantee's bound at the last step, or NaN if it gives none."""
        bounds = self.score.checks[index].bound
        return bounds[-1] if bounds and self.is_complete else math.nan


@dataclass(frozen=True, eq=False)
class Estimate:
    """An upper and a lower bound on one worst case.

    Attributes:
        spec: The worst case that was asked for.
        value: The value of the SDP: an upper bound, to the solver's accuracy. NaN if the solver failed.
        run: The run on the worst function, or None if no function could be built.
    """

    spec: WorstCaseSpec
    value: float
    run: AttainingRun | None

    @property
    def attained(self) -> float:
        """The measure on the worst function, which is a lower bound. NaN if there was no complete run."""
        if self.run is None or not self.run.is_complete:
            return math.nan
        columns = {"gap": self.run.score.gap, **self.run.case.recording.trace.measures}
        column = columns[self.spec.measure]
        return min(column) if self.spec.best else column[-1]

    @property
    def worst_case(self) -> float:
        """The value of the SDP, raised to the attained value if the solver's error left it just below."""
        return max(self.value, self.attained) if self.status == "exact" else self.value

    @property
    def status(self) -> str:
        """One of exact, unresolved and infinite."""
        if self.value == math.inf:
            return "infinite"
        return "exact" if math.isclose(self.value, self.attained, rel_tol=AGREEMENT) else "unresolved"

    @property
    def tightest(self) -> int | None:
        """The index of the guarantee with the smallest bound on the same quantity at the same step."""
        if (run := self.run) is None:
            return None
        comparable = [
            index
            for index, guarantee in enumerate(run.case.job.choice.method.guarantees)
            if guarantee.measure == self.spec.measure and not math.isnan(run.bound(index))
            if self.spec.best or not guarantee.best_so_far  # a last-point bound holds for the best point
        ]
        return min(comparable, key=run.bound, default=None)

    @property
    def refutations(self) -> list[str]:
        """A sentence for each guarantee that the run contradicts, at any step and in any measure."""
        checks = self.run.score.checks if self.run else []
        reasons = [
            check.reason if check.verdict is Verdict.VIOLATED else self._small_violation(index)
            for index, check in enumerate(checks)
        ]
        return [
            f"{check.statement or f'Guarantee {number}'} is false. {reason}"
            for number, (check, reason) in enumerate(zip(checks, reasons, strict=True), 1)
            if reason
        ]

    def _small_violation(self, index: int) -> str | None:
        """Describe a violation of the bound that is too small for the ordinary verdict, or return None.

        The ordinary verdict allows for rounding error in f* and in methods that compare function values.
        Neither occurs here, so only rounding error in the iterate is allowed for. With L = 1, an error e in
        the iterate changes √(2(f − f*)) and both norms by at most ‖e‖.
        """
        run, spec = self.run, self.spec
        if run is None or index != self.tightest or self.status != "exact" or not spec.functions.smooth:
            return None
        bound = run.bound(index)
        measured, allowed = (
            math.sqrt(2 * max(number, 0.0)) if spec.measure == "gap" else number
            for number in (self.attained, bound)
        )
        if measured <= (1 + AGREEMENT) * allowed + run.case.resolution.of("distance", ()):
            return None
        return (
            f"At iteration {spec.steps} the measure is {self.attained:.6g} against a bound of {bound:.6g}. "
            "The difference is too small for `bench compare` to detect."
        )

    @property
    def tests_a_guarantee(self) -> bool:
        """Whether the run tested any guarantee."""
        return self.run is not None and self.run.score.guarantee in (Verdict.HELD, Verdict.VIOLATED)


class Estimator:
    """Computes worst cases for one method, class and number of steps. The constructor traces the method.

    Attributes:
        method: The method. If it requires a quadratic, its guarantees are removed: they hold only there.
        default_spec: The worst case of f − f* at the last point, with ‖x₀ − x*‖ ≤ 1.
        calls: K, the number of gradients that the method takes for those steps.

    Raises:
        Refusal: The method is not fixed-step, does not fit the class, or takes too many gradients.
    """

    def __init__(
        self,
        method: MethodChoice,
        functions: FunctionClass,
        steps: int,
        *,
        most_calls: int = MOST_CALLS,
        timeout: float | None = None,
        replays: int = REPLAYS,
    ) -> None:
        if "quadratic" in method.method.requires:
            method = replace(method, method=replace(method.method, guarantees=()))
        self.method, self.default_spec = method, WorstCaseSpec(functions, steps)
        self._settings = Settings.of(tol=0, iterations=steps, timeout=timeout)
        self._scheme = scheme_of(method, functions, self._settings, replays)
        self.calls = len(self._scheme.queries)
        if self.calls > most_calls:
            raise TooManyCalls(
                f"The method takes {counted(self.calls, 'gradient')} for N = {steps}, "
                f"and the limit is {most_calls}."
            )
        self._estimates: dict[WorstCaseSpec, Estimate] = {}

    def estimate(self, spec: WorstCaseSpec) -> Estimate:
        """Solve the SDP, build the worst function, and run the method on it."""
        if reason := spec.why_invalid(self.method):
            raise InputError(reason)
        if spec not in self._estimates:
            layout = self._scheme.layout(best=spec.best)
            solution = solve(layout, spec)
            function = None if solution.value == math.inf else build_worst_function(layout, spec, solution)
            run = None if function is None else self._run_on(function)
            self._estimates[spec] = Estimate(spec, solution.value, run)
        return self._estimates[spec]

    def _run_on(self, function: WorstFunction) -> AttainingRun:
        if (limit := self.method.method.max_dimension) is not None and function.start.size > limit:
            raise UnsupportedCase(
                f"The method is limited to dimension {limit}, "
                f"but its worst function has dimension {function.start.size}."
            )
        case = run_on(function, self.method, self._settings)
        [scored] = score([case])
        termination = scored.score.ending
        if termination.status in (Status.FAILED, Status.SKIPPED, Status.TIMEOUT):
            raise Refusal(f"The method's run on the worst function failed. {termination.reason}")
        return AttainingRun(function, case, scored.score, scored.bound_kinds)
