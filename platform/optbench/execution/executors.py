"""Chooses where runs execute: on this machine, or on a cluster."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Protocol

from optbench.execution.memory import memory_limit
from optbench.execution.pool import make_runs, worker_count
from optbench.execution.process import Launcher
from optbench.running.job import Job
from optbench.running.readout import Finished
from optbench.storage.environment import machine, place


class Executor(Protocol):
    """Executes runs, each in its own process."""

    def make_runs(
        self, jobs: Iterable[Job], deliver: Callable[[Finished], None], tick: Callable[[list[Job]], None]
    ) -> None:
        """Execute the jobs, and pass each finished run to `deliver`, with its `place` filled in.

        `tick` is called repeatedly with the active jobs.
        """

    def may_use(self, environment: Mapping[str, Any]) -> bool:
        """Tell whether this executor might run on the same hardware as a stored run with this environment."""


@dataclass(frozen=True)
class Resources:
    """The processes, memory and scheduler for the runs. A run within these limits is not affected by them."""

    jobs: int | None = None
    memory: str | float | None = None
    scheduler: object = None

    @contextmanager
    def executor(self, notice: Callable[[str], None]) -> Iterator[Executor]:
        """Check the options, and connect to the scheduler if there is one."""
        workers, memory = worker_count(self.jobs), memory_limit(self.memory)
        if self.scheduler is None:
            yield LocalExecutor(workers, memory, Launcher(notice))
            return
        from optbench.execution.cluster.client import Cluster, connected

        with connected(self.scheduler) as client:
            yield Cluster(client, self.jobs and workers, memory, notice)


@dataclass(frozen=True)
class LocalExecutor:
    """Executes runs on this machine, `workers` at a time. `memory` is each run's limit in bytes, if any."""

    workers: int
    memory: int | None
    launcher: Launcher

    def make_runs(
        self, jobs: Iterable[Job], deliver: Callable[[Finished], None], tick: Callable[[list[Job]], None]
    ) -> None:
        """See `Executor`."""

        def with_place(finished: Finished) -> None:
            deliver(replace(finished, place=place(self.workers)))

        make_runs(jobs, self.workers, with_place, tick, self.memory, self.launcher)

    def may_use(self, environment: Mapping[str, Any]) -> bool:
        """Tell whether a stored run was made on this machine."""
        return machine().items() <= environment.items()
