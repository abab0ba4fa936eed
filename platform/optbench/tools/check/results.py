"""The result of a check."""

from dataclasses import dataclass
from enum import StrEnum


class CheckStatus(StrEnum):
    """The outcome of a check. `untested` means that the check could not be made, and is not a failure."""

    PASSED = "passed"
    FAILED = "failed"
    UNTESTED = "untested"


@dataclass(frozen=True)
class CheckResult:
    """The result of one check of one method or problem. The field names are the JSON keys and CSV columns.

    Attributes:
        name: The method or problem.
        check: The name of the check.
        outcome: Whether the check passed.
        detail: What was tested, what went wrong, or why nothing could be tested.
        reproduce: For a failure, the command that reproduces it.
    """

    name: str
    check: str
    outcome: CheckStatus
    detail: str
    reproduce: str | None = None
