"""Decides what became of a study's claims."""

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

_UNSOUND = (Status.FAILED, Status.SKIPPED, Status.TIMEOUT)


class ClaimStatus(StrEnum):
    """What became of a claim. A study takes the first of its claims' in this order."""

    DIFFERS = "differs"
    REFUTED = "refuted"
    REPRODUCED = "reproduced"


@dataclass(frozen=True)
class ClaimResult:
    """A claim and its measured figure. A figure that is only shown has no outcome, unless it is missing."""

    claim: Claim
    measured: Measurement
    outcome: ClaimStatus | None


@dataclass(frozen=True)
class Reproduction:
    """A study that was carried out.

    Attributes:
        entry: The study.
        reduced: What was left out, if anything.
        faults: Why its figures cannot be trusted, if they cannot.
        findings: One for each claim.
        samples: The numbers of every series behind them.
        commands: A `bench compare` for each distinct run, but for its seeds.
        runs: How many there were.
        seconds: The wall time.
    """

    entry: Entry[Study]
    reduced: str
    faults: Sequence[str]
    findings: Sequence[ClaimResult] = ()
    samples: Mapping[Series, Samples] = field(default_factory=dict)
    commands: Sequence[str] = ()
    runs: int = 0
    seconds: float = 0.0

    @property
    def outcome(self) -> ClaimStatus:
        """A study with a fault differs, and so does one that tests nothing."""
        outcomes = [finding.outcome for finding in self.findings if finding.outcome and not self.faults]
        return min(outcomes, key=list(ClaimStatus).index, default=ClaimStatus.DIFFERS)


def run_faults(runs: Sequence[Run]) -> list[str]:
    """Name the runs that did not end by their counts, or that contradict a theorem: one for each method."""
    faults: dict[str, str] = {}
    for run in runs:
        for fault in _faults_of(run):
            faults.setdefault(run.method, f"{run.method} on {run.problem.label} {fault}")
    return list(faults.values())


def _faults_of(run: Run) -> Iterator[str]:
    if run.status in _UNSOUND:
        yield f"ended as {run.status}. {run.score.ending.reason}"
    for check in run.score.checks:
        if check.verdict is Verdict.VIOLATED:
            yield f"violated {check.statement or 'its guarantee'}. {check.reason}"
    for floor in run.score.floors:
        if floor.beaten:
            yield f"beat the lower bound {floor.statement}."


def assess(
    claims: Sequence[Claim], trials: Trials
) -> tuple[list[ClaimResult], dict[Series, Samples], list[str]]:
    """Return the findings, the numbers of their series and of those series' sources, and what went wrong."""
    findings, samples, faults = [], dict[Series, Samples](), []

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
            faults.append(f"The {claim.text} cannot be read: {describe_exception(error)}")
        findings.append(ClaimResult(claim, measured, _outcome(claim, measured)))
    return findings, samples, faults


def _outcome(claim: Claim, measured: Measurement) -> ClaimStatus | None:
    if claim.criterion is None:
        return ClaimStatus.DIFFERS if math.isnan(measured.value) else None
    is_met = claim.criterion.is_met_by(measured)
    if claim.instead is None:
        return ClaimStatus.REPRODUCED if is_met else ClaimStatus.DIFFERS
    # Failing is not enough to refute, since a broken method would do that.
    return ClaimStatus.REFUTED if not is_met and claim.instead.is_met_by(measured) else ClaimStatus.DIFFERS
