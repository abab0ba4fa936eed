"""The messages between the client, a worker and its agent. Importing them loads no numerical code."""

from collections.abc import Mapping
from typing import NamedTuple


class Code(NamedTuple):
    """The code of one comparison.

    Attributes:
        token: Identifies the comparison.
        python: The Python version that pickled the jobs.
        digests: The digests of the client's installed packages. The worker's digests must be equal.
        files: The user's own modules, by their paths below a folder of `sys.path`.
    """

    token: str
    python: tuple[int, int]
    digests: Mapping[str, str]
    files: Mapping[str, bytes]


class PickledInstance(NamedTuple):
    """A built problem with its data, pickled."""

    token: str
    pickled: bytes


class RunRequest(NamedTuple):
    """One run: its pickled method and settings, its seed, its memory limit, and `Job.stop_after`."""

    method: bytes
    settings: bytes
    seed: int | None
    memory: int | None
    stop_after: int | None


class IncompatibleWorker(Exception):
    """A worker cannot execute this comparison's runs. The message says why."""


class AgentDied(Exception):
    """An agent died in the middle of a run."""
