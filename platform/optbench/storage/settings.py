"""The tolerances and limits of a run, with their defaults and validation."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from optbench.contract.errors import InputError

DEFAULT_TOL = 1e-6
DEFAULT_BUDGET = 100_000.0
DEFAULT_HORIZON = 1_000
DEFAULT_TIMEOUT = 20.0
DEFAULT_SEEDS = 5
FINEST_TOL = 1e-12
"""The tolerance that methods are given when the comparison has none."""
_LIMITS = ("budget", "iterations", "timeout", "exact")


@dataclass(frozen=True)
class Settings:
    """The limits of every run of a comparison. A tolerance of 0 and a limit of None are not applied.

    Attributes:
        tol: The error at which a run is solved.
        atol: The unscaled gap at which a run is solved.
        budget: The cost at which a run ends.
        iterations: The number of iterations at which a run ends.
        timeout: The time limit, in seconds.
        exact: Whether every iteration is measured.
    """

    tol: float
    atol: float
    budget: float | None
    iterations: int | None
    timeout: float
    exact: bool

    @classmethod
    def of(
        cls,
        *,
        tol: float | None = None,
        atol: float | None = None,
        budget: float | None = None,
        iterations: int | None = None,
        timeout: float | None = None,
        exact: bool = False,
    ) -> "Settings":
        """Check what the user gave, and fill in the defaults."""
        if not isinstance(exact, bool):
            raise InputError(f"exact must be true or false, not {exact!r}.")
        if tol is None:
            tol = DEFAULT_TOL if atol is None else 0.0
        if budget is None and iterations is None:
            budget = DEFAULT_BUDGET
        return cls(
            tol=_number("tol", tol, may_be_zero=True),
            atol=_number("atol", 0.0 if atol is None else atol, may_be_zero=True),
            budget=None if budget is None else _number("budget", budget),
            iterations=None if iterations is None else count("iterations", iterations),
            timeout=_number("timeout", DEFAULT_TIMEOUT if timeout is None else timeout),
            exact=exact,
        )

    @property
    def horizon(self) -> int:
        """The number of iterations that methods plan for."""
        return self.iterations or DEFAULT_HORIZON

    @property
    def has_target(self) -> bool:
        """Whether a tolerance is set. Without one, a run does not stop on reaching a small error."""
        return bool(self.tol or self.atol)

    def target(self, scale: float) -> float:
        """Return the gap at which a run is solved, for a problem whose error is gap / scale."""
        return max(self.tol * scale, self.atol)

    def relative_target(self, scale: float) -> float:
        """Return `target` as an error. `target(scale) / scale` could differ from `tol` by rounding."""
        return max(self.tol, self.atol / scale)


def differences(settings: Mapping[str, Settings], names: Sequence[str] = _LIMITS) -> str:
    """Say in which of these fields the settings differ, as in "budget 50 in a, 100 in b".

    The keys of `settings` say whose they are. The result is empty if there is no difference.
    """

    def text(value: float | None) -> str:
        return str(value).lower() if value is None or isinstance(value, bool) else f"{value:.12g}"

    parts = []
    for name in names:
        values = {getattr(each, name): whose for whose, each in reversed(list(settings.items()))}
        if len(values) > 1:
            parts.append(f"{name} " + ", ".join(f"{text(v)} {values[v]}" for v in reversed(values)))
    return "; ".join(parts)


def count(name: str, value: Any) -> int:
    """Return the value as a whole number of at least 1."""
    if not _is_finite(value) or value < 1 or value != int(value):
        raise InputError(f"{name} must be a whole number of at least 1, not {value!r}.")
    return int(value)


def _number(name: str, value: Any, *, may_be_zero: bool = False) -> float:
    if not _is_finite(value) or value < 0 or (value == 0 and not may_be_zero):
        limit = "of at least 0" if may_be_zero else "above 0"
        raise InputError(f"{name} must be a finite number {limit}, not {value!r}.")
    return float(value)


def _is_finite(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
