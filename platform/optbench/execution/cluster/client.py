"""Submits runs to a Dask scheduler, and resubmits a run whose worker is lost."""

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
from optbench.execution.pickling import pickled
from optbench.execution.pool import deferred_interrupts
from optbench.instances.instance import Instance
from optbench.running.job import Job
from optbench.running.readout import Finished, not_started
from optbench.storage.environment import place
from optbench.storage.records import Status, Termination

_CONNECT_SECONDS, _FETCH_SECONDS = 15.0, 30.0
"""The time limits for connecting to the scheduler, and for fetching a finished run from a worker."""
_REPLY_SECONDS = 5.0
"""The time limit for any other reply. Without a limit, a frozen node would also block Ctrl-C."""
_MIN_TASK_LIMIT, _MAX_PROBLEM_BYTES = 256, 1 << 30
"""Limits on the tasks submitted at a time, and on their problems' data. A large cluster gets more tasks."""
_ATTEMPTS = 3
"""How often a run is submitted. Dask tries each submission on several workers before giving up."""
_POLL_INTERVAL, _COUNT_INTERVAL = 0.1, 5.0
"""Seconds between polls for finished tasks, and between counts of the workers' threads."""
_LIBRARIES = ("numpy", "scipy")
_LOGGERS = ("distributed", "distributed.client", "tornado.application")
_NO_REPLY = "the port is open but silent. Is that the dashboard's port?"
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
            """Add a time-out. Dask's own does not fire on a port that accepts but never replies."""
            stack.callback(_disconnect, self)
            super().start(callback_timeout=_CONNECT_SECONDS + _REPLY_SECONDS, **options)

    with ExitStack() as stack:
        # Dask would log a traceback for each retry. A lost scheduler is reported in one sentence instead.
        for logger in map(logging.getLogger, _LOGGERS):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        try:
            client = ClientWithTimeout(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            why = _NO_REPLY if isinstance(error, TimeoutError) else error
            raise InputError(f"No Dask scheduler answers at {scheduler}: {why}") from error
        yield client


def _disconnect(client: Any) -> None:
    with suppress(Exception):
        client.close(timeout=_REPLY_SECONDS)
    client.status = "closed"  # otherwise Dask waits for an unresponsive scheduler again when Python exits


@dataclass(frozen=True)
class Cluster:
    """Executes runs on a Dask cluster. `limit` caps the number of runs that are submitted at a time."""

    client: Any
    limit: int | None
    memory: int | None
    notice: Callable[[str], None]

    def make_runs(
        self, jobs: Iterable[Job], deliver: Callable[[Finished], None], tick: Callable[[list[Job]], None]
    ) -> None:
        """Execute the jobs. After an exception or Ctrl-C, the unfinished ones are cancelled."""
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
    """The Dask tasks for a list of jobs. Each problem is sent once, and released after its last run."""

    def __init__(self, cluster: Cluster, waiting: deque[Job], deliver: Callable[[Finished], None]) -> None:
        self._cluster, self._client, self._waiting, self._deliver = cluster, cluster.client, waiting, deliver
        self._code, self._code_future = code_of(waiting), None
        self._unfinished, self._attempts = Counter(job.instance for job in waiting), Counter[Job]()
        self._problems: dict[Instance, tuple[Any, int]] = {}
        self._done: SimpleQueue[Any] = SimpleQueue()
        self._counted_at = -math.inf
        self.active: dict[Any, Job] = {}
        self.threads = 0

    def submit(self) -> None:
        self._count_threads()
        task_limit = self._cluster.limit or max(_MIN_TASK_LIMIT, 2 * self.threads)
        while (
            self._waiting and len(self.active) < task_limit and self._has_space_for(self._waiting[0].instance)
        ):
            job = self._waiting.popleft()
            try:
                request = RunRequest(
                    pickled(job.choice), pickled(job.settings), job.seed, self._cluster.memory, job.stop_after
                )
                known = job.instance in self._problems
                instance = None if known else PickledInstance(job.instance.token, pickled(job.instance))
            except Exception as error:
                self._fail(job, f"The run cannot be sent to a worker: {describe_exception(error)}")
                continue
            if instance:
                self._problems[job.instance] = self._upload(instance), len(instance.pickled)
            self._code_future = self._code_future or self._upload(self._code)
            problem = self._problems[job.instance][0]
            future = self._submit(worker.make_run, self._code_future, problem, request)
            self.active[future] = job
            future.add_done_callback(self._done.put)

    def collect(self) -> None:
        with suppress(Empty):
            self._handle_result(self._done.get(timeout=_POLL_INTERVAL))

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(Exception):
                self._client.cancel(list(self.active))
                self._client.run(
                    worker.release, self._code.token, on_error="ignore", callback_timeout=_REPLY_SECONDS
                )

    def _handle_result(self, future: Any) -> None:
        job = self.active.pop(future)
        answer, threads = self._answer(future)
        if isinstance(answer, IncompatibleWorker):
            raise InputError(f"The cluster cannot make these runs: {answer}. {_REMEDY}")
        if isinstance(answer, bytes):
            recording, revealed, where, inputs = pickle.loads(answer)
            self._compare_libraries(where)
            self._finish(Finished(job, recording, revealed, place=where | {"jobs": threads}, inputs=inputs))
            return
        self._attempts[job] += 1
        if self._attempts[job] < _ATTEMPTS:
            self._waiting.appendleft(job)
        else:
            self._fail(job, f"The run lost its worker on every attempt ({answer}).")

    def _compare_libraries(self, where: Mapping[str, Any]) -> None:
        """Warn if a worker has other library versions, which may round differently.

        The run is stored under the client's versions all the same.
        """
        for name in _LIBRARIES:
            if (theirs := where["versions"][name]) != (ours := place(1)["versions"][name]):
                self._cluster.notice(
                    f"A worker has {name} {theirs}, and the client {ours}, "
                    "so its runs may differ from those made here."
                )

    def _answer(self, future: Any) -> tuple[bytes | IncompatibleWorker | AgentDied, int]:
        from distributed import KilledWorker

        try:
            answer: tuple[bytes | IncompatibleWorker | AgentDied, int] = future.result(timeout=_FETCH_SECONDS)
        except (KilledWorker, CancelledError, OSError) as error:
            self._require_scheduler()
            self._problems.clear()  # Dask may have dropped the problems and the code along with the run
            self._code_future = None
            return AgentDied(type(error).__name__), 0
        except Exception as error:
            return IncompatibleWorker(describe_exception(error)), 0
        return answer

    def _fail(self, job: Job, reason: str) -> None:
        self._finish(Finished(job, not_started(Termination(Status.FAILED, reason)), place=place(1)))

    def _finish(self, finished: Finished) -> None:
        instance = finished.job.instance
        self._unfinished[instance] -= 1
        if not self._unfinished[instance]:
            self._problems.pop(instance, None)
        self._deliver(finished)

    def _has_space_for(self, instance: Instance) -> bool:
        is_full = sum(size for _, size in self._problems.values()) > _MAX_PROBLEM_BYTES
        return instance in self._problems or not is_full or len(self.active) < max(self.threads, 1)

    def _count_threads(self) -> None:
        self._require_scheduler()
        if time.monotonic() - self._counted_at > _COUNT_INTERVAL:
            with suppress(OSError):
                self.threads = sum(self._client.nthreads(callback_timeout=_REPLY_SECONDS).values())
                if not self.threads:
                    self._cluster.notice("The scheduler has no workers. The runs wait until one joins.")
            self._counted_at = time.monotonic()

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise InputError("The connection to the scheduler was lost.")

    def _upload(self, content: Code | PickledInstance) -> Any:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # Dask warns of a large graph
            return self._submit(worker.hold, content)

    def _submit(self, task: Callable[..., object], *arguments: object) -> Any:
        try:
            return self._client.submit(task, *arguments, pure=False)
        except Exception as error:
            self._require_scheduler()
            raise InputError(f"The scheduler refused a task: {describe_exception(error)}") from error
