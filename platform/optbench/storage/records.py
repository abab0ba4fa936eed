"""The data stored for each run. Field names are the JSON keys of a run file: a change needs a new format."""

import statistics
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from optbench.storage.settings import Settings


class Status(StrEnum):
    """How a run ended."""

    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    BUDGET = "budget"
    TIMEOUT = "timeout"
    STOPPED = "stopped"
    DIVERGED = "diverged"
    FAILED = "failed"
    SKIPPED = "skipped"

    @property
    def is_answer(self) -> bool:
        """Whether the run solved the problem, or proved the problem infeasible or unbounded."""
        return self in (Status.SOLVED, Status.INFEASIBLE, Status.UNBOUNDED)


class Verdict(StrEnum):
    """The result of testing a guarantee. A run with several verdicts gets the first one in this order."""

    VIOLATED = "violated"
    HELD = "held"
    INCONCLUSIVE = "inconclusive"
    NOT_APPLICABLE = "not-applicable"
    NONE = "none"


@dataclass(frozen=True)
class Termination:
    """A status, and its reason in one sentence."""

    status: Status
    reason: str


@dataclass(frozen=True)
class Effort:
    """The iterations, calls, cost and time that a run used. The cost is NaN if the method uses no oracle."""

    iterations: int
    calls: dict[str, int]
    cost: float
    seconds: float
    oracle_seconds: float


@dataclass(frozen=True)
class Trace:
    """A run's history, as columns with one entry for each recorded iteration. The first entry is the start.

    Objective values are those of the minimization, even if the user's problem is a maximization. A named
    number is NaN where the step did not give that number.
    """

    iteration: list[int] = field(default_factory=list)
    cost: list[float] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    oracle_seconds: list[float] = field(default_factory=list)
    calls: dict[str, list[int]] = field(default_factory=dict)
    measures: dict[str, list[float]] = field(default_factory=dict)
    numbers: dict[str, list[float]] = field(default_factory=dict)

    def measured(self, row: int) -> dict[str, float]:
        """Return the measures of one row."""
        return {name: column[row] for name, column in self.measures.items()}


@dataclass(frozen=True)
class Recording:
    """What happened in a run, before scoring.

    Attributes:
        ending: The termination as determined during the run. Scoring may change it: see `Score.ending`.
        effort: The totals at the end of the run, which may be in the middle of an iteration.
        trace: The recorded iterations.
        better_point: The run's best iterate, flattened, if its value is below an estimated optimum.
    """

    ending: Termination
    effort: Effort
    trace: Trace
    better_point: list[float] | None = None


@dataclass(frozen=True)
class GuaranteeCheck:
    """The result of testing one guarantee on one run.

    `bound` has an entry for each row of the trace, with NaN where the bound is undefined. `tightness` is the
    largest ratio of the measure to the bound.
    """

    statement: str
    source: str
    measure: str
    verdict: Verdict
    reason: str
    tightness: float
    bound: list[float]


@dataclass(frozen=True)
class LowerBoundCheck:
    """The result of testing one lower bound on a run to which that bound applies.

    `bound` has an entry for each row of the trace, with NaN outside the valid range. `beaten` says that the
    measure fell below the bound. `closest` is the smallest ratio of the measure to the bound.
    """

    statement: str
    source: str
    measure: str
    beaten: bool
    closest: float
    bound: list[float]


@dataclass(frozen=True)
class Score:
    """The result of scoring a recording against the final value of f*.

    Attributes:
        ending: The final termination, which gives the run's status.
        gap: f − f* at each row of the trace.
        error: The error that `tol` is compared with, at each row of the trace.
        checks: The result for each of the method's guarantees.
        floors: The result for each of the problem's lower bounds that applies to the run.
        guarantee: The run's overall verdict: see `Verdict`.
        tightness: The largest tightness among the checks.
    """

    ending: Termination
    gap: list[float]
    error: list[float]
    checks: list[GuaranteeCheck]
    floors: list[LowerBoundCheck]
    guarantee: Verdict
    tightness: float


@dataclass(frozen=True)
class ProblemInfo:
    """The description of a problem that reports show.

    `optimum` is f* of the minimization, or NaN if f* is unknown or does not exist. `no_optimum` is
    "infeasible" or "unbounded" if f* does not exist, and otherwise None.
    """

    label: str
    dimension: int
    constants: dict[str, float]
    properties: list[str]
    optimum: float
    no_optimum: str | None
    optimum_kind: str | None
    optimum_accuracy: float
    optimum_basis: str
    initial_gap: float
    scale: float
    maximize: bool
    notes: list[str]


@dataclass(frozen=True)
class Repeat:
    """The times of one repetition of a solved run. They are infinite if the repetition was not solved.

    `curve` holds the repetition's seconds at each row of the trace. The list is empty unless the repetition
    recorded the same iterations as the first run.
    """

    seconds: float
    oracle_seconds: float
    curve: list[float]


@dataclass(frozen=True)
class BoundKind:
    """How a guarantee bounds its measure. `in_expectation` and `best_so_far` are as in `Guarantee`.

    A bound is `a_posteriori` if it reads numbers that the run measured or reported, and so is not known
    before the run.
    """

    in_expectation: bool
    best_so_far: bool
    a_posteriori: bool


@dataclass(frozen=True)
class Run:
    """One method on one problem with one seed.

    Attributes:
        key: A digest of everything that the recording depends on; None if the run cannot be reused.
        series: A digest shared by the seeds of one method on one problem, and by no other runs.
        code: A digest of the method's code, or None if the code is not known.
        fingerprint: A digest of the problem's numbers and optimum. It distinguishes two problems that have
            the same label.
        problem: The problem's description.
        method: The method's name, with the parameters that the user gave.
        family: The name of the method's plugin.
        parameters: All of the method's parameters, including defaults.
        seed: None unless the method or the oracle is random.
        settings: The run's tolerances and limits.
        environment: The library versions, the machine, the date and the command of the run.
        recording: The trace, the totals and the termination, before scoring.
        repeats: The times of the run's repetitions.
        score: The errors, the verdicts and the final status.
        senses: The kind of bound of each guarantee, in the order of `score.checks`.
        resolution: The rounding level of each measure. Smaller values are rounding error, or the error of f*.
    """

    key: str | None
    series: str
    code: str | None
    fingerprint: str
    problem: ProblemInfo
    method: str
    family: str
    parameters: dict[str, Any]
    seed: int | None
    settings: Settings
    environment: dict[str, Any]
    recording: Recording
    repeats: list[Repeat]
    score: Score
    senses: list[BoundKind]
    resolution: dict[str, float]

    @property
    def status(self) -> Status:
        """The run's final status."""
        return self.score.ending.status

    @property
    def is_faulty(self) -> bool:
        """Whether the run failed or violated a guarantee."""
        return self.status is Status.FAILED or self.score.guarantee is Verdict.VIOLATED

    @property
    def timings(self) -> list[float]:
        """The wall times of the run and of its repetitions."""
        return [self.recording.effort.seconds, *(repeat.seconds for repeat in self.repeats)]

    @property
    def seconds(self) -> float:
        """The median wall time."""
        return statistics.median(self.timings)

    @property
    def oracle_seconds(self) -> float:
        """The median wall time of the oracle calls."""
        first = self.recording.effort.oracle_seconds
        return statistics.median([first, *(repeat.oracle_seconds for repeat in self.repeats)])
