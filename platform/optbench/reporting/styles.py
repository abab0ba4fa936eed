"""How methods and axes look, alike in the page and in the figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from optbench.analysis.convergence import BoundCurve, ConvergenceCurve
from optbench.analysis.cost_to_target import Metric
from optbench.analysis.profiles import Efforts
from optbench.analysis.ranking import MethodResult

# Okabe and Ito's palette, less its yellow, which readers with any colour vision can tell apart.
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
"""Plain dashes are kept for guarantees. The three lengths are coprime, so 44 methods differ even in grey."""
_HEADROOM, _HUGE = 1e3, 1e300
_CROWD = 12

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
    """Return the style of the method in this place."""
    symbol, marker = list(_MARKERS.items())[index % len(_MARKERS)]
    return Style(_COLOURS[index % len(_COLOURS)], symbol, marker, _DASHES[index % len(_DASHES)])


def styles_of(rankings: Mapping[str, Sequence[MethodResult]]) -> dict[str, Style]:
    """Give each method one style for all problems, in the order of rank, so that the best differ most."""
    methods = dict.fromkeys(item.method for ranking in rankings.values() for item in ranking if item.ran)
    return {method: style_at(index) for index, method in enumerate(methods)}


def prominent(curves: int) -> int:
    """Return how many of the best curves are drawn in full. In a crowd the rest are faint."""
    return curves if curves <= _CROWD else len(_COLOURS)


def axis_title(name: str) -> str:
    """Return the title of an axis or a measure."""
    return f"{name.removeprefix('calls.')} calls" if name.startswith("calls.") else _TITLES.get(name, name)


def promise_title(promise: BoundCurve) -> str:
    """Name a guarantee, and say so if it is not about each point."""
    check, sense = promise.check, promise.sense
    marks = {"in expectation": sense.in_expectation, "best so far": sense.best_so_far}
    return ", ".join([check.statement or f"a bound on the {check.measure}", *filter(marks.get, marks)])


def profile_label(efforts: Efforts, column: int) -> str:
    """Name a method in a profile, and say so if it was not run on every problem."""
    ran, problems = int(efforts.ran[:, column].sum()), len(efforts.ran)
    return efforts.methods[column] + f" (run on {ran} of {problems})" * (ran < problems)


def window(courses: Sequence[ConvergenceCurve], measure: str) -> tuple[float, float]:
    """Return how low and how high an axis may go, so that a few extreme curves do not flatten the rest.

    Only a diverging run or a loose bound is cut at the top, and only in a crowd is a last leap far past
    the target cut at the bottom.
    """
    columns = [(course, course.measures[measure]) for course in courses if measure in course.measures]
    tops = [_HEADROOM * y for _, column in columns for y in column[:2]]
    tops += [2 * np.fmax.reduce(column) for course, column in columns if course.is_sound]
    run = courses[0].standing.runs[0]
    target = run.settings.target(run.problem.scale)
    targets = {"gap": target, "error": target / run.problem.scale} if len(courses) > _CROWD else {}
    return targets.get(measure, 0.0) / _HEADROOM, min(float(np.fmax.reduce([0.0, *tops])) or _HUGE, _HUGE)


def default_axis(courses: Sequence[ConvergenceCurve]) -> str:
    """Return cost, unless a method has none and so would vanish from the first view."""
    return "cost" if all(np.any(course.axes.get("cost", 0.0) > 0) for course in courses) else "time"
