"""One method on one problem, along the values of one variable."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, reduce
from typing import Any, TypeAlias, TypeVar

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.studies.series import Place, Samples, Series
from optbench.kit.studies.trials import Request, Trial, Trials

_Value = TypeVar("_Value")
_Swept: TypeAlias = _Value | Callable[[Any], _Value]
_LIMITS = ("tol", "atol", "budget", "iterations", "exact")


@dataclass(frozen=True)
class Axis:
    """A variable and its values: numbers, or the names of cases."""

    name: str
    values: Sequence[Place]

    def series(self, quantity: str, formula: Callable[[Any], float], label: str) -> Series:
        """Return a formula's values, such as a theorem's count, to check in a claim or to divide by."""
        return Series(
            quantity, self.name, label, (), lambda _: {x: np.array([float(formula(x))]) for x in self.values}
        )


@dataclass(frozen=True, eq=False)
class Sweep:
    """Runs of one method on one problem, as `bench compare` makes them, for each value of a variable.

    Every attribute but `over` and `label` may be a function of the value.

    Attributes:
        problem: As on the command line. `{}` stands for the value; `{seed}` gives each seed its own instance.
        method: As on the command line, with `{}` for the value.
        over: The variable. With none, there is one case.
        tol: As for `compare`; so are `atol`, `budget` and `iterations`.
        exact: Whether to measure every iteration, so that a count is taken where the target is first met.
        seeds: The number of seeds for a random run, or a problem with `{seed}`.
        label: The sweep's name in figures; by default the method's.
    """

    problem: _Swept[str]
    method: _Swept[str]
    over: Axis | None = None
    _: KW_ONLY
    tol: _Swept[float] | None = None
    atol: _Swept[float] | None = None
    budget: _Swept[float] | None = None
    iterations: _Swept[int] | None = None
    exact: _Swept[bool] = True
    seeds: _Swept[int] = 5
    label: str = ""

    def each(self, quantity: str, statistic: Callable[[Trial], float]) -> Series:
        """Return a number for each run, against the variable, or under the label if there is no variable."""

        def compute(trials: Trials) -> Samples:
            return {x: np.array([statistic(run) for run in self._runs(x, trials)]) for x in self._requests}

        return self._series(quantity, self.over.name if self.over else "", compute)

    def to_target(self, name: str = "iteration") -> Series:
        """Return the iterations, `cost` or `calls.<kind>` until each run was solved, or infinity."""
        return self.each(_title(name), lambda trial: trial.to_target(name))

    def last(self, name: str) -> Series:
        """Return a column's entry at the end of each run."""
        return self.each(_title(name), lambda trial: trial.last(name))

    def curve(self, quantity: str, column: Callable[[Trial], Vector] | None = None) -> Series:
        """Return a column along the iterations that every seed recorded, except where the column is NaN.

        Args:
            quantity: The name of the column, or of what `column` returns.
            column: Computes the quantity from a run's columns and bounds.
        """
        if len(self._requests) > 1:
            raise ValueError("a curve needs a sweep of one case")

        def compute(trials: Trials) -> Samples:
            runs = self._runs(next(iter(self._requests)), trials)
            k = reduce(np.intersect1d, (run["iteration"] for run in runs))
            rows = np.transpose(
                [(column(run) if column else run[quantity])[np.isin(run["iteration"], k)] for run in runs]
            )
            return {x: row for x, row in zip(k.tolist(), rows, strict=True) if not np.isnan(row).all()}

        return self._series(_title(quantity), "iteration", compute)

    def _series(self, quantity: str, axis: str, compute: Callable[[Trials], Samples]) -> Series:
        requests = tuple(request for seeds in self._requests.values() for request in seeds)
        return Series(quantity, axis, self._label, requests, compute)

    def _runs(self, x: Place, trials: Trials) -> list[Trial]:
        """Return the distinct runs at x. If nothing is random, all seeds share one run."""
        return list(dict.fromkeys(map(trials, self._requests[x])))

    @cached_property
    def _label(self) -> str:
        method = _at(self.method, self.over.values[0] if self.over else None)
        return self.label or ":".join(part for part in method.split(":") if "{" not in part) or "method"

    @cached_property
    def _requests(self) -> dict[Place, list[Request]]:
        return {
            x: [
                Request(
                    _at(self.problem, x).format(x, seed=seed),
                    _at(self.method, x).format(x),
                    seed,
                    tuple((name, _at(getattr(self, name), x)) for name in _LIMITS),
                )
                for seed in range(_at(self.seeds, x))
            ]
            for x in (self.over.values if self.over else [self._label])
        }


def _at(setting: _Swept[_Value], x: Place | None) -> _Value:
    return setting(x) if callable(setting) else setting


def _title(column: str) -> str:
    kind, _, name = column.rpartition(".")
    return f"{name} calls" if kind == "calls" else "iterations" if column == "iteration" else name
