"""The chart data for `assets/report.js`. Every number is computed here; the script only picks columns."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optbench.analysis.convergence import ConvergenceCurve, resolutions
from optbench.analysis.lower_envelopes import lower_envelopes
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
    guarantee_title,
    profile_label,
    prominent,
    style_at,
    window,
)

_SINGLE = np.finfo(np.float32)


class _ColumnPool:
    """Columns in base64. Equal columns are stored once: cost, iterations and call counts often coincide."""

    def __init__(self) -> None:
        self.indices: dict[str, int] = {}

    def add(self, column: Vector) -> int:
        sizes = np.abs(column[np.isfinite(column) & (column != 0)])
        width = 4 if np.all((sizes > _SINGLE.tiny) & (sizes < _SINGLE.max)) else 8
        text = str(width) + base64.b64encode(column.astype(f"<f{width}").tobytes()).decode()
        return self.indices.setdefault(text, len(self.indices))

    def add_all(self, columns: Mapping[str, Vector]) -> dict[str, int]:
        return {name: self.add(column) for name, column in columns.items()}


def convergence_chart(
    ranking: Sequence[MethodResult],
    curves: Sequence[ConvergenceCurve],
    styles: Mapping[str, Style],
    buckets: int,
) -> dict[str, Any] | None:
    """Return one problem's curves with their guarantees and lower bounds, or None if nothing was measured."""
    measures = dict.fromkeys(
        name for curve in curves for name, column in curve.measures.items() if np.any(column > 0)
    )
    if not measures:
        return None
    axes = dict.fromkeys(name for curve in curves for name, x in curve.axes.items() if np.any(x > 0))
    pool, levels = _ColumnPool(), [resolutions(curve.result.runs[0]) for curve in curves]
    lines = [_curve(curve.thinned(buckets), styles[curve.result.method], pool) for curve in curves]
    envelopes = [
        {
            "title": envelope.check.statement or "lower bound",
            "methods": envelope.methods,
            "edges": [[*view, pool.add(x), pool.add(y)] for view, (x, y) in envelope.edges.items()],
        }
        for envelope in lower_envelopes(ranking)
    ]
    return {
        "axes": [
            [name, axis_title(name)] for name in sorted(axes, key=lambda name: (name != "cost", "." in name))
        ],
        "axis": default_axis(curves),
        "measures": [[name, axis_title(name)] for name in measures],
        "windows": {name: window(curves, name) for name in measures},
        "prominent": prominent(len(lines)),
        "resolutions": {name: min(level[name] for level in levels if name in level) for name in measures},
        "curves": lines,
        "envelopes": envelopes,
        "columns": list(pool.indices),
    }


def _curve(curve: ConvergenceCurve, style: Style, pool: _ColumnPool) -> dict[str, Any]:
    return {
        **_appearance(curve.result.method, style),
        "axes": pool.add_all(curve.axes),
        "measures": pool.add_all(curve.measures),
        "bands": {name: [pool.add(low), pool.add(high)] for name, (low, high) in curve.bands.items()},
        "guarantees": [
            {"title": guarantee_title(bound_curve), "bounds": pool.add_all(bound_curve.bounds)}
            for bound_curve in curve.bound_curves
        ],
    }


def profile_charts(efforts: Efforts, styles: Mapping[str, Style]) -> list[dict[str, Any]]:
    """Return the performance profile and the data profile."""
    charts = []
    for kind, values in (("performance", efforts.ratios()), ("data", efforts.budgets())):
        lines = []
        for column in efforts.order():
            method, (jumps, shares) = efforts.methods[column], steps(values[:, column])
            label = profile_label(efforts, column)
            lines.append(
                {
                    **_appearance(method, styles[method]),
                    "label": label,
                    "x": jumps.tolist(),
                    "y": shares.tolist(),
                }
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
    """Return a sensitivity plot.

    The effort is null if a setting was not run or did not solve the problem. `unsolved` lists the latter.
    """
    lines = [
        {
            **_appearance(setting or sweep.name, style_at(index)),
            "y": [effort if np.isfinite(effort) else None for effort in line],
            "unsolved": [value for value, effort in zip(sweep.values, line, strict=True) if effort == np.inf],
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


def _appearance(name: str, style: Style) -> dict[str, str]:
    return {"name": name, "colour": style.colour, "symbol": style.symbol}
