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
from optbench.running.readout import Finished, unmade
from optbench.storage.digests import package_digest
from optbench.storage.environment import place
from optbench.storage.records import Status, Termination


def serve() -> None:
    """Answer orders from standard input until the worker is gone, or ends the agent."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        suppress(EOFError, BrokenPipeError, KeyboardInterrupt),
        os.fdopen(os.dup(0), "rb") as orders,
        os.fdopen(os.dup(1), "wb") as answers,
        tempfile.TemporaryDirectory(prefix="optbench-") as folder,
    ):
        os.dup2(2, 1)  # what a plugin prints goes to the worker's log
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        _answer_all(orders, answers, Path(folder))


def _answer_all(orders: BinaryIO, answers: BinaryIO, folder: Path) -> None:
    worker, unfit = os.getppid(), _install(pickle.load(orders), folder)
    instance: Any = None

    def watch(_: object) -> None:
        if os.getppid() != worker:
            raise EOFError

    while True:
        problem, order = pickle.load(orders)
        if problem is not None and not unfit:
            instance = None  # so that two problems are never held at once
            instance = _unpickled(problem)
        del problem
        pickle.dump(unfit or _make(instance, order, watch), answers)
        answers.flush()


def _install(code: Code, folder: Path) -> IncompatibleWorker | None:
    """Put the user's modules on the path, and tell what else differs from the client's code."""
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


def _make(instance: Instance | Exception, order: RunRequest, watch: Callable[[object], None]) -> bytes:
    choice, made = _unpickled(order.method), list[Finished]()
    if isinstance(instance, Exception) or isinstance(choice, Exception):
        fault = instance if isinstance(instance, Exception) else choice
        reason = f"It could not be loaded on {platform.node()}: {describe_exception(fault)}"
        return pickle.dumps((unmade(Termination(Status.FAILED, reason)), None, place(1)))
    make_runs([Job(instance, choice, order.seed)], 1, made.append, watch, order.memory)
    preload(made[0].imported)
    return pickled((made[0].recording, made[0].revealed, place(1)))
