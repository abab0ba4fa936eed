"""Scores the recordings of one method on one problem, over all of its seeds."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from optbench.contract.guarantees import Constants, Guarantee
from optbench.contract.messages import describe_exception
from optbench.instances.reference import Judge
from optbench.instances.resolution import Resolution
from optbench.running.job import Job
from optbench.scoring.constants import RowConstants, RunData
from optbench.scoring.guarantees import EvaluatedBound, Inapplicable, curve_of
from optbench.scoring.lower_bounds import floors_of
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

_GROWN = 1e3
"""A run that ends with this many times the error of the start, and rising, was blowing up."""


@dataclass(frozen=True, eq=False)
class Case:
    """A recording, its job, and the truth to score it against."""

    job: Job
    recording: Recording
    judge: Judge
    resolution: Resolution


@dataclass
class _PartialScore:
    """A score in the making."""

    ending: Termination
    gap: list[float]
    error: list[float]
    curves: list[EvaluatedBound | VerdictResult] = field(default_factory=list)
    floors: list[LowerBoundCheck] = field(default_factory=list)


def score(cases: Sequence[Case]) -> list[Score]:
    """Return the score of each seed's recording."""
    sheets = [_sheet(case) for case in cases]
    checks: list[list[GuaranteeCheck]] = [[] for _ in cases]
    for index, guarantee in enumerate(cases[0].job.choice.method.guarantees):
        results = [sheet.curves[index] for sheet in sheets]
        curves = [result for result in results if isinstance(result, EvaluatedBound)]
        # A run with no randomness is its own expectation.
        shared = in_the_mean(curves) if guarantee.in_expectation and cases[0].job.seed is not None else None
        for found, result in zip(checks, results, strict=True):
            if isinstance(result, EvaluatedBound):
                found.append(_check(guarantee, shared or along_run(result), result.bound.tolist()))
            else:
                found.append(_check(guarantee, result, []))
    return [_score(sheet, found) for sheet, found in zip(sheets, checks, strict=True)]


def _sheet(case: Case) -> _PartialScore:
    job, judge, trace = case.job, case.judge, case.recording.trace
    lowest, error = judge.f_star, judge.error_column(trace)
    gap = [value - lowest for value in trace.measures.get("value", ())]
    sheet = _PartialScore(_rescored(case), gap, error)
    if not trace.iteration:
        verdict = Verdict.NOT_APPLICABLE if sheet.ending.status is Status.SKIPPED else Verdict.INCONCLUSIVE
        sheet.curves = [
            VerdictResult(verdict, "The run did not start.") for _ in job.choice.method.guarantees
        ]
        return sheet
    evidence = RunData(job, judge, trace, gap)
    for guarantee in job.choice.method.guarantees:
        try:
            sheet.curves.append(curve_of(guarantee, job, judge, evidence, case.resolution))
        except Inapplicable as why:
            sheet.curves.append(VerdictResult(Verdict.NOT_APPLICABLE, str(why)))
        except Exception as fault:
            sheet.ending = Termination(Status.FAILED, f"Its guarantee raised {describe_exception(fault)}")
            sheet.curves.append(VerdictResult(Verdict.INCONCLUSIVE, sheet.ending.reason))
    try:
        sheet.floors = floors_of(job, judge, evidence, case.resolution)
    except Exception as fault:
        sheet.ending = Termination(
            Status.FAILED, f"The problem's lower bound raised {describe_exception(fault)}"
        )
    if _was_blowing_up(sheet, case):
        sheet.ending = Termination(
            Status.DIVERGED, f"The error had grown to {error[-1]:.1e} when the run ended."
        )
    return sheet


def _rescored(case: Case) -> Termination:
    if case.recording.ending.status is Status.SOLVED:
        now = case.judge.ending(case.recording.trace.measured(-1))
        if now is None or now.status is not Status.SOLVED:
            return Termination(Status.STOPPED, "It reached the first estimate of f*, which proved too high.")
    return case.recording.ending


def _was_blowing_up(sheet: _PartialScore, case: Case) -> bool:
    judge, error = case.judge, sheet.error
    if sheet.ending.status not in (Status.BUDGET, Status.TIMEOUT, Status.STOPPED) or judge.allows_infeasible:
        return False
    # Growth that a theorem allows for, such as the heavy ball's at first, is only a transient.
    is_foreseen = any(
        guarantee.measure in ("gap", "distance")
        and not guarantee.best_so_far
        and curve.measured[-1] <= curve.bound[-1]
        for guarantee, curve in zip(case.job.choice.method.guarantees, sheet.curves, strict=True)
        if isinstance(curve, EvaluatedBound)
    )
    return not is_foreseen and error[-1] > max(_GROWN * judge.initial_error, error[(len(error) - 1) // 2])


def _check(guarantee: Guarantee, finding: VerdictResult, bound: list[float]) -> GuaranteeCheck:
    theorem = (guarantee.statement, guarantee.source, guarantee.measure)
    return GuaranteeCheck(*theorem, finding.verdict, finding.reason, finding.tightness, bound)


def _score(sheet: _PartialScore, checks: list[GuaranteeCheck]) -> Score:
    verdict = min((check.verdict for check in checks), key=list(Verdict).index, default=Verdict.NONE)
    ratios = [check.tightness for check in checks if not math.isnan(check.tightness)]
    tightness = max(ratios, default=math.nan)
    return Score(sheet.ending, sheet.gap, sheet.error, checks, sheet.floors, verdict, tightness)


class _Watched:
    """The constants of a row, noting whether a bound reads what the run measured or reported."""

    def __init__(self, evidence: RunData, row: int) -> None:
        self._evidence, self._constants = evidence, RowConstants(evidence, row)
        self.has_read_the_run = False

    def __getattr__(self, name: str) -> Any:
        is_reported = name in self._evidence.trace.numbers and name not in self._evidence.truths
        self.has_read_the_run |= is_reported or name in ("measured", "largest")
        return getattr(self._constants, name)


def senses_of(case: Case, score: Score) -> list[BoundKind]:
    """Return the sense of each of the method's guarantees."""
    evidence = RunData(case.job, case.judge, case.recording.trace, score.gap)
    return [
        BoundKind(
            guarantee.in_expectation, guarantee.best_so_far, _reads_the_run(guarantee, evidence, check.bound)
        )
        for guarantee, check in zip(case.job.choice.method.guarantees, score.checks, strict=True)
    ]


def _reads_the_run(guarantee: Guarantee, evidence: RunData, bound: list[float]) -> bool:
    """Evaluate the bound again where it first, halfway and last says something."""
    stated = np.flatnonzero(~np.isnan(bound)).tolist()
    for row in {stated[0], stated[len(stated) // 2], stated[-1]} if stated else ():
        watched = _Watched(evidence, row)
        with suppress(Exception), np.errstate(all="ignore"):  # scoring reports a bound that raises
            guarantee.bound(evidence.trace.iteration[row], cast(Constants, watched))
        if watched.has_read_the_run:
            return True
    return False
