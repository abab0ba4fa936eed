"""Turns the trace buffer of a finished or killed run into a `Recording`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optbench.contract.arrays import Vector
from optbench.instances.reference import Reference
from optbench.running.counting import FROM_CHILD
from optbench.running.driver import ChildResult
from optbench.running.inputs import Input
from optbench.running.job import Job
from optbench.running.resisting import is_resisting, measured_on_revealed
from optbench.running.stopwatch import import_seconds, readings
from optbench.running.trace_buffer import CALLED_FROM_CHILD, COUNTS, ORACLE_SECONDS, TraceBuffer
from optbench.running.trace_rows import COUNTERS, ITERATION, SECONDS, Layout, read_rows
from optbench.storage.records import Effort, Recording, Status, Termination, Trace

_NOTABLE_SHARE = 0.1


@dataclass(frozen=True)
class Finished:
    """A job with its recording.

    Attributes:
        job: What was run.
        recording: What happened.
        revealed: For a resisting oracle, the reference to score the run against.
        imported: As in `ChildResult`.
        out_of_memory: As in `ChildResult`.
        place: The machine and the library versions.
        inputs: The stamps of the files that the run used, by path.
    """

    job: Job
    recording: Recording
    revealed: Reference | None = None
    imported: tuple[str, ...] = ()
    out_of_memory: bool = False
    place: Mapping[str, Any] = field(default_factory=dict)
    inputs: Mapping[str, str] = field(default_factory=dict)


def not_started(termination: Termination) -> Recording:
    """Return the recording of a run that did not start."""
    return Recording(termination, Effort(0, {}, math.nan, math.nan, math.nan), Trace())


def read_out(job: Job, buffer: TraceBuffer, otherwise: Termination, now: float) -> Finished:
    """Read the buffer. A run that left no `ChildResult` gets the termination `otherwise`, at time `now`."""
    entries = [ChildResult(otherwise, readings(buffer, now)), *buffer.entries()]
    result = [entry for entry in entries if isinstance(entry, ChildResult)][-1]
    if result.termination.status is Status.SKIPPED:
        return Finished(job, not_started(result.termination), imported=result.imported)
    trace = _trace(job, buffer, [entry for entry in entries if isinstance(entry, Layout)])
    counts = [int(calls) for calls in buffer.counters[COUNTS:]]
    calls, cost = dict(zip(job.prices, counts, strict=True)), _costs(job.prices, np.array([counts]))[0]
    effort = Effort(trace.iteration[-1] if trace.iteration else 0, calls, cost, *result.seconds)
    better = None if result.better_point is None else result.better_point.ravel().tolist()
    recording, revealed = (
        Recording(_explained(result.termination, job, buffer, now), effort, trace, better),
        None,
    )
    if is_resisting(job):
        recording, revealed = measured_on_revealed(job, recording, result.revealed)
    inputs = dict(entry for entry in entries if isinstance(entry, Input))
    return Finished(job, recording, revealed, result.imported, result.out_of_memory, inputs=inputs)


def _explained(termination: Termination, job: Job, buffer: TraceBuffer, now: float) -> Termination:
    """Add the causes that only the buffer's header shows."""
    if buffer.header[CALLED_FROM_CHILD]:
        return Termination(Status.FAILED, FROM_CHILD)
    seconds = min(import_seconds(buffer, now), job.settings.timeout)
    if termination.status is Status.TIMEOUT and seconds > _NOTABLE_SHARE * job.settings.timeout:
        return replace(termination, reason=f"{termination.reason} Imports took {seconds:.2g} s of it.")
    return termination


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


def _costs(prices: Mapping[str, float], counts: Vector) -> list[float]:
    """A method with no oracle reads the data directly, so its cost is unknown, not zero."""
    costs = np.full(len(counts), 0.0 if prices else math.nan)
    for price, calls in zip(prices.values(), counts.T, strict=True):
        costs += price * calls
    return list(costs.tolist())
