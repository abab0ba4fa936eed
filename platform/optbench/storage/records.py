"""What is kept of a run. These classes are the layout of a run file, so a change needs a new format."""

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
        """Whether the run settled the problem."""
        return self in (Status.SOLVED, Status.INFEASIBLE, Status.UNBOUNDED)


class Verdict(StrEnum):
    """What became of a guarantee. Of several, a run takes the first in this order."""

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
    """What a run had spent at its end. The cost is NaN for a method that uses no oracle."""

    iterations: int
    calls: dict[str, int]
    cost: float
    seconds: float
    oracle_seconds: float


@dataclass(frozen=True)
class Trace:
    """Columns with an entry for each recorded iteration, the start first.

    Values are those of the minimization. A named number is NaN where the step did not give it.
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
    """What happened in a run, before it is scored.

    Attributes:
        ending: As it was seen during the run.
        effort: At the end, which may be in the middle of an iteration.
        trace: The curve.
        better_point: The run's best point, flattened, if it beat an estimated optimum.
    """

    ending: Termination
    effort: Effort
    trace: Trace
    better_point: list[float] | None = None


@dataclass(frozen=True)
class GuaranteeCheck:
    """One guarantee against one run. `bound` follows the trace, with NaN where the theorem says nothing."""

    statement: str
    source: str
    measure: str
    verdict: Verdict
    reason: str
    tightness: float
    bound: list[float]


@dataclass(frozen=True)
class LowerBoundCheck:
    """One of the instance's lower bounds against a run that it binds.

    `bound` follows the trace, with NaN outside the valid range; `closest` is the smallest measured/bound.
    """

    statement: str
    source: str
    measure: str
    beaten: bool
    closest: float
    bound: list[float]


@dataclass(frozen=True)
class Score:
    """A recording judged against the final optimum. `gap` and `error` follow the trace."""

    ending: Termination
    gap: list[float]
    error: list[float]
    checks: list[GuaranteeCheck]
    floors: list[LowerBoundCheck]
    guarantee: Verdict
    tightness: float


@dataclass(frozen=True)
class ProblemInfo:
    """What is shown of a problem. The optimum is that of the minimization, and NaN unless it is a number."""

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
    """The times of a solved run that was made again. They are infinite if it then fell short.

    `curve` is `seconds` along the trace, and is empty unless the same iterations were recorded.
    """

    seconds: float
    oracle_seconds: float
    curve: list[float]


@dataclass(frozen=True)
class BoundKind:
    """In what sense a guarantee bounds its measure.

    A bound is `a_posteriori` if it reads what the run measured or reported, and so follows the run.
    """

    in_expectation: bool
    best_so_far: bool
    a_posteriori: bool


@dataclass(frozen=True)
class Run:
    """One method on one problem with one seed.

    Attributes:
        key: A digest of everything that the recording depends on; None if the run cannot be reused.
        series: A digest that the seeds of one method on one problem share, and no other runs.
        code: A digest of the method's code, or None if that is not known.
        fingerprint: A digest of the problem's numbers and optimum, which tells apart two with one label.
        problem: The problem.
        method: The method's name with its given parameters.
        family: The method's plugin.
        parameters: All of the method's parameters.
        seed: None unless the method or the oracle is random.
        settings: Its limits.
        environment: The versions and the machine that made the recording, when, and by which command.
        recording: What happened.
        repeats: Its further timings.
        score: What it amounts to.
        senses: One for each of the score's checks.
        resolution: For each measure, the level below which it is rounding or the uncertainty of the optimum.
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
        """How it ended."""
        return self.score.ending.status

    @property
    def is_faulty(self) -> bool:
        """Whether it failed or violated a guarantee."""
        return self.status is Status.FAILED or self.score.guarantee is Verdict.VIOLATED

    @property
    def timings(self) -> list[float]:
        """The wall time of each time that it was made."""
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
