"""A run as it was found in a folder."""

from dataclasses import dataclass

from optbench.storage.records import Run


@dataclass(frozen=True, eq=False)
class Stored:
    """A run, the name of its folder, and when a command last ran or reused it."""

    run: Run
    folder: str
    used: str
    is_earlier: bool
    """Whether the folder's latest command is known not to have asked for this run."""
