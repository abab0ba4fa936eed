"""What the referee says."""

from dataclasses import dataclass
from enum import StrEnum


class CheckStatus(StrEnum):
    """Of one check. One that could not be made is `untested`, which is shown but is no failure."""

    PASSED = "passed"
    FAILED = "failed"
    UNTESTED = "untested"


@dataclass(frozen=True)
class CheckResult:
    """One check of one method or problem. A failure has the command that reproduces it."""

    name: str
    check: str
    outcome: CheckStatus
    detail: str
    reproduce: str | None = None
