"""Submits runs to a Dask scheduler, and submits again those that lose their worker."""

import logging
import math
import pickle
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any

from optbench.contract.errors import InputError
from optbench.contract.messages import describe_exception
from optbench.execution.cluster import worker
from optbench.execution.cluster.messages import (
    AgentDied,
    Code,
    IncompatibleWorker,
    PickledInstance,
    RunRequest,
)
from optbench.execution.cluster.packing import code_of
from optbench.execution.cluster.pickling import pickled
from optbench.execution.pool import deferred_interrupts
from optbench.instances.instance import Instance
from optbench.running.job import Job
from optbench.running.readout import Finished, not_started
from optbench.storage.environment import place
from optbench.storage.records import Status, Termination

_CONNECTING, _FETCHING = 15.0, 30.0
"""Seconds in which the scheduler must answer, and in which a worker must send a finished run."""
_ANSWERING = 5.0
"""Seconds to wait for any other answer. A frozen node never gives one, and Ctrl-C waits with it."""
_FEWEST_TASKS, _MOST_BYTES = 256, 1 << 30
"""The tasks submitted at a time, unless the cluster has more threads, and the data that they may hold."""
_ATTEMPTS = 3
"""Submissions of a run. Dask tries each on several workers before it gives up."""
_WAIT, _COUNT_INTERVAL = 0.1, 5.0
"""Seconds between polls for finished tasks, and between counts of the workers' threads."""
_LIBRARIES = ("numpy", "scipy")
_LOGGERS = ("distributed", "distributed.client", "tornado.application")
_SILENT = "the port is open but silent. Is it the dashboard's?"
_REMEDY = "Install the same optbench and plugins for the scheduler and every worker."


@contextmanager
def connected(scheduler: object) -> Iterator[Any]:
    """Yield a client for an address or a cluster object. The caller's own client is left open."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("A scheduler needs Dask: install optbench with its extra `cluster`.") from error
    if isinstance(scheduler, Client):
        yield scheduler
        return
    if not (scheduler if isinstance(scheduler, str) else hasattr(scheduler, "scheduler_address")):
        raise InputError(f"A scheduler is an address, a Dask client or a Dask cluster, not {scheduler!r}.")

    class ClientWithTimeout(Client):  # type: ignore[misc]
        def start(self, **options: Any) -> None:
            """Dask's own time-out misses a port that accepts and never answers, like the dashboard's."""
            stack.callback(_disconnect, self)
            super().start(callback_timeout=_CONNECTING + _ANSWERING, **options)

    with ExitStack() as stack:
        # A lost scheduler is reported in one sentence, where Dask would log a traceback for each retry.
        for logger in map(logging.getLogger, _LOGGERS):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        try:
            client = ClientWithTimeout(scheduler, timeout=_CONNECTING, set_as_default=False)
        except Exception as error:
            why = _SILENT if isinstance(error, TimeoutError) else error
            raise InputError(f"No Dask scheduler answers at {scheduler}: {why}") from error
        yield client


def _disconnect(client: Any) -> None:
    with suppress(Exception):
        client.close(timeout=_ANSWERING)
    client.status = "closed"  # or Dask waits again for a silent scheduler, as Python exits


@dataclass(frozen=True)
class Cluster:
    """An executor. `limit` caps the runs that are submitted at a time."""

    client: Any
    limit: int | None
    memory: int | None
    notice: Callable[[str], None]

    def make_runs(
        self, jobs: Iterable[Job], deliver: Callable[[Finished], None], tick: Callable[[list[Job]], None]
    ) -> None:
        """Make the runs. After an exception or Ctrl-C, the unfinished ones are cancelled."""
        if not (waiting := deque(jobs)):
            return
        with deferred_interrupts() as interrupts, closing(_Batch(self, waiting, deliver)) as batch:
            while (waiting or batch.active) and not interrupts:
                batch.submit()
                tick(list(batch.active.values())[: batch.threads])
                batch.collect()

    def may_use(self, environment: Mapping[str, Any]) -> bool:
        """Return True, since the worker that takes a run is not known beforehand."""
        return True


class _Batch:
    """The tasks of some jobs. A problem is sent once, and dropped after its last run."""

    def __init__(self, cluster: Cluster, waiting: deque[Job], deliver: Callable[[Finished], None]) -> None:
        self._cluster, self._client, self._waiting, self._deliver = cluster, cluster.client, waiting, deliver
        self._code, self._held_code = code_of(waiting), None
        self._left, self._attempts = Counter(job.instance for job in waiting), Counter[Job]()
        self._problems: dict[Instance, tuple[Any, int]] = {}
        self._done: SimpleQueue[Any] = SimpleQueue()
        self._counted_at = -math.inf
        self.active: dict[Any, Job] = {}
        self.threads = 0

    def submit(self) -> None:
        self._count_threads()
        room = self._cluster.limit or max(_FEWEST_TASKS, 2 * self.threads)
        while self._waiting and len(self.active) < room and self._has_space_for(self._waiting[0].instance):
            job = self._waiting.popleft()
            try:
                request = RunRequest(
                    pickled(job.choice), pickled(job.settings), job.seed, self._cluster.memory
                )
                known = job.instance in self._problems
                instance = None if known else PickledInstance(job.instance.token, pickled(job.instance))
            except Exception as error:
                self._fail(job, f"The run cannot be sent to a worker: {describe_exception(error)}")
                continue
            if instance:
                self._problems[job.instance] = self._hold(instance), len(instance.pickled)
            self._held_code = self._held_code or self._hold(self._code)
            problem = self._problems[job.instance][0]
            future = self._submit(worker.make_run, self._held_code, problem, request)
            self.active[future] = job
            future.add_done_callback(self._done.put)

    def collect(self) -> None:
        with suppress(Empty):
            self._take(self._done.get(timeout=_WAIT))

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(Exception):
                self._client.cancel(list(self.active))
                self._client.run(
                    worker.release, self._code.token, on_error="ignore", callback_timeout=_ANSWERING
                )

    def _take(self, future: Any) -> None:
        job = self.active.pop(future)
        answer, threads = self._answer(future)
        if isinstance(answer, IncompatibleWorker):
            raise InputError(f"The cluster cannot make these runs: {answer}. {_REMEDY}")
        if isinstance(answer, bytes):
            recording, revealed, where = pickle.loads(answer)
            self._compare_libraries(where)
            self._finish(Finished(job, recording, revealed, place=where | {"jobs": threads}))
            return
        self._attempts[job] += 1
        if self._attempts[job] < _ATTEMPTS:
            self._waiting.appendleft(job)
        else:
            self._fail(job, f"The run lost its worker on every attempt ({answer}).")

    def _compare_libraries(self, where: Mapping[str, Any]) -> None:
        """A run is stored under the client's versions, and another library may round differently."""
        for name in _LIBRARIES:
            if (theirs := where["versions"][name]) != (ours := place(1)["versions"][name]):
                self._cluster.notice(
                    f"A worker has {name} {theirs}, and the client {ours}, "
                    "so its runs may differ from those made here."
                )

    def _answer(self, future: Any) -> tuple[bytes | IncompatibleWorker | AgentDied, int]:
        from distributed import KilledWorker

        try:
            answer: tuple[bytes | IncompatibleWorker | AgentDied, int] = future.result(timeout=_FETCHING)
        except (KilledWorker, CancelledError, OSError) as error:
            self._require_scheduler()
            self._problems.clear()  # Dask may have given these up with the run
            self._held_code = None
            return AgentDied(type(error).__name__), 0
        except Exception as error:
            return IncompatibleWorker(describe_exception(error)), 0
        return answer

    def _fail(self, job: Job, reason: str) -> None:
        self._finish(Finished(job, not_started(Termination(Status.FAILED, reason)), place=place(1)))

    def _finish(self, finished: Finished) -> None:
        instance = finished.job.instance
        self._left[instance] -= 1
        if not self._left[instance]:
            self._problems.pop(instance, None)
        self._deliver(finished)

    def _has_space_for(self, instance: Instance) -> bool:
        is_full = sum(size for _, size in self._problems.values()) > _MOST_BYTES
        return instance in self._problems or not is_full or len(self.active) < max(self.threads, 1)

    def _count_threads(self) -> None:
        self._require_scheduler()
        if time.monotonic() - self._counted_at > _COUNT_INTERVAL:
            with suppress(OSError):
                self.threads = sum(self._client.nthreads(callback_timeout=_ANSWERING).values())
                if not self.threads:
                    self._cluster.notice("The scheduler has no workers. The runs wait until one joins.")
            self._counted_at = time.monotonic()

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise InputError("The connection to the scheduler was lost.")

    def _hold(self, content: Code | PickledInstance) -> Any:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of a large graph
            return self._submit(worker.hold, content)

    def _submit(self, task: Callable[..., object], *arguments: object) -> Any:
        try:
            return self._client.submit(task, *arguments, pure=False)
        except Exception as error:
            self._require_scheduler()
            raise InputError(f"The scheduler refused a task: {describe_exception(error)}") from error
