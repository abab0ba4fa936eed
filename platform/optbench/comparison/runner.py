"""Carries out an experiment."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from threadpoolctl import threadpool_limits

from optbench.comparison.collector import RunCollector
from optbench.comparison.experiment import Experiment
from optbench.comparison.planning import Planned, plan
from optbench.comparison.progress import Noting, Progress
from optbench.execution.executors import Executor, Resources
from optbench.reporting.tables import results_as
from optbench.running.job import Job
from optbench.running.readout import Finished, unmade
from optbench.storage.environment import environment, now, place
from optbench.storage.folder import INDEX, Index, Store, check_folder, results_folder
from optbench.storage.records import Run, Status, Termination


@dataclass(frozen=True)
class Conducted:
    """The runs, where they are stored, how many were reused, and how many an interrupt left unmade."""

    runs: Sequence[Run]
    folder: Path | None
    reused: int
    unmade: int


def run_experiment(
    experiment: Experiment,
    progress: Progress,
    resources: Resources,
    *,
    out: Path | Literal["new"] | None,
    report: bool,
) -> Conducted:
    """Make every run that is not in `out` already. Ctrl-C ends it early, with the finished runs kept."""
    repeats, progress = experiment.repeat_count, Noting(progress)
    if isinstance(out, Path):
        check_folder(out)
    with resources.executor(progress.notice) as executor:
        with threadpool_limits(1):
            planned = plan(experiment, progress, with_keys=out is not None)
        if out is None:
            done = execute(planned, None, executor, progress, repeats)
            return Conducted(done.runs, None, done.reused, done.unmade)
        store = Store(results_folder(None if out == "new" else out))
        with store.resumable():
            if text := experiment.as_toml():
                store.write("experiment.toml", text)
            done = execute(planned, store, executor, progress, repeats)
            _sum_up(done, store, progress.notices, report=report)
    return Conducted(done.runs, store.folder, done.reused, done.unmade)


def _sum_up(done: "Executed", store: Store, notices: Sequence[str], *, report: bool) -> None:
    store.write(INDEX, Index(now(), done.files, list(notices)).as_json())
    store.write("summary.csv", results_as("csv", done.runs))
    if report:
        from optbench.reporting.html_report import report_page

        store.write("report.html", report_page(done.runs, notices))


@dataclass(frozen=True)
class Executed:
    """The runs as planned, their files, how many were reused, and how many an interrupt left unmade."""

    runs: Sequence[Run]
    files: list[str]
    reused: int
    unmade: int


def execute(
    planned: Sequence[Planned], store: Store | None, executor: Executor, progress: Progress, repeats: int = 1
) -> Executed:
    """Make every run that is not in the store. Ctrl-C ends it early, with the finished runs kept."""
    collector = RunCollector(planned, store, progress)
    with threadpool_limits(1):  # also for the libraries that building the problems loaded
        missing = [item for item in planned if not collector.reuse(item.job)]
        try:
            _make(missing, len(planned), collector, executor, progress)
            _repeat(repeats, collector, executor, progress)
            is_interrupted = False
        except KeyboardInterrupt:
            is_interrupted = True
            progress.notice(f"Interrupted after {len(collector)} of {len(planned)} runs.")
        runs = collector.finalize()
    untimed = len(collector.timed_less_than(repeats, executor.may_use)) if is_interrupted else 0
    return Executed(runs, collector.files, len(planned) - len(missing), len(planned) - len(runs) + untimed)


def _make(
    missing: Sequence[Planned], total: int, collector: RunCollector, executor: Executor, progress: Progress
) -> None:
    commands = {item.job: item.command for item in missing}

    def deliver(finished: Finished) -> None:
        job = finished.job
        collector.add(
            job,
            finished.recording,
            environment(
                job.choice.plugin.versions if job.choice.plugin else {}, commands[job], finished.place
            ),
            finished.revealed,
        )

    def tick(active: list[Job]) -> None:
        progress.running(len(collector), total, [job.choice.label for job in active])

    for item in missing:
        if item.why_inapplicable is not None:
            deliver(
                Finished(item.job, unmade(Termination(Status.SKIPPED, item.why_inapplicable)), place=place(1))
            )
    executor.make_runs((item.job for item in missing if item.why_inapplicable is None), deliver, tick)
    tick([])


def _repeat(repeats: int, collector: RunCollector, executor: Executor, progress: Progress) -> None:
    """Time the solved runs again in rounds, so that a slow spell of the machine falls on all alike."""

    def deliver(finished: Finished) -> None:
        collector.add_repeat(finished.job, finished.recording, finished.place)

    def tick(active: list[Job]) -> None:
        labels = [f"{job.choice.label} (timing {times} of {repeats})" for job in active]
        progress.running(len(collector), len(collector), labels)

    for times in range(2, repeats + 1):
        executor.make_runs(collector.timed_less_than(times, executor.may_use), deliver, tick)
