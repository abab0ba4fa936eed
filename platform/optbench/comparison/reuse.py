"""Decides whether a stored run with the right key is still valid.

The key (`cache_keys`) covers what can be known before a run. This module tests the rest: the files that the
run read, the optimum at which it was stopped, and whether its first iterations repeat.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from optbench.instances.measures import FEASIBLE
from optbench.instances.reference import Reference
from optbench.running.inputs import changed_inputs, has_output
from optbench.running.job import Job
from optbench.storage.records import Recording, Run, Status

_REPLAYED_ITERATIONS = 5


def is_outdated(run: Run, job: Job, named_files: Iterable[str]) -> bool:
    """Tell whether the job's run may now differ from the stored one. See `Keys.named_files`."""
    inputs = run.environment.get("inputs", {})
    if run.status is Status.SKIPPED:  # the reason may lie outside the key, and asking again costs little
        return run.recording.ending.reason != job.why_inapplicable and job.has_user_code
    if job.why_inapplicable is not None or changed_inputs(inputs) or has_output(inputs):
        return True
    if any(path not in inputs for path in named_files):  # the file is new
        return True
    return depends_on_old_optimum(run, job, job.instance.reference)


def depends_on_old_optimum(run: Run, job: Job, reference: Reference) -> bool:
    """Tell whether the run was stopped, or its method or its measures were set, by an f* that has changed."""
    if has_moved(run, reference):
        return True
    if run.recording.ending.status is not Status.SOLVED:
        return False
    now = replace(job.stopping, reference=reference).at_point(run.recording.trace.measured(-1))
    return now is None


def has_moved(run: Run, reference: Reference) -> bool:
    """Tell whether f* differs by more than rounding from the run's, or is now accurate enough to reach."""
    old = run.problem
    if math.isnan(old.optimum) or math.isnan(reference.f_star):
        return math.isnan(old.optimum) != math.isnan(reference.f_star)
    was_too_coarse = old.optimum_accuracy > max(run.settings.target(old.scale), 2 * reference.accuracy)
    is_sharper = run.settings.has_target and was_too_coarse
    return is_sharper or abs(old.optimum - reference.f_star) > FEASIBLE * reference.scale


def replay_of(run: Run, job: Job) -> Job | None:
    """Return the job that repeats the run's first iterations, if the run may depend on more than is known."""
    iterations = min(run.recording.effort.iterations, _REPLAYED_ITERATIONS)
    return replace(job, stop_after=iterations) if job.has_user_code and iterations else None


def is_repeated(replay: Recording, stored: Recording) -> bool:
    """Tell whether a replay made the same calls, and reached the same values, as the stored run."""
    rows = min(stored.effort.iterations, _REPLAYED_ITERATIONS) + 1

    def columns(recording: Recording) -> str:
        trace = recording.trace
        parts: list[Sequence[float]] = [
            trace.iteration,
            trace.measures.get("value", []),
            *trace.calls.values(),
        ]
        return repr([column[:rows] for column in parts])  # repr makes NaN equal NaN

    return columns(replay) == columns(stored)
