"""The tasks that a Dask worker runs. Each of the worker's threads has its own agent process."""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress

from optbench.execution.cluster.messages import (
    AgentDied,
    Code,
    IncompatibleWorker,
    PickledInstance,
    RunRequest,
)
from optbench.execution.threads import ONE_THREAD

_AGENT_SCRIPT = (
    "import sys; sys.path[:] = sys.argv[1:]; from optbench.execution.cluster.agent import serve; serve()"
)
_GRACE_SECONDS = 5.0
"""The time that an agent gets to end its run and clean up, before being killed."""


class _Agent:
    def __init__(self, code: Code) -> None:
        self.code, self._problem = code.token, ""
        command, pipe = [sys.executable, "-c", _AGENT_SCRIPT, *sys.path], subprocess.PIPE
        # Dask sets this for its workers. The allocator would then return every large vector to the system.
        variables = {name: text for name, text in os.environ.items() if name != "MALLOC_TRIM_THRESHOLD_"}
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=variables | ONE_THREAD)
        self._send(code)

    def make(self, problem: PickledInstance, request: RunRequest) -> bytes | IncompatibleWorker:
        """Execute one run. The agent keeps the latest problem, so the data is unpickled only once."""
        self._send((None if problem.token == self._problem else problem.pickled, request))
        self._problem = problem.token
        assert self._process.stdout is not None
        answer: bytes | IncompatibleWorker = pickle.load(self._process.stdout)
        return answer

    def close(self) -> None:
        self._process.terminate()
        try:
            self._process.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        pickle.dump(message, self._process.stdin, pickle.HIGHEST_PROTOCOL)
        self._process.stdin.flush()


_agents: dict[int, _Agent] = {}


def hold(content: Code | PickledInstance) -> Code | PickledInstance:
    """Return the argument, to keep it on the cluster as a task's result.

    Dask recomputes a task's result if the worker is lost, whereas scattered data would be gone.
    """
    return content


def make_run(
    code: Code, problem: PickledInstance, request: RunRequest
) -> tuple[bytes | IncompatibleWorker | AgentDied, int]:
    """Return the pickled run or the error that prevented it, and the worker's number of parallel runs."""
    from distributed import get_worker

    thread, threads = threading.get_ident(), get_worker().state.nthreads
    if (agent := _agents.get(thread)) and agent.code != code.token:
        _close_agent(thread)
    try:
        if thread not in _agents:
            _agents[thread] = _Agent(code)
        return _agents[thread].make(problem, request), threads
    except (OSError, EOFError, KeyError, ValueError, pickle.UnpicklingError) as error:
        _close_agent(thread)
        return AgentDied(f"{type(error).__name__}: {error}"), threads


def release(token: str) -> None:
    """End the agents of a comparison, and any run that they are executing."""
    for thread, agent in list(_agents.items()):
        if agent.code == token:
            _close_agent(thread)


def _close_agent(thread: int) -> None:
    if agent := _agents.pop(thread, None):
        agent.close()
