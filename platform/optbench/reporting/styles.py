"""The colours, markers and axis titles that the HTML report and the figures share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from optbench.analysis.convergence import BoundCurve, ConvergenceCurve
from optbench.analysis.cost_to_target import Metric
from optbench.analysis.profiles import Efforts
from optbench.analysis.ranking import MethodResult

# Okabe and Ito's palette without its yellow. Colour-blind readers can tell these colours apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9")
_MARKERS = {  # as plotly and matplotlib name them
    "circle": "o",
    "square": "s",
    "triangle-up": "^",
    "diamond": "D",
    "triangle-down": "v",
    "cross": "P",
    "star": "*",
    "x": "X",
    "triangle-left": "<",
    "pentagon": "p",
    "triangle-right": ">",
}
_DASHES = ((), (7, 1.5, 1, 1.5), (1, 1), (7, 1.5, 1, 1.5, 1, 1.5))
"""Plain dashes are reserved for guarantees.

The numbers of colours, markers and dash patterns are coprime, so 44 methods differ even in greyscale.
"""
_HEADROOM, _HUGE = 1e3, 1e300
_MANY_CURVES = 12

_TITLES = {
    "cost": "cost (gradients)",
    "time": "time (seconds)",
    "gap": "gap f − f*",
    "distance": "distance to x*",
}
SWEEP_AXES: dict[Metric, str] = {"cost": "cost to the target", "time": "seconds to the target"}
PROFILE_AXES: dict[tuple[str, Metric], str] = {
    ("performance", "cost"): "cost / least cost on the problem",
    ("performance", "time"): "time / least time on the problem",
    ("data", "cost"): "cost / (dimension + 1)",
    ("data", "time"): _TITLES["time"],
}


@dataclass(frozen=True)
class Style:
    """A method's colour, its marker for plotly and for matplotlib, and its dashes in print."""

    colour: str
    symbol: str
    marker: str
    dashes: tuple[float, ...]


def style_at(index: int) -> Style:
    """Return the style of the method with this index."""
    symbol, marker = list(_MARKERS.items())[index % len(_MARKERS)]
    return Style(_COLOURS[index % len(_COLOURS)], symbol, marker, _DASHES[index % len(_DASHES)])


def styles_of(rankings: Mapping[str, Sequence[MethodResult]]) -> dict[str, Style]:
    """Give each method one style for all problems. Styles go by rank, so that the best differ most."""
    methods = dict.fromkeys(item.method for ranking in rankings.values() for item in ranking if item.ran)
    return {method: style_at(index) for index, method in enumerate(methods)}


def prominent(count: int) -> int:
    """Return how many of the best curves are drawn in full. If there are many, the rest are faint."""
    return count if count <= _MANY_CURVES else len(_COLOURS)


def axis_title(name: str) -> str:
    """Return the title of an axis or a measure."""
    return f"{name.removeprefix('calls.')} calls" if name.startswith("calls.") else _TITLES.get(name, name)


def guarantee_title(curve: BoundCurve) -> str:
    """Name a guarantee, and say if it holds only in expectation or for the best iterate so far."""
    check, kind = curve.check, curve.kind
    qualifiers = {"in expectation": kind.in_expectation, "best so far": kind.best_so_far}
    return ", ".join(
        [check.statement or f"a bound on the {check.measure}", *filter(qualifiers.get, qualifiers)]
    )


def profile_label(efforts: Efforts, column: int) -> str:
    """Name a method in a profile, and say so if it was not run on every problem."""
    ran, problems = int(efforts.ran[:, column].sum()), len(efforts.ran)
    method = efforts.methods[column]
    return f"{method} (run on {ran} of {problems})" if ran < problems else method


def window(curves: Sequence[ConvergenceCurve], measure: str) -> tuple[float, float]:
    """Return how low and how high an axis may go, so that a few extreme curves do not flatten the rest.

    The upper limit cuts off only a diverging run or a loose bound. The lower limit applies only if there are
    many curves, and cuts off a last step that lands far below the target.
    """
    columns = [(curve, curve.measures[measure]) for curve in curves if measure in curve.measures]
    tops = [_HEADROOM * y for _, column in columns for y in column[:2]]
    tops += [2 * np.fmax.reduce(column) for curve, column in columns if curve.ran_normally]
    run = curves[0].result.runs[0]
    target = run.settings.target(run.problem.scale)
    targets = {"gap": target, "error": target / run.problem.scale} if len(curves) > _MANY_CURVES else {}
    return targets.get(measure, 0.0) / _HEADROOM, min(float(np.fmax.reduce([0.0, *tops])) or _HUGE, _HUGE)


def default_axis(curves: Sequence[ConvergenceCurve]) -> str:
    """Return "cost", or "time" if some method has no cost and would be missing from the plot."""
    return "cost" if all(np.any(curve.axes.get("cost", 0.0) > 0) for curve in curves) else "time"
