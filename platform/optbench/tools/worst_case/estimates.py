"""A method's worst case from both sides, with its guarantees scored on the worst function."""

import math
from dataclasses import dataclass, replace

from optbench.catalog.method_choices import MethodChoice
from optbench.contract.errors import InputError
from optbench.kit.internal.worst_function import WorstFunction
from optbench.scoring.score import Case, score
from optbench.storage.records import BoundKind, Score, Status, Verdict
from optbench.storage.settings import Settings
from optbench.tools.worst_case.runs import run_on, scheme_of
from optbench.tools.worst_case.sdp import solve
from optbench.tools.worst_case.specification import FunctionClass, WorstCaseSpec
from optbench.tools.worst_case.tracing import REPLAYS, OutOfReach, Refusal, TooManyCalls
from optbench.tools.worst_case.worst_functions import witness

AGREEMENT = 1e-4
MOST_CALLS = 50


@dataclass(frozen=True, eq=False)
class AttainingRun:
    """The method's own code on the worst function, run and scored as by `bench compare`."""

    function: WorstFunction
    case: Case
    score: Score
    bound_kinds: list[BoundKind]

    @property
    def is_complete(self) -> bool:
        """Whether it made all the steps."""
        return self.case.recording.effort.iterations == self.case.job.settings.iterations

    def bound(self, index: int) -> float:
        """Return what a guarantee says of the last step, or NaN if it says nothing."""
        bounds = self.score.checks[index].bound
        return bounds[-1] if bounds and self.is_complete else math.nan


@dataclass(frozen=True, eq=False)
class Estimate:
    """The answer to a question.

    Attributes:
        question: What was asked.
        value: The value of the program: an upper bound, to the solver's accuracy. NaN if that failed.
        trial: None if no function could be built.
    """

    question: WorstCaseSpec
    value: float
    trial: AttainingRun | None

    @property
    def attained(self) -> float:
        """What the method measured on the worst function: a lower bound. NaN if there was no such run."""
        if self.trial is None or not self.trial.is_complete:
            return math.nan
        column = {"gap": self.trial.score.gap, **self.trial.case.recording.trace.measures}[
            self.question.measure
        ]
        return min(column) if self.question.best else column[-1]

    @property
    def worst_case(self) -> float:
        """The value of the program, raised to the attained value if the solver's error left it just below."""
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
        if (trial := self.trial) is None:
            return None
        comparable = [
            index
            for index, guarantee in enumerate(trial.case.job.choice.method.guarantees)
            if guarantee.measure == self.question.measure and not math.isnan(trial.bound(index))
            if self.question.best or not guarantee.best_so_far  # a bound on the last point bounds the best
        ]
        return min(comparable, key=trial.bound, default=None)

    @property
    def refutations(self) -> list[str]:
        """A sentence for each guarantee that the run contradicts, at any step and in any measure."""
        checks = self.trial.score.checks if self.trial else []
        reasons = [
            check.reason if check.verdict is Verdict.VIOLATED else self._fine_excess(index)
            for index, check in enumerate(checks)
        ]
        return [
            f"{check.statement or f'Guarantee {number}'} is false. {reason}"
            for number, (check, reason) in enumerate(zip(checks, reasons, strict=True), 1)
            if reason
        ]

    def _fine_excess(self, index: int) -> str | None:
        """Say how the attained value exceeds the bound, where the gap is too small for a run's verdict.

        That verdict allows for the rounding of f* and for methods that compare values, and here are neither.
        With L = 1, an error in the point moves √(2(f − f*)) and both norms by no more than its own length.
        """
        trial, question = self.trial, self.question
        if trial is None or index != self.tightest or self.status != "exact" or not question.functions.smooth:
            return None
        bound = trial.bound(index)
        measured, allowed = (
            math.sqrt(2 * max(number, 0.0)) if question.measure == "gap" else number
            for number in (self.attained, bound)
        )
        if measured <= (1 + AGREEMENT) * allowed + trial.case.resolution.of("distance", ()):
            return None
        return (
            f"At iteration {question.steps} it measured {self.attained:.6g} against a bound of {bound:.6g}, "
            "which is finer than `bench compare` judges."
        )

    @property
    def is_a_test(self) -> bool:
        """Whether the run tested any guarantee."""
        return self.trial is not None and self.trial.score.guarantee in (Verdict.HELD, Verdict.VIOLATED)


class Estimator:
    """Answers questions about one method, class and number of steps. Making it traces the method.

    Attributes:
        method: Without its guarantees if it requires a quadratic, since they then speak of nothing else.
        plain: The question about f − f* at the last point, from a distance of 1.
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
        self.method, self.plain = method, WorstCaseSpec(functions, steps)
        self._settings = Settings.of(tol=0, iterations=steps, timeout=timeout)
        self._scheme = scheme_of(method, functions, self._settings, replays)
        self.calls = len(self._scheme.queries)
        if self.calls > most_calls:
            raise TooManyCalls(
                f"It takes {self.calls} gradients for N = {steps}, and the limit is {most_calls}."
            )
        self._estimates: dict[WorstCaseSpec, Estimate] = {}

    def estimate(self, question: WorstCaseSpec) -> Estimate:
        """Solve the program, build the worst function, and run the method on it."""
        if objection := question.objection(self.method):
            raise InputError(objection)
        if question not in self._estimates:
            layout = self._scheme.layout(best=question.best)
            solution = solve(layout, question)
            function = None if solution.value == math.inf else witness(layout, question, solution)
            trial = None if function is None else self._trial(function)
            self._estimates[question] = Estimate(question, solution.value, trial)
        return self._estimates[question]

    def _trial(self, function: WorstFunction) -> AttainingRun:
        if (limit := self.method.method.max_dimension) is not None and function.start.size > limit:
            raise OutOfReach(
                f"It is limited to dimension {limit}, and its worst function has {function.start.size}."
            )
        case = run_on(function, self.method, self._settings)
        [scored] = score([case])
        termination = scored.score.ending
        if termination.status in (Status.FAILED, Status.SKIPPED, Status.TIMEOUT):
            raise Refusal(f"Its run on the worst function failed. {termination.reason}")
        return AttainingRun(function, case, scored.score, scored.bound_kinds)
