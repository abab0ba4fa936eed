"""What the referee says."""

from dataclasses import dataclass
from enum import StrEnum


class Outcome(StrEnum):
    """Of one check. One that could not be made is `untested`, which is shown but is no failure."""

    PASSED = "passed"
    FAILED = "failed"
    UNTESTED = "untested"


@dataclass(frozen=True)
class Finding:
    """One check of one method or problem. A failure has the command that reproduces it."""

    name: str
    check: str
    outcome: Outcome
    detail: str
    reproduce: str | None = None
