"""Scores the recordings of one method on one problem: the errors, verdicts and final status of each seed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from optbench.contract.guarantees import Guarantee
from optbench.contract.messages import describe_exception
from optbench.contract.vocabulary import Unresolved
from optbench.instances.reference import Reference
from optbench.instances.resolution import Resolution
from optbench.running.job import Job
from optbench.scoring.constants import RunData
from optbench.scoring.guarantees import EvaluatedBound, Inapplicable, evaluate_guarantee
from optbench.scoring.lower_bounds import check_lower_bounds
from optbench.scoring.verdicts import VerdictResult, along_run, in_the_mean
from optbench.storage.records import (
    BoundKind,
    GuaranteeCheck,
    LowerBoundCheck,
    Recording,
    Score,
    Status,
    Termination,
    Verdict,
)


@dataclass(frozen=True, eq=False)
class Case:
    """A recording with its job, and the reference and rounding levels to score it against."""

    job: Job
    recording: Recording
    reference: Reference
    resolution: Resolution


@dataclass(frozen=True)
class Scored:
    """What scoring finds for one recording.

    Attributes:
        score: The errors, verdicts and final status.
        bound_kinds: One for each guarantee.
        resolutions: The rounding level of each measure, and of each named number that a theorem bounds.
        unresolved: The names that a guarantee read and that the run did not have.
    """

    score: Score
    bound_kinds: list[BoundKind]
    resolutions: dict[str, float]
    unresolved: frozenset[Unresolved]


def score(cases: Sequence[Case]) -> list[Scored]:
    """Score each seed's recording. A bound in expectation gets one verdict, from the mean over the seeds."""
    partials, job = [_PartialScore(case) for case in cases], cases[0].job
    means: list[VerdictResult | None] = []
    for index, guarantee in enumerate(job.choice.method.guarantees):
        evaluated = [bound for p in partials if isinstance(bound := p.bounds[index], EvaluatedBound)]
        # A deterministic run is its own expectation.
        means.append(in_the_mean(evaluated) if guarantee.in_expectation and job.seed is not None else None)
    return [partial.complete(means) for partial in partials]


class _PartialScore:
    """The part of a score that depends on one seed alone."""

    def __init__(self, case: Case) -> None:
        self._case, self._guarantees = case, case.job.choice.method.guarantees
        trace, stopping = case.recording.trace, replace(case.job.stopping, reference=case.reference)
        self._data = RunData(case.job, case.reference, trace)
        self._error = case.reference.error_column(trace)
        self._termination = case.recording.ending
        self._lower_bounds: list[LowerBoundCheck] = []
        self._unresolved: set[Unresolved] = set()
        self.bounds: list[EvaluatedBound | VerdictResult]
        if not trace.iteration:
            is_skipped = self._termination.status is Status.SKIPPED
            verdict = Verdict.NOT_APPLICABLE if is_skipped else Verdict.INCONCLUSIVE
            self.bounds = [VerdictResult(verdict, "The run did not start.") for _ in self._guarantees]
            return
        self._termination = stopping.after_new_optimum(self._termination, trace.measured(-1))
        self.bounds = [self._evaluate(guarantee) for guarantee in self._guarantees]
        try:
            self._lower_bounds = check_lower_bounds(self._data, case.resolution)
        except Exception as error:
            self._fail("The problem's lower bound", error)
        self._termination = stopping.after_growth(
            self._termination, self._error, is_bounded=self._is_bounded()
        )

    def complete(self, means: Sequence[VerdictResult | None]) -> Scored:
        """Add the verdicts, given those that were reached in the mean over the seeds."""
        checks, kinds = [], []
        for guarantee, bound, mean in zip(self._guarantees, self.bounds, means, strict=True):
            if isinstance(bound, EvaluatedBound):
                result, column, a_posteriori = (
                    mean or along_run(bound),
                    bound.bound.tolist(),
                    bound.a_posteriori,
                )
            else:
                result, column, a_posteriori = bound, [], False
            theorem = (guarantee.statement, guarantee.source, guarantee.measure)
            checks.append(GuaranteeCheck(*theorem, result.verdict, result.reason, result.tightness, column))
            kinds.append(BoundKind(guarantee.in_expectation, guarantee.best_so_far, a_posteriori))
        verdict = min((check.verdict for check in checks), key=list(Verdict).index, default=Verdict.NONE)
        tightness = max((c.tightness for c in checks if not math.isnan(c.tightness)), default=math.nan)
        gap, lower_bounds = self._data.gap, self._lower_bounds
        whole = Score(self._termination, gap, self._error, checks, lower_bounds, verdict, tightness)
        return Scored(whole, kinds, self._resolutions(), frozenset(self._unresolved))

    def _evaluate(self, guarantee: Guarantee) -> EvaluatedBound | VerdictResult:
        try:
            return evaluate_guarantee(guarantee, self._data, self._case.resolution)
        except Inapplicable as why:
            if why.unresolved and len(self._data.trace.iteration) > 1:  # the start has no named numbers
                self._unresolved.add(why.unresolved)
            return VerdictResult(Verdict.NOT_APPLICABLE, str(why))
        except Exception as error:
            self._fail("The method's guarantee", error)
            return VerdictResult(Verdict.INCONCLUSIVE, self._termination.reason)

    def _fail(self, theorem: str, error: Exception) -> None:
        self._termination = Termination(Status.FAILED, f"{theorem} raised {describe_exception(error)}")

    def _is_bounded(self) -> bool:
        """Tell whether a guarantee on the gap or the distance allows the last iterate."""
        return any(
            guarantee.measure in ("gap", "distance")
            and not guarantee.best_so_far
            and bound.measured[-1] <= bound.bound[-1]
            for guarantee, bound in zip(self._guarantees, self.bounds, strict=True)
            if isinstance(bound, EvaluatedBound)
        )

    def _resolutions(self) -> dict[str, float]:
        trace, resolution = self._case.recording.trace, self._case.resolution
        if not trace.iteration:
            return {}
        bounded = {guarantee.measure for guarantee in self._guarantees}
        bounded |= {lower.measure for lower in self._lower_bounds}
        numbers = {name: column for name, column in trace.numbers.items() if name in bounded}
        columns = {**numbers, "gap": self._data.gap, **trace.measures}
        return {name: resolution.of(name, column) for name, column in columns.items() if name != "value"}
