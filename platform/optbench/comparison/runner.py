"""Runs a comparison: `run_jobs` makes and scores runs, and `run_experiment` also plans and reports them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from threadpoolctl import threadpool_limits

from optbench.catalog.unknown_names import KnownNames
from optbench.comparison.collector import RunCollector
from optbench.comparison.experiment import Experiment
from optbench.comparison.planning import Planned, plan
from optbench.comparison.progress import Progress
from optbench.comparison.reuse import is_repeated, replay_of
from optbench.contract.vocabulary import Unresolved
from optbench.execution.executors import Executor, Resources
from optbench.reporting.tables import results_as
from optbench.running.job import Job
from optbench.running.readout import Finished, not_started
from optbench.storage.environment import now, place
from optbench.storage.folder import INDEX, Index, Store, check_folder, results_folder
from optbench.storage.grouping import grouped
from optbench.storage.records import Run, Status, Termination

_REVISIONS = 3
"""How often runs are made again because they lowered f*. After that they are only scored again."""


@dataclass(frozen=True)
class ComparisonResult:
    """The outcome of `run_jobs`.

    Attributes:
        runs: The finished runs, in the planned order.
        folder: Where they are stored, if anywhere.
        files: The names of their files.
        reused: How many of them were taken from the folder.
        unfinished: How many runs or repeats Ctrl-C cut off.
        unresolved: As in `RunCollector`.
    """

    runs: Sequence[Run]
    folder: Path | None
    files: list[str]
    reused: int
    unfinished: int
    unresolved: Mapping[Job, frozenset[Unresolved]]

    def complete(self) -> "ComparisonResult":
        """Return the result, or raise `KeyboardInterrupt` if Ctrl-C left it incomplete."""
        if self.unfinished:
            raise KeyboardInterrupt
        return self

    def unknown_in_bounds(self, names: KnownNames) -> list[str]:
        """Return a message for each misspelt name that a guarantee read during scoring."""
        runs, messages = grouped(self.runs, lambda run: run.method), []
        for jobs in grouped(self.unresolved, lambda job: job.choice.method).values():
            variants = (run for label in {job.choice.label for job in jobs} for run in runs[label])
            numbers = {name for run in variants for name in run.recording.trace.numbers}
            unresolved = {name for job in jobs for name in self.unresolved[job]}
            messages += names.unknown_in_bounds(jobs[0].choice, unresolved, numbers)
        return messages


def run_experiment(
    experiment: Experiment,
    progress: Progress,
    resources: Resources,
    *,
    out: Path | Literal["new"] | None,
    report: bool,
) -> ComparisonResult:
    """Plan the experiment, make the runs that `out` does not hold yet, and write the summary files."""
    repeats = experiment.repeat_count
    if isinstance(out, Path):
        check_folder(out)
    with resources.executor(progress.notice) as executor:
        with threadpool_limits(1):
            planned = plan(experiment, progress, with_keys=out is not None)

        def run(store: Store | None) -> ComparisonResult:
            result = run_jobs(planned.jobs, executor, store, progress, repeats)
            progress.notice_all(result.unknown_in_bounds(planned.names))
            return result

        if out is None:
            return run(None)
        store = Store(results_folder(None if out == "new" else out))
        with store.resumable():
            if text := experiment.as_toml():
                store.write("experiment.toml", text)
            result = run(store)
            _write_summary(result, store, progress.notices, report=report)
    return result


def run_jobs(
    planned: Sequence[Planned], executor: Executor, store: Store | None, progress: Progress, repeats: int = 1
) -> ComparisonResult:
    """Make and score every run that is not in the store. After Ctrl-C, the finished runs are returned."""
    collector = RunCollector(planned, store, progress)
    with threadpool_limits(1):  # entered here, so that it covers the libraries that the problems loaded
        collector.recall_optima()
        try:
            _reuse(len(planned), collector, executor, progress)
            _run_missing(len(planned), collector, executor, progress)
            for _ in range(_REVISIONS):
                collector.revise_optima()
                _run_missing(len(planned), collector, executor, progress)
            collector.revise_optima(run_again=False)
            _repeat(repeats, collector, executor, progress)
            untimed = 0
        except KeyboardInterrupt:
            progress.notice(f"Interrupted after {len(collector)} of {len(planned)} runs.")
            untimed = len(collector.timed_less_than(repeats, executor.may_use))
        runs = collector.finalize()
    unfinished = len(planned) - len(runs) + untimed
    folder = store.folder if store else None
    return ComparisonResult(
        runs, folder, collector.files, len(collector.reused), unfinished, collector.unresolved
    )


def _reuse(total: int, collector: RunCollector, executor: Executor, progress: Progress) -> None:
    """Take the valid stored runs. A run of the user's code is replayed first."""
    replays: dict[Job, tuple[Job, Run, Path]] = {}

    def deliver(finished: Finished) -> None:
        job, run, path = replays.pop(finished.job)
        if is_repeated(finished.recording, run.recording):
            collector.reuse(job, run, path)
        else:
            progress.notice(
                f"Stored runs of {run.method} did not repeat their first iterations, and are made again."
            )
            collector.retire(run, path)

    def tick(active: Iterable[Job]) -> None:
        progress.running(len(collector), total, [f"{job.choice.label} (replay)" for job in active])

    for job in collector.missing:
        if found := collector.stored(job):
            if replay := replay_of(found[0], job):
                replays[replay] = (job, *found)
            else:
                collector.reuse(job, *found)
    executor.make_runs(list(replays), deliver, tick)


def _run_missing(total: int, collector: RunCollector, executor: Executor, progress: Progress) -> None:
    jobs = collector.missing

    def tick(active: Iterable[Job]) -> None:
        progress.running(len(collector), total, [job.choice.label for job in active])

    for job in jobs:
        if job.why_inapplicable is not None:
            skipped = not_started(Termination(Status.SKIPPED, job.why_inapplicable))
            collector.add(Finished(job, skipped, place=place(1)))
    executor.make_runs((job for job in jobs if job.why_inapplicable is None), collector.add, tick)
    tick([])


def _repeat(repeats: int, collector: RunCollector, executor: Executor, progress: Progress) -> None:
    """Time the solved runs again in rounds, so that a slow period of the machine affects all alike."""

    def tick(active: Iterable[Job]) -> None:
        labels = [f"{job.choice.label} (timing {times} of {repeats})" for job in active]
        progress.running(len(collector), len(collector), labels)

    for times in range(2, repeats + 1):
        executor.make_runs(collector.timed_less_than(times, executor.may_use), collector.add_repeat, tick)


def _write_summary(result: ComparisonResult, store: Store, notices: Sequence[str], *, report: bool) -> None:
    store.write(INDEX, Index(now(), result.files, list(notices)).as_json())
    store.write("summary.csv", results_as("csv", result.runs))
    if report:
        from optbench.reporting.html_report import report_page

        store.write("report.html", report_page(result.runs, notices))
