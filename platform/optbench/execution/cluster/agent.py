"""A process beside a Dask worker that makes its runs one at a time. It has no threads, so it may fork."""

import os
import pickle
import platform
import signal
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from optbench.contract.messages import describe_exception
from optbench.execution.cluster.messages import Code, IncompatibleWorker, RunRequest
from optbench.execution.cluster.pickling import pickled
from optbench.execution.pool import make_runs, preload
from optbench.instances.instance import Instance
from optbench.running.job import Job
from optbench.running.readout import Finished, not_started
from optbench.storage.digests import package_digest
from optbench.storage.environment import place
from optbench.storage.records import Status, Termination


def serve() -> None:
    """Answer requests from standard input until the worker exits or ends the agent."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        suppress(EOFError, BrokenPipeError, KeyboardInterrupt),
        os.fdopen(os.dup(0), "rb") as requests,
        os.fdopen(os.dup(1), "wb") as answers,
        tempfile.TemporaryDirectory(prefix="optbench-") as folder,
    ):
        os.dup2(2, 1)  # what a plugin prints goes to the worker's log
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        _answer_all(requests, answers, Path(folder))


def _answer_all(requests: BinaryIO, answers: BinaryIO, folder: Path) -> None:
    worker, incompatible = os.getppid(), _install(pickle.load(requests), folder)
    instance: Any = None

    def watch(_: object) -> None:
        if os.getppid() != worker:
            raise EOFError

    while True:
        problem, request = pickle.load(requests)
        if problem is not None and not incompatible:
            instance = None  # so that two problems are never held at once
            instance = _unpickled(problem)
        del problem
        pickle.dump(incompatible or _make(instance, request, watch), answers)
        answers.flush()


def _install(code: Code, folder: Path) -> IncompatibleWorker | None:
    """Put the user's modules on the path, and return any other difference from the client's code."""
    for name, source in code.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source)
    sys.path.insert(0, str(folder))
    if sys.version_info[:2] != code.python:
        wanted = ".".join(map(str, code.python))
        return IncompatibleWorker(
            f"{platform.node()} runs Python {platform.python_version()}, and the client {wanted}"
        )
    # A package that is missing is named by the run that needs it.
    other = sorted(
        name for name, digest in code.digests.items() if package_digest(name) not in (digest, None)
    )
    return (
        IncompatibleWorker(f"{platform.node()} has other code than the client in {', '.join(other)}")
        if other
        else None
    )


def _unpickled(content: bytes) -> Any:
    try:
        return pickle.loads(content)
    except Exception as error:
        return error


def _make(instance: Instance | Exception, request: RunRequest, watch: Callable[[object], None]) -> bytes:
    method, made = _unpickled(request.method), list[Finished]()
    if isinstance(instance, Exception) or isinstance(method, Exception):
        fault = instance if isinstance(instance, Exception) else method
        reason = f"The run could not be loaded on {platform.node()}: {describe_exception(fault)}"
        return pickle.dumps((not_started(Termination(Status.FAILED, reason)), None, place(1)))
    make_runs(
        [Job(instance, method, pickle.loads(request.settings), request.seed)],
        1,
        made.append,
        watch,
        request.memory,
    )
    preload(made[0].imported)
    return pickled((made[0].recording, made[0].revealed, place(1)))
