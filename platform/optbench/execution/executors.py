"""Where runs are made: on this machine, or on a cluster."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Protocol

from optbench.execution.memory import memory_limit
from optbench.execution.pool import make_runs, worker_count
from optbench.running.job import Job
from optbench.running.readout import Finished
from optbench.storage.environment import machine, place


class Executor(Protocol):
    """Makes runs, each in a process of its own."""

    def make_runs(
        self, jobs: Iterable[Job], deliver: Callable[[Finished], None], tick: Callable[[list[Job]], None]
    ) -> None:
        """Deliver each run as it ends, with its `place`. `tick` is told now and then which are under way."""

    def may_use(self, environment: Mapping[str, Any]) -> bool:
        """Tell whether it may have the hardware that made a stored run."""


@dataclass(frozen=True)
class Resources:
    """Where and with what the runs are made. They change no run that stays within them."""

    jobs: int | None = None
    memory: str | float | None = None
    scheduler: object = None

    @contextmanager
    def executor(self, notice: Callable[[str], None]) -> Iterator[Executor]:
        """Check the options, and connect to the scheduler if there is one."""
        workers, memory = worker_count(self.jobs), memory_limit(self.memory)
        if self.scheduler is None:
            yield _Local(workers, memory)
            return
        from optbench.execution.cluster.client import Cluster, connected

        with connected(self.scheduler) as client:
            yield Cluster(client, self.jobs and workers, memory, notice)


@dataclass(frozen=True)
class _Local:
    workers: int
    memory: int | None

    def make_runs(
        self, jobs: Iterable[Job], deliver: Callable[[Finished], None], tick: Callable[[list[Job]], None]
    ) -> None:
        def placed(finished: Finished) -> None:
            deliver(replace(finished, place=place(self.workers)))

        make_runs(jobs, self.workers, placed, tick, self.memory)

    def may_use(self, environment: Mapping[str, Any]) -> bool:
        return machine().items() <= environment.items()
