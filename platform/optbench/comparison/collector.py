"""Scores and stores each run as it arrives, and settles the scores that depend on other runs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from optbench.comparison.cache_keys import fingerprint
from optbench.comparison.planning import Planned
from optbench.comparison.progress import Progress
from optbench.comparison.spill import SpillBuffer, take
from optbench.instances.instance import Instance
from optbench.instances.reference import Judge
from optbench.instances.resolution import Resolution
from optbench.running.job import Job
from optbench.scoring.score import Case, score, senses_of
from optbench.storage.encoding import encode
from optbench.storage.environment import hardware
from optbench.storage.folder import Store
from optbench.storage.records import Recording, Repeat, Run, Score, Status

_MANY = 200
"""From this many runs on, the finished ones are shelved until all are made."""


class _Entry:
    """A run, the truth that it was scored against, and its file."""

    def __init__(self, job: Job, judge: Judge, run: Run, path: Path | None) -> None:
        self.job, self.judge, self.path, self.is_saved = job, judge, path, False
        self._run: Run | memoryview = run

    @property
    def run(self) -> Run:
        if isinstance(self._run, memoryview):
            self._run = take(self._run)
        return self._run

    @run.setter
    def run(self, run: Run) -> None:
        self._run, self.is_saved = run, False

    def shelve(self, shelf: SpillBuffer) -> None:
        self._run = shelf.put(self.run)


class RunCollector:
    """The runs of one comparison."""

    def __init__(self, planned: Sequence[Planned], store: Store | None, progress: Progress) -> None:
        self._planned = {item.job: item for item in planned}
        self._store, self._progress = store, progress
        self._entries: dict[Job, _Entry] = {}
        self._shelf = SpillBuffer()
        self._resolution = cache(Resolution)
        self._fingerprint = cache(fingerprint)

    def __len__(self) -> int:
        return len(self._entries)

    def reuse(self, job: Job) -> bool:
        """Take the job's recording from the store, if a valid one is there."""
        key = self._planned[job].key
        found = self._store.take(key, self._progress.notice) if self._store and key else None
        if found is not None:
            stored, path = found
            entry = self._enter(job, stored.recording, job.instance.judge, stored.environment, path)
            entry.run = replace(entry.run, repeats=stored.repeats)
            self._set_aside(entry)
        return found is not None

    def add(
        self, job: Job, recording: Recording, environment: dict[str, Any], revealed: Judge | None = None
    ) -> None:
        """Score a new recording and store it."""
        entry = self._enter(job, recording, revealed or job.instance.judge, environment, None)
        self._save(entry)
        self._set_aside(entry)

    def timed_less_than(self, times: int, may_use: Callable[[Mapping[str, Any]], bool]) -> list[Job]:
        """Return the solved jobs that have fewer timings, and whose machine may be at hand."""
        short = {
            job: entry.run
            for job, entry in self._entries.items()
            if entry.run.status.is_answer and len(entry.run.timings) < times
        }
        here = [job for job, run in short.items() if may_use(run.environment)]
        if len(here) < len(short):
            self._progress.notice("Stored runs that were made on another machine are not timed again.")
        return here

    def add_repeat(self, job: Job, recording: Recording, place: Mapping[str, Any]) -> None:
        """Add the times of a run that was made again, and store them."""
        entry = self._entries[job]
        run, effort, trace = entry.run, recording.effort, recording.trace
        if hardware(place) != hardware(run.environment):
            self._progress.notice("Repeats that fell to other hardware than their run's are left out.")
            return
        if recording.ending.status.is_answer:
            is_same = trace.iteration == run.recording.trace.iteration
            repeat = Repeat(effort.seconds, effort.oracle_seconds, trace.seconds if is_same else [])
        else:
            repeat = Repeat(math.inf, math.inf, [])
            self._progress.notice(
                f"A repeat of {run.method} on {run.problem.label} fell short, and counts as infinitely slow. "
                + recording.ending.reason
            )
        entry.run = replace(run, repeats=[*run.repeats, repeat])
        self._save(entry)

    @property
    def files(self) -> list[str]:
        """The names of the run files, as planned."""
        entries = (self._entries[job] for job in self._planned if job in self._entries)
        return [entry.path.name for entry in entries if entry.path]

    def finalize(self) -> list[Run]:
        """Lower any estimate that a run has beaten, judge over the seeds, and return the runs as planned."""
        entries = [self._entries[job] for job in self._planned if job in self._entries]
        groups: dict[Instance, dict[str, list[_Entry]]] = {}
        for entry in entries:
            job = entry.job
            groups.setdefault(job.instance, {}).setdefault(job.choice.label, []).append(entry)
        for instance, by_method in groups.items():
            lowered = self._lowered(instance, [entry for seeds in by_method.values() for entry in seeds])
            for seeds in by_method.values():
                guarantees = seeds[0].job.choice.method.guarantees
                if lowered or (len(seeds) > 1 and any(theorem.in_expectation for theorem in guarantees)):
                    self._score_again(seeds, lowered)
        for entry in entries:
            self._save(entry)
        return [entry.run for entry in entries]

    def _save(self, entry: _Entry) -> None:
        if self._store and not entry.is_saved:
            entry.path, entry.is_saved = self._store.save(entry.run, entry.path), True

    def _set_aside(self, entry: _Entry) -> None:
        if len(self._planned) >= _MANY:
            entry.shelve(self._shelf)

    def _case(self, job: Job, recording: Recording, judge: Judge) -> Case:
        return Case(job, recording, judge, self._resolution(judge))

    def _enter(
        self, job: Job, recording: Recording, judge: Judge, environment: dict[str, Any], path: Path | None
    ) -> _Entry:
        case, choice = self._case(job, recording, judge), job.choice
        scored = score([case])[0]
        run = Run(
            key=self._planned[job].key,
            series=self._planned[job].series,
            code=self._planned[job].code,
            fingerprint=self._fingerprint(job.instance, job.instance.judge.f_star),
            problem=job.instance.facts(judge),
            method=choice.label,
            family=choice.family,
            parameters=encode(dict(choice.parameters)),
            seed=job.seed,
            settings=judge.settings,
            environment=environment,
            recording=recording,
            repeats=[],
            score=scored,
            senses=senses_of(case, scored),
            resolution=_levels(case, scored),
        )
        entry = self._entries[job] = _Entry(job, judge, run, path)
        return entry

    def _score_again(self, seeds: Sequence[_Entry], lowered: Judge | None) -> None:
        cases = [self._case(entry.job, entry.run.recording, lowered or entry.judge) for entry in seeds]
        scores: list[Score] = score(cases)
        for entry, case, scored in zip(seeds, cases, scores, strict=True):
            entry.run = replace(entry.run, problem=case.job.instance.facts(case.judge), score=scored)
            if lowered:
                changed = self._fingerprint(case.job.instance, lowered.f_star)
                entry.run = replace(entry.run, fingerprint=changed, resolution=_levels(case, scored))

    def _lowered(self, instance: Instance, entries: Sequence[_Entry]) -> Judge | None:
        judge = instance.judge
        if judge.optimum is None or judge.optimum.kind != "estimated" or instance.problem.reveal:
            return None
        better = [
            (measured["value"], entry)
            for entry in entries
            if entry.run.status is not Status.DIVERGED and any(gap < 0 for gap in entry.run.score.gap)
            for measured in map(entry.run.recording.trace.measured, range(len(entry.run.score.gap)))
            if judge.beats_estimate(measured)
        ]
        if not better:
            return None
        value, best = min(better, key=lambda pair: pair[0])
        point = best.run.recording.better_point
        lowered = judge.lowered(
            value, None if point is None else np.reshape(point, judge.problem.start.shape)
        )
        self._progress.notice(
            f"On {instance.choice.label}, {best.run.method} beat the estimate of f* by "
            f"{judge.f_star - value:.2g}, so all runs on it were scored again."
        )
        return lowered


def _levels(case: Case, scored: Score) -> dict[str, float]:
    """Return the resolution of each measure, and of each named number that a theorem is about."""
    trace = case.recording.trace
    if not trace.iteration:
        return {}
    bounded = {check.measure for check in scored.checks} | {floor.measure for floor in scored.floors}
    numbers = {name: column for name, column in trace.numbers.items() if name in bounded}
    columns = {**numbers, "gap": scored.gap, **trace.measures}
    return {name: case.resolution.of(name, column) for name, column in columns.items() if name != "value"}
