"""Claims: a figure from a source, and the criterion that the measured figure must meet."""

import math
from dataclasses import KW_ONLY, dataclass

from optbench.kit.studies.series import Estimate, Measurement

_WHOLE = 1e9


@dataclass(frozen=True)
class Criterion:
    """The range that a figure must lie in.

    Attributes:
        text: The criterion as shown to the reader.
        low: The smallest figure that meets the criterion.
        high: The largest such figure.
        published: The source's own figure, if the source gives a figure and not just an inequality.
        is_one_draw: The source ran once, so its figure must lie in the measured spread instead.
    """

    text: str
    low: float = -math.inf
    high: float = math.inf
    published: float = math.nan
    is_one_draw: bool = False

    def is_met_by(self, measured: Measurement) -> bool:
        """Tell whether the measured figure meets the criterion. A figure that is not finite never does."""
        ends = (measured.low, measured.high) if measured.is_range or self.is_one_draw else (measured.value,)
        if self.is_one_draw:
            return math.isfinite(measured.high) and measured.low <= self.published <= measured.high
        return all(math.isfinite(end) and self.low <= end <= self.high for end in ends)


@dataclass(frozen=True, eq=False)
class Claim:
    """One figure of a study.

    Attributes:
        text: What the figure is: "exponent of κ in the steps of gradient descent".
        estimate: How the figure is computed from the runs.
        criterion: What the source says. With none, the figure is only shown.
        instead: The correct criterion, for a claim that is known to be false. The claim is `refuted` if the
            figure meets `instead` and not `criterion`.
    """

    text: str
    estimate: Estimate
    criterion: Criterion | None = None
    _: KW_ONLY
    instead: Criterion | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.estimate, Estimate):
            raise TypeError(
                "a claim is about an Estimate: reduce the series by slope(), at() or everywhere()"
            )
        if self.instead and not self.criterion:
            raise TypeError("instead= needs the criterion that it replaces")


def exactly(figure: float) -> Criterion:
    """The figure, to the last digit."""
    return Criterion(written(figure, 15), figure, figure, figure)


def about(figure: float, tolerance: float) -> Criterion:
    """The figure, give or take an absolute tolerance."""
    return Criterion(
        f"{written(figure)} ± {written(tolerance)}", figure - tolerance, figure + tolerance, figure
    )


def near(figure: float, share: float) -> Criterion:
    """The figure, give or take a relative tolerance."""
    margin = share * abs(figure)
    return Criterion(f"{written(figure)} ± {written(100 * share)}%", figure - margin, figure + margin, figure)


def in_spread(figure: float) -> Criterion:
    """The figure of a single random run, which must lie within the spread over seeds."""
    return Criterion(f"{written(figure)}, within the spread", published=figure, is_one_draw=True)


def between(low: float, high: float) -> Criterion:
    """A range that includes its ends."""
    return Criterion(f"{written(low, 12)} to {written(high, 12)}", low, high)


def at_most(limit: float) -> Criterion:
    """The limit or less."""
    return Criterion(f"≤ {written(limit, 12)}", high=limit)


def at_least(limit: float) -> Criterion:
    """The limit or more."""
    return Criterion(f"≥ {written(limit, 12)}", low=limit)


def below(limit: float) -> Criterion:
    """Less than the limit."""
    return Criterion(f"< {written(limit, 12)}", high=math.nextafter(limit, -math.inf))


def above(limit: float) -> Criterion:
    """More than the limit."""
    return Criterion(f"> {written(limit, 12)}", low=math.nextafter(limit, math.inf))


def written(number: float, digits: int = 3) -> str:
    """Format a number to `digits` significant digits, but keep every digit of an integer part below 1e9."""
    return f"{number:.0f}" if 10**digits <= abs(number) < _WHOLE else f"{number + 0.0:.{digits}g}"
