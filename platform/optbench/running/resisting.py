"""Runs on a resisting oracle, which chooses its function while it answers (`Problem.reveal`).

Nothing can be measured during such a run, so the recorder keeps the iterates. After the run, `reveal` gets a
problem that agrees with every answer and measures them on it. The host then calls `measured_on_revealed`.
"""

import math
import pickle
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import cloudpickle
import numpy as np

from optbench.contract.arrays import Vector
from optbench.instances.measures import measures_of
from optbench.instances.reference import Reference
from optbench.running.job import Job
from optbench.storage.records import Effort, Recording, Status, Trace


@dataclass(frozen=True)
class RevealedProblem:
    """The pickled `Reference` of the revealed problem, and the measures of each recorded iteration on it."""

    reference: bytes
    measures: dict[int, dict[str, float]]


def is_resisting(job: Job) -> bool:
    """Tell whether the job's problem is fixed only after the run."""
    return job.instance.problem.reveal is not None


def reveal(job: Job, iterates: Mapping[int, Vector]) -> RevealedProblem:
    """Fix the problem and measure the iterates. Only the run's process has the oracle's state."""
    assert job.instance.problem.reveal is not None
    finite = {k: x for k, x in iterates.items() if np.isfinite(x).all()}
    reference = Reference.of(job.instance.problem.reveal(list(finite.values())))
    measures = measures_of(reference.problem, gradient_norm=job.records_gradient_norm)
    measured = {
        k: {name: f(x) if k in finite else math.nan for name, f in measures.items()}
        for k, x in iterates.items()
    }
    return RevealedProblem(cloudpickle.dumps(reference), measured)


def measured_on_revealed(
    job: Job, recording: Recording, revealed: RevealedProblem | None
) -> tuple[Recording, Reference | None]:
    """Return the recording with its measures filled in, and the reference to score it against.

    The revealed problem agrees with every answer, so the run is cut where it would have been stopped. A run
    that was killed revealed nothing, and its values are NaN.
    """
    trace = recording.trace
    if revealed is None:
        unknown = {"value": [math.nan] * len(trace.iteration)} if trace.iteration else {}
        return replace(recording, trace=replace(trace, measures=unknown)), None
    reference: Reference = pickle.loads(revealed.reference)
    stopping, rows = (
        replace(job.stopping, reference=reference),
        [revealed.measures[k] for k in trace.iteration],
    )
    trace = replace(trace, measures={name: [row[name] for row in rows] for name in next(iter(rows), ())})
    if recording.ending.status is not Status.FAILED:
        for index, row in enumerate(rows):
            if not math.isnan(row["value"]) and (termination := stopping.at_point(row)):
                cut = _first_rows(trace, index + 1)
                return Recording(termination, _effort_at_end(cut), cut), reference
    return replace(recording, trace=trace), reference


def _first_rows(trace: Trace, rows: int) -> Trace:
    def cut(columns: Any) -> Any:
        return columns[:rows] if isinstance(columns, list) else {name: cut(c) for name, c in columns.items()}

    return Trace(**cut(vars(trace)))


def _effort_at_end(trace: Trace) -> Effort:
    calls = {kind: column[-1] for kind, column in trace.calls.items()}
    return Effort(trace.iteration[-1], calls, trace.cost[-1], trace.seconds[-1], trace.oracle_seconds[-1])
