"""Scores and stores each run as it finishes. A final pass scores again what depends on other runs."""

import math
from collections.abc import Callable, Mapping, MutableMapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from optbench.comparison.cache_keys import fingerprint
from optbench.comparison.planning import Planned
from optbench.comparison.progress import Progress
from optbench.comparison.spill import SpillBuffer
from optbench.contract.vocabulary import Unresolved
from optbench.instances.instance import Instance
from optbench.instances.reference import Reference
from optbench.instances.resolution import Resolution
from optbench.running.job import Job
from optbench.running.readout import Finished
from optbench.scoring.score import Case, score
from optbench.storage.encoding import encode
from optbench.storage.environment import environment, hardware
from optbench.storage.folder import Store
from optbench.storage.grouping import grouped
from optbench.storage.records import Recording, Repeat, Run, Status

_MANY = 200
"""A comparison of this many runs keeps the finished ones in a `SpillBuffer`."""


class RunCollector:
    """The runs of one comparison.

    Attributes:
        unresolved: For each job, the names that its guarantees read and that the run did not have.
    """

    def __init__(self, planned: Sequence[Planned], store: Store | None, progress: Progress) -> None:
        self._planned = {item.job: item for item in planned}
        self._store, self._progress = store, progress
        self._runs: MutableMapping[Job, Run] = SpillBuffer() if len(planned) >= _MANY else {}
        self._revealed: dict[Job, Reference] = {}
        self._paths: dict[Job, Path] = {}
        self._unsaved: set[Job] = set()
        self._resolution = cache(Resolution)
        self._fingerprint = cache(fingerprint)
        self.unresolved: dict[Job, frozenset[Unresolved]] = {}

    def __len__(self) -> int:
        return len(self._runs)

    @property
    def files(self) -> list[str]:
        """The names of the run files, in the planned order."""
        return [self._paths[job].name for job in self._planned if job in self._paths]

    def reuse(self, job: Job) -> bool:
        """Take the job's recording from the store and score it. Return False if no valid one is stored."""
        key = self._planned[job].key
        found = self._store.take(key, self._progress.notice) if self._store and key else None
        if found is None:
            return False
        stored, self._paths[job] = found
        self._runs[job] = replace(
            self._scored(job, stored.recording, stored.environment), repeats=stored.repeats
        )
        self._unsaved.add(job)  # its file keeps the final score of the last comparison until `finalize`
        return True

    def add(self, finished: Finished) -> None:
        """Score a new recording and store it."""
        job = finished.job
        if finished.revealed:
            self._revealed[job] = finished.revealed
        versions = job.choice.plugin.versions if job.choice.plugin else {}
        made_with = environment(versions, self._planned[job].command, finished.place)
        self._runs[job] = self._saved(job, self._scored(job, finished.recording, made_with))

    def timed_less_than(self, times: int, may_use: Callable[[Mapping[str, Any]], bool]) -> list[Job]:
        """Return the solved jobs with fewer timings than this, leaving out those of another machine."""
        short = {
            job: run for job, run in self._runs.items() if run.status.is_answer and len(run.timings) < times
        }
        here = [job for job, run in short.items() if may_use(run.environment)]
        if len(here) < len(short):
            self._progress.notice("Stored runs from another machine are not timed again.")
        return here

    def add_repeat(self, finished: Finished) -> None:
        """Add the times of a repeated run, and store them."""
        job, recording = finished.job, finished.recording
        run, effort, trace = self._runs[job], recording.effort, recording.trace
        if hardware(finished.place) != hardware(run.environment):
            self._progress.notice("Repeats on other hardware than that of the first run are left out.")
            return
        if recording.ending.status.is_answer:
            is_same = trace.iteration == run.recording.trace.iteration
            repeat = Repeat(effort.seconds, effort.oracle_seconds, trace.seconds if is_same else [])
        else:
            repeat = Repeat(math.inf, math.inf, [])
            self._progress.notice(
                f"A repeat of {run.method} on {run.problem.label} was not solved, and counts as infinitely "
                f"slow. {recording.ending.reason}"
            )
        self._runs[job] = self._saved(job, replace(run, repeats=[*run.repeats, repeat]))

    def finalize(self) -> list[Run]:
        """Lower any estimate of f* that a run has beaten, and test bounds in expectation over the seeds.

        Return the runs in the planned order.
        """
        runs = {job: self._runs[job] for job in self._planned if job in self._runs}
        for instance, jobs in grouped(runs, lambda job: job.instance).items():
            lowered = self._lowered(instance, [runs[job] for job in jobs])
            for seeds in grouped(jobs, lambda job: (job.choice.label, job.settings)).values():
                in_expectation = any(theorem.in_expectation for theorem in seeds[0].choice.method.guarantees)
                if lowered or (len(seeds) > 1 and in_expectation):
                    runs |= self._scored_again({job: runs[job] for job in seeds}, lowered)
                    self._unsaved.update(seeds)
        return [self._saved(job, run) if job in self._unsaved else run for job, run in runs.items()]

    def _saved(self, job: Job, run: Run) -> Run:
        if self._store:
            self._paths[job] = self._store.save(run, self._paths.get(job))
        self._unsaved.discard(job)
        return run

    def _case(self, job: Job, recording: Recording, lowered: Reference | None = None) -> Case:
        reference = lowered or self._revealed.get(job, job.instance.reference)
        return Case(job, recording, reference, self._resolution(reference))

    def _scored(self, job: Job, recording: Recording, made_with: dict[str, Any]) -> Run:
        case, choice, planned = self._case(job, recording), job.choice, self._planned[job]
        [scored] = score([case])
        self.unresolved[job] = scored.unresolved
        return Run(
            key=planned.key,
            series=planned.series,
            code=planned.code,
            fingerprint=self._fingerprint(job.instance, job.instance.reference.f_star),
            problem=job.instance.info(case.reference),
            method=choice.label,
            family=choice.family,
            parameters=encode(dict(choice.parameters)),
            seed=job.seed,
            settings=job.settings,
            environment=made_with,
            recording=recording,
            repeats=[],
            score=scored.score,
            senses=scored.bound_kinds,
            resolution=scored.resolutions,
        )

    def _scored_again(self, seeds: Mapping[Job, Run], lowered: Reference | None) -> dict[Job, Run]:
        cases = [self._case(job, run.recording, lowered) for job, run in seeds.items()]
        return {
            job: replace(
                run,
                fingerprint=self._fingerprint(job.instance, (lowered or job.instance.reference).f_star),
                problem=job.instance.info(case.reference),
                score=scored.score,
                senses=scored.bound_kinds,
                resolution=scored.resolutions,
            )
            for (job, run), case, scored in zip(seeds.items(), cases, score(cases), strict=True)
        }

    def _lowered(self, instance: Instance, runs: Sequence[Run]) -> Reference | None:
        """Return a new reference if one of the runs beat the instance's estimate of f*."""
        reference = instance.reference
        if reference.optimum is None or reference.optimum.kind != "estimated" or instance.problem.reveal:
            return None
        better = [
            (measured["value"], run)
            for run in runs
            if run.status is not Status.DIVERGED and any(gap < 0 for gap in run.score.gap)
            for measured in map(run.recording.trace.measured, range(len(run.score.gap)))
            if reference.beats_estimate(measured)
        ]
        if not better:
            return None
        value, best = min(better, key=lambda pair: pair[0])
        point, shape = best.recording.better_point, reference.problem.start.shape
        self._progress.notice(
            f"On {instance.choice.label}, {best.method} beat the estimate of f* by "
            f"{reference.f_star - value:.2g}, so all runs on that problem were scored again."
        )
        return reference.lowered(value, None if point is None else np.reshape(point, shape))
