"""The data from which report.js draws. It only picks columns: every number is worked out here."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optbench.analysis.convergence import ConvergenceCurve, resolutions
from optbench.analysis.lower_envelopes import shades_of
from optbench.analysis.profiles import Efforts, steps
from optbench.analysis.ranking import MethodResult
from optbench.analysis.sensitivity import ParameterSweep
from optbench.contract.arrays import Vector
from optbench.reporting.styles import (
    PROFILE_AXES,
    SWEEP_AXES,
    Style,
    axis_title,
    default_axis,
    profile_label,
    prominent,
    promise_title,
    style_at,
    window,
)

_SINGLE = np.finfo(np.float32)


class _Pool:
    """Columns in base64, each stored once: the cost is often the iteration, and so is a count of calls."""

    def __init__(self) -> None:
        self.places: dict[str, int] = {}

    def add(self, column: Vector) -> int:
        sizes = np.abs(column[np.isfinite(column) & (column != 0)])
        width = 4 if np.all((sizes > _SINGLE.tiny) & (sizes < _SINGLE.max)) else 8
        text = str(width) + base64.b64encode(column.astype(f"<f{width}").tobytes()).decode()
        return self.places.setdefault(text, len(self.places))

    def add_all(self, columns: Mapping[str, Vector]) -> dict[str, int]:
        return {name: self.add(column) for name, column in columns.items()}


def convergence_chart(
    ranking: Sequence[MethodResult],
    courses: Sequence[ConvergenceCurve],
    styles: Mapping[str, Style],
    buckets: int,
) -> dict[str, Any] | None:
    """Return one problem's curves, bounds and floors, or None if nothing was measured."""
    measures = dict.fromkeys(
        name for course in courses for name, column in course.measures.items() if np.any(column > 0)
    )
    if not measures:
        return None
    axes = dict.fromkeys(name for course in courses for name, x in course.axes.items() if np.any(x > 0))
    pool, levels = _Pool(), [resolutions(course.standing.runs[0]) for course in courses]
    curves = [_curve(course.thinned(buckets), styles[course.standing.method], pool) for course in courses]
    shades = [
        {
            "title": shade.floor.statement or "lower bound",
            "methods": shade.methods,
            "edges": [[*view, pool.add(x), pool.add(y)] for view, (x, y) in shade.edges.items()],
        }
        for shade in shades_of(ranking)
    ]
    return {
        "axes": [
            [name, axis_title(name)] for name in sorted(axes, key=lambda name: (name != "cost", "." in name))
        ],
        "axis": default_axis(courses),
        "measures": [[name, axis_title(name)] for name in measures],
        "windows": {name: window(courses, name) for name in measures},
        "prominent": prominent(len(curves)),
        "levels": {name: min(level[name] for level in levels if name in level) for name in measures},
        "curves": curves,
        "shades": shades,
        "columns": list(pool.places),
    }


def _curve(course: ConvergenceCurve, style: Style, pool: _Pool) -> dict[str, Any]:
    return {
        **_look(course.standing.method, style),
        "axes": pool.add_all(course.axes),
        "measures": pool.add_all(course.measures),
        "bands": {name: [pool.add(low), pool.add(high)] for name, (low, high) in course.bands.items()},
        "promises": [
            {"title": promise_title(promise), "bounds": pool.add_all(promise.bounds)}
            for promise in course.promises
        ],
    }


def profile_charts(efforts: Efforts, styles: Mapping[str, Style]) -> list[dict[str, Any]]:
    """Return the performance profile and the data profile."""
    charts = []
    for kind, figures in (("performance", efforts.ratios()), ("data", efforts.budgets())):
        lines = []
        for column in efforts.order():
            method, (places, shares) = efforts.methods[column], steps(figures[:, column])
            label = profile_label(efforts, column)
            lines.append(
                {**_look(method, styles[method]), "label": label, "x": places.tolist(), "y": shares.tolist()}
            )
        charts.append(
            {
                "kind": kind,
                "title": PROFILE_AXES[kind, efforts.by],
                "prominent": prominent(len(lines)),
                "lines": lines,
            }
        )
    return charts


def sweep_chart(sweep: ParameterSweep) -> dict[str, Any]:
    """Return a sensitivity plot. An effort is null where there is none, and `unsolved` says if it was run."""
    lines = [
        {
            **_look(setting or sweep.name, style_at(index)),
            "y": [figure if np.isfinite(figure) else None for figure in line],
            "unsolved": [value for value, figure in zip(sweep.values, line, strict=True) if figure == np.inf],
        }
        for index, (setting, line) in enumerate(sweep.lines.items())
    ]
    scale = sweep.scale
    return {
        "parameter": sweep.parameter,
        "title": SWEEP_AXES[sweep.by],
        "x": sweep.values,
        "scale": scale,
        "lines": lines,
    }


def _look(name: str, style: Style) -> dict[str, str]:
    return {"name": name, "colour": style.colour, "symbol": style.symbol}
