"""The agent: a process that executes a Dask worker's runs one at a time. Having no threads, it may fork."""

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
from optbench.execution.pickling import pickled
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

    def require_worker(_: object) -> None:
        if os.getppid() != worker:
            raise EOFError

    while True:
        problem, request = pickle.load(requests)
        if problem is not None and not incompatible:
            instance = None  # so that two problems are never held at once
            instance = _unpickled(problem)
        del problem
        pickle.dump(incompatible or _execute(instance, request, require_worker), answers)
        answers.flush()


def _install(code: Code, folder: Path) -> IncompatibleWorker | None:
    """Put the user's modules on the path. Return an error if Python or a package is not the client's."""
    for name, source in code.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source)
    sys.path.insert(0, str(folder))
    if sys.version_info[:2] != code.python:
        wanted = ".".join(map(str, code.python))
        return IncompatibleWorker(
            f"{platform.node()} runs Python {platform.python_version()}, and the client {wanted}"
        )
    # A missing package is not reported here: a run that needs the package fails with its name.
    different = sorted(
        name for name, digest in code.digests.items() if package_digest(name) not in (digest, None)
    )
    return (
        IncompatibleWorker(f"{platform.node()} and the client have different code in {', '.join(different)}")
        if different
        else None
    )


def _unpickled(content: bytes) -> Any:
    try:
        return pickle.loads(content)
    except Exception as error:
        return error


def _execute(
    instance: Instance | Exception, request: RunRequest, require_worker: Callable[[object], None]
) -> bytes:
    method, finished = _unpickled(request.method), list[Finished]()
    if isinstance(instance, Exception) or isinstance(method, Exception):
        error = instance if isinstance(instance, Exception) else method
        reason = f"The run could not be loaded on {platform.node()}: {describe_exception(error)}"
        return pickle.dumps((not_started(Termination(Status.FAILED, reason)), None, place(1), {}))
    make_runs(
        [Job(instance, method, pickle.loads(request.settings), request.seed, stop_after=request.stop_after)],
        1,
        finished.append,
        require_worker,
        request.memory,
    )
    preload(finished[0].imported)
    return pickled((finished[0].recording, finished[0].revealed, place(1), finished[0].inputs))
