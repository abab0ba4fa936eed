"""Scores and stores each run as it finishes. A final pass scores again what depends on other runs."""

import math
from collections.abc import Callable, Mapping, MutableMapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from optbench.catalog.applicability import why_inapplicable
from optbench.comparison.cache_keys import fingerprint, package_versions
from optbench.comparison.optima import LowerValue, Proof, can_be_revised, evidence_in, revised
from optbench.comparison.planning import Planned
from optbench.comparison.progress import Progress
from optbench.comparison.reuse import depends_on_old_optimum, has_moved, is_outdated
from optbench.comparison.spill import SpillBuffer
from optbench.contract.vocabulary import Unresolved
from optbench.instances.instance import Instance
from optbench.instances.reference import Reference
from optbench.instances.resolution import Resolution
from optbench.running.inputs import are_traceable, changed_inputs
from optbench.running.job import Job
from optbench.running.readout import Finished
from optbench.scoring.score import Case, score
from optbench.storage.encoding import encode
from optbench.storage.environment import environment, hardware
from optbench.storage.folder import Store
from optbench.storage.grouping import grouped
from optbench.storage.records import Recording, Repeat, Run

_MANY = 200
"""A comparison of this many runs keeps the finished ones in a `SpillBuffer`."""


class RunCollector:
    """The runs of one comparison.

    When a run changes what is known of an optimum, the jobs on that problem that have no valid run are
    replaced by jobs on a revised instance.

    Attributes:
        reused: The jobs whose runs were taken from the store.
        unresolved: For each job, the names that its guarantees read and that the run did not have.
    """

    def __init__(self, planned: Sequence[Planned], store: Store | None, progress: Progress) -> None:
        self._planned = {item.job: item for item in planned}
        self._store, self._progress = store, progress
        self._runs: MutableMapping[Job, Run] = SpillBuffer() if len(planned) >= _MANY else {}
        self._paths: dict[Job, Path] = {}
        self._unsaved: set[Job] = set()
        self._references: dict[Job, Reference] = {}  # where that is not the reference of the job's instance
        self._latest = {job.instance: job.instance for job in self._planned}  # by the instance as planned
        self._evidence: dict[Instance, list[LowerValue | Proof]] = {}
        self._resolution = cache(Resolution)
        self._fingerprint = cache(fingerprint)
        self._versions = cache(package_versions)
        self.reused: set[Job] = set()
        self.unresolved: dict[Job, frozenset[Unresolved]] = {}

    def __len__(self) -> int:
        return len(self._runs)

    @property
    def missing(self) -> list[Job]:
        """The jobs that have no run yet."""
        return [job for job in self._planned if job not in self._runs]

    @property
    def files(self) -> list[str]:
        """The names of the run files, in the planned order."""
        return [self._paths[job].name for job in self._planned if job in self._paths]

    def recall_optima(self) -> None:
        """Revise the optima by every stored run on these problems, whatever its method and its limits."""
        for instance, code in {
            job.instance: item.problem_code for job, item in self._planned.items()
        }.items():
            if self._store and can_be_revised(instance.reference):
                is_known = instance.choice.is_built_in or code is not None
                for run in self._store.runs_on(instance.choice.label):
                    # The fingerprint probes only two points. A stored point is measured again in any case.
                    is_same_code = is_known and run.environment.get("problem_code") == code
                    can_be_trusted = is_same_code or run.recording.better_point is not None
                    if can_be_trusted and run.fingerprint == self._fingerprint(instance, run.problem.optimum):
                        self._take_evidence(instance, run)
        self.revise_optima()

    def stored(self, job: Job) -> tuple[Run, Path] | None:
        """Return a stored run of the job that is not known to be outdated, and its file."""
        key = self._planned[job].key
        while found := (self._store.take(key, self._progress.notice) if self._store and key else None):
            if not is_outdated(found[0], job, self._planned[job].named_files):
                return found
            inputs = found[0].environment.get("inputs", {})
            if are_traceable(inputs):
                for path in changed_inputs(inputs)[:1]:
                    self._progress.notice(
                        f"Stored runs that use {path} are made again, since it has changed."
                    )
            else:
                self._progress.notice(
                    "Stored runs that used another program, a connection or a database are made again, "
                    "since a change there cannot be seen."
                )
            self.retire(*found)
        return None

    def retire(self, run: Run, path: Path) -> None:
        """Keep an outdated run's file, but take away its key, so that it is never reused."""
        if self._store:
            self._store.save(replace(run, key=None), path)

    def reuse(self, job: Job, stored: Run, path: Path) -> None:
        """Take the job's recording from a stored run, and score it."""
        run = replace(self._scored(job, stored.recording, stored.environment), repeats=stored.repeats)
        self._runs[job], self._paths[job] = run, path
        self.reused.add(job)
        self._unsaved.add(job)  # its file keeps the final score of the last comparison until `finalize`

    def add(self, finished: Finished) -> None:
        """Score a new recording and store it."""
        job = finished.job
        if finished.revealed:
            self._references[job] = finished.revealed
        versions = self._versions(job.choice.plugin, job.packages)
        made_with = environment(versions, self._planned[job].command, finished.place)
        planned = self._planned[job]
        if inputs := {**planned.named_files, **finished.inputs}:
            made_with["inputs"] = inputs
        if planned.problem_code:
            made_with["problem_code"] = planned.problem_code
        self._runs[job] = run = self._saved(job, self._scored(job, finished.recording, made_with))
        self._take_evidence(job.instance.original, run)

    def revise_optima(self, *, run_again: bool = True) -> None:
        """Apply what the runs have shown of the optima, and score the runs on those problems again.

        With `run_again`, a run that depended on the old optimum is retired, and its job is `missing` again.
        """
        replaced: dict[Job, Job] = {}
        for original, evidence in self._evidence.items():
            if (found := revised(self._latest[original].reference, evidence)) is None:
                continue
            self._progress.notice(f"On {original.choice.label}, {found[1]}")
            self._latest[original] = instance = self._latest[original].revised(found[0])
            for job in [job for job in self._planned if job.instance.original is original]:
                if job in self._runs and (self._rescore(job, instance.reference) or not run_again):
                    continue
                self._drop(job)
                why = why_inapplicable(job.choice, instance.problem)
                replaced[job] = replace(job, instance=instance, why_inapplicable=why)
        self._evidence = {}
        items = (replace(item, job=replaced.get(job, job)) for job, item in self._planned.items())
        self._planned = {item.job: item for item in items}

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
        """Test bounds in expectation over the seeds, and return the runs in the planned order."""
        self.revise_optima(run_again=False)
        runs = {job: self._runs[job] for job in self._planned if job in self._runs}
        for seeds in grouped(
            runs, lambda job: (job.instance.original, job.choice.label, job.settings)
        ).values():
            if len(seeds) > 1 and any(
                theorem.in_expectation for theorem in seeds[0].choice.method.guarantees
            ):
                runs |= self._scored_again({job: runs[job] for job in seeds})
                self._unsaved.update(seeds)
        return [self._saved(job, run) if job in self._unsaved else run for job, run in runs.items()]

    def _take_evidence(self, original: Instance, run: Run) -> None:
        reference = self._latest[original].reference
        is_open = original.problem.reveal is None and can_be_revised(reference)
        if is_open and (evidence := evidence_in(run, reference)):
            self._evidence.setdefault(original, []).append(evidence)

    def _rescore(self, job: Job, reference: Reference) -> bool:
        """Score a run against a revised reference. Return False, and remove its key, if it is outdated."""
        run = self._runs[job]
        is_valid = not depends_on_old_optimum(run, job, reference)
        # The run's distances were measured to the old minimizer.
        is_moved = has_moved(run, reference)
        self._references[job] = reference.with_optimum(reference.optimum, None) if is_moved else reference
        run = self._scored_again({job: run})[job]
        self._runs[job] = self._saved(job, run if is_valid else replace(run, key=None))
        return is_valid

    def _drop(self, job: Job) -> None:
        for table in (self._runs, self._paths, self._references, self.unresolved):
            table.pop(job, None)
        self.reused.discard(job)

    def _saved(self, job: Job, run: Run) -> Run:
        if self._store:
            self._paths[job] = self._store.save(run, self._paths.get(job))
        self._unsaved.discard(job)
        return run

    def _case(self, job: Job, recording: Recording) -> Case:
        reference = self._references.get(job, job.instance.reference)
        return Case(job, recording, reference, self._resolution(reference))

    def _problem_fields(self, case: Case) -> dict[str, Any]:
        original = case.job.instance.original
        latest = self._latest[original]
        return {
            "fingerprint": self._fingerprint(original, latest.reference.f_star),
            "problem": latest.info(case.reference),
        }

    def _scored(self, job: Job, recording: Recording, made_with: dict[str, Any]) -> Run:
        case, choice, planned = self._case(job, recording), job.choice, self._planned[job]
        [scored] = score([case])
        self.unresolved[job] = scored.unresolved
        return Run(
            key=planned.key,
            series=planned.series,
            code=planned.code,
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
            **self._problem_fields(case),
        )

    def _scored_again(self, seeds: Mapping[Job, Run]) -> dict[Job, Run]:
        cases = [self._case(job, run.recording) for job, run in seeds.items()]
        return {
            job: replace(
                run,
                score=scored.score,
                senses=scored.bound_kinds,
                resolution=scored.resolutions,
                **self._problem_fields(case),
            )
            for (job, run), case, scored in zip(seeds.items(), cases, score(cases), strict=True)
        }
