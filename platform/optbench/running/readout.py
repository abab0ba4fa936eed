"""Turns the journal of a finished or killed run into a recording."""

import math
import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optbench.contract.arrays import Vector
from optbench.instances.reference import Judge
from optbench.running.driver import ChildResult
from optbench.running.job import Job
from optbench.running.stopwatch import readings
from optbench.running.trace_buffer import COUNTS, ORACLE_SECONDS, TraceBuffer
from optbench.running.trace_rows import COUNTERS, ITERATION, SECONDS, Layout, read_rows
from optbench.storage.records import Effort, Recording, Status, Termination, Trace


@dataclass(frozen=True)
class Finished:
    """A job with its recording, the judge of a revealed problem, what it imported, and where it was made."""

    job: Job
    recording: Recording
    revealed: Judge | None = None
    imported: tuple[str, ...] = ()
    place: Mapping[str, Any] = field(default_factory=dict)


def unmade(ending: Termination) -> Recording:
    """Return the recording of a run that did not start."""
    return Recording(ending, Effort(0, {}, math.nan, math.nan, math.nan), Trace())


def read_out(job: Job, buffer: TraceBuffer, otherwise: Termination, now: float) -> Finished:
    """Read the journal. A run that left no outcome gets the given ending, and ended `now`."""
    entries = [ChildResult(otherwise, readings(buffer, now)), *buffer.entries()]
    outcome = [entry for entry in entries if isinstance(entry, ChildResult)][-1]
    ending, revealed = outcome.ending, None
    if ending.status is Status.SKIPPED:
        return Finished(job, unmade(ending), imported=outcome.imported)
    trace = _trace(job, buffer, [entry for entry in entries if isinstance(entry, Layout)])
    counts, seconds = [int(calls) for calls in buffer.counters[COUNTS:]], outcome.seconds
    if outcome.revelation is not None:
        revealed = pickle.loads(outcome.revelation.judge)
        rows = [outcome.revelation.measures[k] for k in trace.iteration]
        trace = replace(trace, measures={name: [row[name] for row in rows] for name in next(iter(rows), ())})
        # The revealed problem agrees with every answer, so the run is cut where it would have been stopped.
        for index, row in enumerate(rows):
            is_scored = ending.status is not Status.FAILED and not math.isnan(row["value"])
            if is_scored and (earlier := revealed.ending(row)):
                trace, ending = _first_rows(trace, index + 1), earlier
                counts = [column[-1] for column in trace.calls.values()]
                seconds = trace.seconds[-1], trace.oracle_seconds[-1]
                break
    elif job.instance.problem.reveal is not None and trace.iteration:
        trace = replace(trace, measures={"value": [math.nan] * len(trace.iteration)})
    calls, cost = dict(zip(job.prices, counts, strict=True)), _costs(job.prices, np.array([counts]))[0]
    effort = Effort(trace.iteration[-1] if trace.iteration else 0, calls, cost, *seconds)
    better = None if outcome.better_point is None else outcome.better_point.ravel().tolist()
    return Finished(job, Recording(ending, effort, trace, better), revealed, outcome.imported)


def _trace(job: Job, buffer: TraceBuffer, layouts: Sequence[Layout]) -> Trace:
    if not buffer.numbers_written:
        return Trace(calls={kind: [] for kind in job.prices})
    table, (_, measures, numbers) = read_rows(buffer, layouts), layouts[-1]
    counts, further = np.hsplit(table[:, COUNTERS + COUNTS :], [len(job.prices)])
    measured, named = np.hsplit(further, [len(measures)])
    return Trace(
        iteration=table[:, ITERATION].astype(np.int64).tolist(),
        cost=_costs(job.prices, counts),
        seconds=table[:, SECONDS].tolist(),
        oracle_seconds=np.minimum(table[:, COUNTERS + ORACLE_SECONDS], table[:, SECONDS]).tolist(),
        calls=dict(zip(job.prices, counts.T.astype(np.int64).tolist(), strict=True)),
        measures=dict(zip(measures, measured.T.tolist(), strict=True)),
        numbers=dict(zip(numbers, named.T.tolist(), strict=True)),
    )


def _first_rows(trace: Trace, rows: int) -> Trace:
    def cut(columns: Any) -> Any:
        return columns[:rows] if isinstance(columns, list) else {name: cut(c) for name, c in columns.items()}

    return Trace(**cut(vars(trace)))


def _costs(prices: Mapping[str, float], counts: Vector) -> list[float]:
    """A method with no oracle reads the data directly, so its cost is unknown, not zero."""
    costs = np.full(len(counts), 0.0 if prices else math.nan)
    for price, calls in zip(prices.values(), counts.T, strict=True):
        costs += price * calls
    return list(costs.tolist())
