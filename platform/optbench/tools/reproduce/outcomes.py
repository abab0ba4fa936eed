"""Decides whether each claim of a study is reproduced, is refuted or differs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from optbench.catalog.registry import Entry
from optbench.contract.messages import describe_exception
from optbench.contract.study import Study
from optbench.kit.studies.claims import Claim
from optbench.kit.studies.series import Measurement, Samples, Series
from optbench.kit.studies.trials import Trials
from optbench.storage.records import Run, Status, Verdict

_INVALID_STATUSES = (Status.FAILED, Status.SKIPPED, Status.TIMEOUT)


class ClaimStatus(StrEnum):
    """The outcome of a claim. A study's outcome is the first in this order that one of its claims has."""

    DIFFERS = "differs"
    REFUTED = "refuted"
    REPRODUCED = "reproduced"


@dataclass(frozen=True)
class ClaimResult:
    """A claim with its measured value.

    A claim without a criterion has no outcome, unless its value could not be measured: then it differs.
    """

    claim: Claim
    measured: Measurement
    outcome: ClaimStatus | None


@dataclass(frozen=True)
class StudyResult:
    """The result of running a study.

    Attributes:
        entry: The study.
        reduced: What was left out because --full was not given, or an empty string.
        faults: The reasons, if any, why the measured values cannot be trusted.
        results: One for each claim.
        samples: The values of every series that the claims use.
        commands: The `bench compare` commands that repeat the runs. Runs that differ in seed share one.
        runs: The number of runs.
        seconds: The wall time.
    """

    entry: Entry[Study]
    reduced: str
    faults: Sequence[str]
    results: Sequence[ClaimResult] = ()
    samples: Mapping[Series, Samples] = field(default_factory=dict)
    commands: Sequence[str] = ()
    runs: int = 0
    seconds: float = 0.0

    @property
    def outcome(self) -> ClaimStatus:
        """The study's outcome. A study differs if it has a fault or tests nothing."""
        outcomes = [result.outcome for result in self.results if result.outcome and not self.faults]
        return min(outcomes, key=list(ClaimStatus).index, default=ClaimStatus.DIFFERS)


def run_faults(runs: Sequence[Run]) -> list[str]:
    """Describe each method's first run that failed, was skipped, timed out or contradicted a theorem."""
    faults: dict[str, str] = {}
    for run in runs:
        for fault in _faults_of(run):
            faults.setdefault(run.method, f"{run.method} on {run.problem.label} {fault}")
    return list(faults.values())


def _faults_of(run: Run) -> Iterator[str]:
    if run.status in _INVALID_STATUSES:
        yield f"ended as {run.status}. {run.score.ending.reason}"
    for check in run.score.checks:
        if check.verdict is Verdict.VIOLATED:
            yield f"violated {check.statement or 'its guarantee'}. {check.reason}"
    for lower in run.score.floors:
        if lower.beaten:
            yield f"beat the lower bound {lower.statement}."


def assess(
    claims: Sequence[Claim], trials: Trials
) -> tuple[list[ClaimResult], dict[Series, Samples], list[str]]:
    """Return the claims' results, the values of every series that they depend on, and any error messages."""
    results, samples, faults = [], dict[Series, Samples](), []

    def gather(series: Series) -> Samples:
        for source in series.sources:
            gather(source)
        if series not in samples:
            samples[series] = series.compute(trials)
        return samples[series]

    for claim in claims:
        try:
            with np.errstate(all="ignore"):
                measured = claim.estimate.read(gather(claim.estimate.series))
        except Exception as error:
            measured = Measurement(math.nan, math.nan, math.nan)
            faults.append(f"The {claim.text} cannot be computed: {describe_exception(error)}")
        results.append(ClaimResult(claim, measured, _outcome(claim, measured)))
    return results, samples, faults


def _outcome(claim: Claim, measured: Measurement) -> ClaimStatus | None:
    if claim.criterion is None:
        return ClaimStatus.DIFFERS if math.isnan(measured.value) else None
    is_met = claim.criterion.is_met_by(measured)
    if claim.instead is None:
        return ClaimStatus.REPRODUCED if is_met else ClaimStatus.DIFFERS
    # A broken method would miss the criterion too, so a refutation must also match the corrected value.
    return ClaimStatus.REFUTED if not is_met and claim.instead.is_met_by(measured) else ClaimStatus.DIFFERS
