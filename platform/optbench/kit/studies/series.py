"""A quantity as a function of a variable, and estimates from such a series. Both are computed on demand."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.studies.trials import Request, Trials

Place: TypeAlias = float | str
Samples: TypeAlias = Mapping[Place, Vector]
"""For each value of the variable, a number for each seed."""

_TAIL = 0.05
_SEEDS_FOR_TAILS = 20
_PIECES = 4
"""A slope's spread is the range of the slopes on at most this many consecutive parts of the series."""


class Measurement(NamedTuple):
    """A figure and its spread.

    Attributes:
        value: The figure, or the median of several.
        low: The lower end of the spread.
        high: The upper end.
        over: What the spread is taken over, or empty if there is no spread.
        is_range: A criterion must hold from `low` to `high`, and not only for `value`.
    """

    value: float
    low: float
    high: float
    over: str = ""
    is_range: bool = False


@dataclass(frozen=True, eq=False)
class Series:
    """A quantity for each value of a variable and each seed. Get one from a `Sweep` or an `Axis`.

    The figure at each value is the median over seeds, or the mean after `mean()`. Two series divide seed by
    seed. The report draws a series together with those from which it was derived, and series of the same
    quantity and variable share a panel.
    """

    quantity: str
    axis: str
    label: str
    requests: tuple[Request, ...]
    compute: Callable[[Trials], Samples]
    sources: tuple["Series", ...] = ()
    average: Callable[[Vector], Any] = np.median

    def named(self, quantity: str = "", *, label: str = "") -> "Series":
        """Give the quantity, or the curve, another name in figures."""
        return replace(self, quantity=quantity or self.quantity, label=label or self.label)

    def mean(self) -> "Series":
        """Use the mean over seeds in place of the median, as a bound in expectation does."""
        return replace(self, average=np.mean)

    def map(self, quantity: str, function: Callable[[Vector, Any], Vector]) -> "Series":
        """Return function(numbers, value of the variable), such as `lambda calls, n: calls / n`."""
        return self._derived(quantity, lambda samples: {x: function(y, x) for x, y in samples.items()})

    def within(self, first: float, last: float = math.inf) -> "Series":
        """Keep the values of the variable in a range."""
        return self._derived(
            self.quantity, lambda samples: {x: y for x, y in samples.items() if first <= float(x) <= last}
        )

    def growth(self) -> "Series":
        """Return each value's figure divided by that of the one before: above 1 where the series rises."""

        def ratios(samples: Samples) -> Samples:
            steps = pairwise(self.centres(samples).items())
            return {x: np.array([y]) / before for (_, before), (x, y) in steps}

        return self._derived(f"growth of {self.quantity}", ratios)

    def against(self, other: "Series") -> "Series":
        """Take another series' figures as the variable, such as a constant that the problem computes."""

        def compute(trials: Trials) -> Samples:
            places = other.centres(other.compute(trials))
            if len(set(places.values())) < len(places):
                raise ValueError(f"{other.quantity} is the same in two cases, so it cannot be the variable")
            return {places[x]: y for x, y in self.compute(trials).items()}

        return replace(self, axis=other.quantity, requests=self.requests + other.requests, compute=compute)

    def __truediv__(self, other: "Series") -> "Series":
        return self._combined(other, np.divide, "/")

    def __sub__(self, other: "Series") -> "Series":
        return self._combined(other, np.subtract, "−")

    def at(self, x: Place | None = None) -> "Estimate":
        """Return the figure at one value, by default the last, with its spread over seeds."""

        def read(samples: Samples) -> Measurement:
            y = samples[next(reversed(list(samples))) if x is None else x]
            seeds = f"5–95% of {y.size} seeds" if y.size >= _SEEDS_FOR_TAILS else f"{y.size} seeds"
            return Measurement(float(self.average(y)), *spread(y), seeds if y.size > 1 else "")

        return Estimate(self, read, "point", x)

    def everywhere(self) -> "Estimate":
        """Return the figures at all values, each of which must meet the criterion."""
        return Estimate(self, lambda samples: _range(list(self.centres(samples).values()), "points"), "level")

    def every_run(self) -> "Estimate":
        """Return the numbers of all seeds at all values, each of which must meet the criterion."""

        def read(samples: Samples) -> Measurement:
            what = "points" if self.axis == "iteration" else "runs"
            return _range(np.concatenate(list(samples.values())), what)

        return Estimate(self, read, "level")

    def variation(self) -> "Estimate":
        """Return the largest figure divided by the smallest."""
        return self.reduce(lambda _, y: float(y.max() / y.min()))

    def slope(self) -> "Estimate":
        """Return the exponent p of y ∝ xᵖ, by least squares on the logarithms."""

        def read(samples: Samples) -> Measurement:
            x, y = np.array(sorted(self.centres(samples).items()), dtype=np.float64).T
            ends = np.unique(np.linspace(0, x.size - 1, _PIECES + 1).round().astype(int))
            pieces = [exponent(x[a : b + 1], y[a : b + 1]) for a, b in pairwise(ends)] or [math.nan]
            over = f"{len(pieces)} parts of the range" if len(pieces) > 1 else ""
            return Measurement(exponent(x, y), float(np.min(pieces)), float(np.max(pieces)), over)

        return Estimate(self, read, "slope")

    def reduce(self, function: Callable[[Vector, Vector], float]) -> "Estimate":
        """Return any function of the variable's values and the figures at them."""

        def read(samples: Samples) -> Measurement:
            centres = self.centres(samples)
            value = float(function(np.array(list(centres)), np.array(list(centres.values()))))
            return Measurement(value, value, value)

        return Estimate(self, read, "other")

    def centres(self, samples: Samples) -> dict[Place, float]:
        """Return the figure at each value."""
        return {x: float(self.average(y)) for x, y in samples.items()}

    def _derived(self, quantity: str, change: Callable[[Samples], Samples]) -> "Series":
        def compute(trials: Trials) -> Samples:
            return change(self.compute(trials))

        return replace(self, quantity=quantity, compute=compute, sources=(self,))

    def _combined(self, other: "Series", operation: np.ufunc, sign: str) -> "Series":
        def compute(trials: Trials) -> Samples:
            ours, theirs = self.compute(trials), other.compute(trials)
            if not self.axis and not other.axis:  # two single cases, each under its own label
                return {label: operation(*ours.values(), *theirs.values())}
            return {x: operation(y, theirs[x]) for x, y in ours.items() if x in theirs}

        def joined(ours: str, theirs: str, alike: str) -> str:
            return alike if ours == theirs else f"{ours} {sign} {theirs}"

        result = f"{'ratio' if sign == '/' else 'difference'} of {self.quantity}"
        quantity = joined(self.quantity, other.quantity, result)
        label = joined(self.label, other.label, self.label)
        requests = self.requests + other.requests
        return Series(quantity, self.axis, label, requests, compute, (self, other), self.average)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A figure to be read from a series. `kind` and `place` tell the report where to draw the criterion."""

    series: Series
    read: Callable[[Samples], Measurement]
    kind: Literal["point", "level", "slope", "other"]
    place: Place | None = None


def spread(y: Vector) -> tuple[float, float]:
    """Return the 5% and 95% points of the seeds' numbers, or their range if there are few seeds."""
    tail = _TAIL if y.size >= _SEEDS_FOR_TAILS else 0.0
    low, high = np.quantile(y, [tail, 1 - tail], method="nearest")
    return float(low), float(high)


def exponent(x: Vector, y: Vector) -> float:
    """Return the slope of ln y against ln x, or NaN with under two points or a logarithm not finite."""
    u, v = np.log(x), np.log(y)
    if x.size < 2 or not np.isfinite([u, v]).all():
        return math.nan
    return float((u - u.mean()) @ (v - v.mean()) / np.sum((u - u.mean()) ** 2))


def _range(numbers: Any, what: str) -> Measurement:
    over = f"{len(numbers):,} {what}" if len(numbers) > 1 else ""
    return Measurement(float(np.median(numbers)), float(np.min(numbers)), float(np.max(numbers)), over, True)
