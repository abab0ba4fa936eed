"""Matplotlib figures for papers. Curves differ in marker and dashes too, so they work in greyscale."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from optbench.analysis.convergence import ConvergenceCurve, resolutions
from optbench.analysis.lower_envelopes import LowerEnvelope
from optbench.analysis.profiles import Efforts, steps
from optbench.analysis.sensitivity import ParameterSweep
from optbench.contract.arrays import Vector
from optbench.reporting.styles import (
    PROFILE_AXES,
    SWEEP_AXES,
    Style,
    axis_title,
    profile_label,
    prominent,
    style_at,
    window,
)

_WIDTH, _HEIGHT = 6.5, 3.6
"""In inches: the width of a page's text, and the height without the legend."""
_GREY = "#5c5c5c"
_BUCKETS = 400
_LONGEST_LINE, _MOST_COLUMNS = 80, 4
_MARKERS_APART = 0.12
"""The distance between markers, as a share of the diagonal of the axes."""

_ABOVE = 1.06
"""The height at which unsolved settings are marked: above the frame, so that it is not read as an effort."""

_Legend = list[tuple[str, Artist]]


def convergence_figure(
    curves: Sequence[ConvergenceCurve],
    envelopes: Sequence[LowerEnvelope],
    styles: Mapping[str, Style],
    view: tuple[str, str],
    *,
    guarantees: bool,
) -> Figure:
    """Draw a measure against an axis. The legend says which methods have no point on these axes."""
    x, y = view
    with _new_figure(curves[0].result.problem.label, axis_title(x), axis_title(y)) as (figure, axes, legend):
        axes.set(xscale="log", yscale="log")
        for rank, curve in enumerate(curve.thinned(_BUCKETS) for curve in curves):
            method = curve.result.method
            if curve.has(*view):
                options = _line_options(styles[method], rank, len(curves))
                legend.append((method, _draw_curve(axes, curve, view, options, guarantees=guarantees)))
            else:
                legend.append((f"{method} (not on these axes)", Line2D([], [], lw=0)))
        if any(line.get_gid() == "guarantee" for line in axes.lines):
            legend.append(("guarantee", Line2D([], [], color=_GREY, linestyle="--", linewidth=0.8)))
        shown = [envelope for envelope in envelopes if view in envelope.edges]
        heights = [
            *(line.get_ydata() for line in axes.lines),
            *(envelope.edges[view][1] for envelope in shown),
        ]
        low, high = _limits(np.concatenate(heights), window(curves, y))
        areas = [
            axes.fill_between(*envelope.edges[view], low, color=_GREY, alpha=0.15, lw=0) for envelope in shown
        ]
        if areas:
            for_all = all(curve.result.method in envelope.methods for envelope in shown for curve in curves)
            label = "lower bound" if for_all else "lower bound, for some of these methods"
            legend.append((label, areas[0]))
        resolution = min(resolutions(curve.result.runs[0]).get(y, math.inf) for curve in curves)
        if low <= resolution:
            legend.append(("accuracy of the measure", axes.axhline(resolution, color=_GREY, linewidth=0.5)))
        axes.set_ylim(low, high)
    return figure


def _limits(heights: Vector, allowed: tuple[float, float]) -> tuple[float, float]:
    low, high = np.clip([np.nanmin(heights), np.nanmax(heights)], *allowed).tolist()
    margin = max((high / low) ** 0.04, 1.1)
    return low / margin, high * margin


def _draw_curve(
    axes: Axes, curve: ConvergenceCurve, view: tuple[str, str], options: dict[str, Any], *, guarantees: bool
) -> Line2D:
    axis, measure = view
    shown = curve.axes[axis] > 0
    x, y = curve.axes[axis][shown], curve.measures[measure][shown]
    y = np.where(y > 0, y, np.nan)
    (line,) = axes.plot(x, y, **options)
    axes.plot(x[-1:], y[-1:], **options)[0].set_markevery(None)
    if measure in curve.bands:
        low, high = curve.bands[measure]
        axes.fill_between(x, low[shown], high[shown], color=options["color"], alpha=0.15, linewidth=0)
    for bound_curve in curve.bound_curves if guarantees else ():
        if measure in bound_curve.bounds:
            bound = bound_curve.bounds[measure][shown]
            # A bound on isolated iterations, such as the last, draws no line. Mark each of its points.
            marks = options["markevery"] if np.any(np.isfinite(bound[1:] + bound[:-1])) else None
            (dashed,) = axes.plot(x, bound, gid="guarantee", markerfacecolor="white", **options)
            dashed.set(linewidth=0.8, dashes=(5, 3), markevery=marks)
    return line


def profile_figure(efforts: Efforts, kind: str, tolerance: str, styles: Mapping[str, Style]) -> Figure:
    """Draw a performance or a data profile."""
    values = efforts.ratios() if kind == "performance" else efforts.budgets()
    jumps = values[np.isfinite(values) & (values > 0)]
    left = jumps.min() / 1.5 if kind == "data" and jumps.size else 1.0
    right = 2 * jumps.max(initial=left)
    noun = "problems" if len(values) > 1 else "problem"
    title = f"{kind.capitalize()} profile: {tolerance}, {len(values)} {noun}"
    x_title = PROFILE_AXES[kind, efforts.by]
    with _new_figure(title, x_title, "share of problems solved") as (figure, axes, legend):
        for rank, column in enumerate(efforts.order()):
            method, (x, y) = efforts.methods[column], steps(values[:, column])
            x, y = np.r_[left, np.maximum(x, left), right], np.r_[0.0, y, y[-1] if y.size else 0.0]
            first = np.searchsorted(x, left, side="right") - 1
            corners = np.repeat(x[first:], 2)[1:], np.repeat(y[first:], 2)[:-1]
            (line,) = axes.plot(*corners, **_line_options(styles[method], rank, len(efforts.methods)))
            legend.append((profile_label(efforts, column), line))
        legend += [(f"{method} (cost unknown)", Line2D([], [], lw=0)) for method in efforts.unknown_cost]
        axes.set(xscale="log", xlim=(left / 1.03, right * 1.05), ylim=(-0.03, 1.03))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def sweep_figure(sweep: ParameterSweep, problem: str) -> Figure:
    """Draw the effort to the target against a parameter, with the unsolved settings above the frame."""
    is_text = sweep.scale == "category"
    x = np.arange(len(sweep.values)) if is_text else np.array(sweep.values)
    titles = f"{sweep.name} on {problem}", sweep.parameter, SWEEP_AXES[sweep.by]
    with _new_figure(*titles) as (figure, axes, legend):
        efforts = np.array(list(sweep.lines.values()))
        solved = np.where(np.isfinite(efforts), efforts, np.nan)
        axes.set(
            xscale="linear" if is_text else sweep.scale, yscale="log" if np.any(solved > 0) else "linear"
        )
        top: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        for index, setting in enumerate(sweep.lines):
            style, unsolved = style_at(index), x[np.isinf(efforts[index])]
            (line,) = axes.plot(x, solved[index], **_line_options(style, 0, 1))
            line.set_markevery(None)
            legend.append((setting or sweep.name, line))
            axes.plot(unsolved, [_ABOVE] * len(unsolved), "x", color=style.colour, markeredgewidth=1.2, **top)
        if np.isinf(efforts).any():
            axes.text(-0.01, _ABOVE, "unsolved", transform=axes.transAxes, ha="right", va="center", size=8.8)
            axes.set_title(axes.get_title(), pad=24, parse_math=False)
        if np.isfinite(efforts).any():
            row, column = np.unravel_index(np.nanargmin(solved), solved.shape)
            (ring,) = axes.plot(
                x[column], solved[row, column], "o", color=_GREY, markersize=11, fillstyle="none"
            )
            legend.append(("best setting (tuned)", ring))
        else:
            axes.set_yticks([])
        axes.set_xticks(x, [v if isinstance(v, str) else f"{v:g}" for v in sweep.values], parse_math=False)
        axes.set_xticks([], minor=True)
        axes.margins(y=0.15)
    return figure


def _line_options(style: Style, rank: int, count: int) -> dict[str, Any]:
    offset = _MARKERS_APART * (rank * 0.37 % 1)  # staggers the markers of curves that coincide
    is_faint = rank >= prominent(count)
    return {
        "color": style.colour,
        "dashes": style.dashes,
        "linewidth": 0.7 if is_faint else 1.3,
        "alpha": 0.45 if is_faint else 1.0,
        "zorder": 3 - rank / count,
        "marker": style.marker,
        "markersize": 3 if is_faint else 4.5,
        "markevery": (offset, _MARKERS_APART * (3 if is_faint else 1)),
    }


@contextmanager
def _new_figure(title: str, x: str, y: str) -> Iterator[tuple[Figure, Axes, _Legend]]:
    """Yield a new figure, its axes and a list for the legend's entries. Names are never parsed as math."""
    style = {"axes.grid": True, "grid.color": "#ececec"}
    with (
        sns.axes_style("ticks", style),
        sns.plotting_context("paper"),
        plt.rc_context({"text.usetex": False}),
    ):
        figure, axes = plt.subplots(figsize=(_WIDTH, _HEIGHT), layout="constrained")
        axes.set_title("\n".join(textwrap.wrap(title, _LONGEST_LINE)), parse_math=False)
        axes.set_xlabel(x, parse_math=False)
        axes.set_ylabel(y, parse_math=False)
        entries: _Legend = []
        yield figure, axes, entries
        sns.despine(ax=axes)
        _add_legend(figure, entries)


def _add_legend(figure: Figure, entries: _Legend) -> None:
    """Put the legend under the axes in as many columns as fit, and make the figure that much taller."""
    labels = ["\n".join(textwrap.wrap(label, _LONGEST_LINE)) for label, _ in entries]
    for columns in range(min(len(entries), _MOST_COLUMNS), 0, -1):
        # The texts are set afterwards, since a label that starts with an underscore would be dropped.
        legend = figure.legend(
            [handle for _, handle in entries],
            ["?"] * len(entries),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            handlelength=3.5,
            columnspacing=1.2,
            fontsize=8,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, parse_math=False)
        box = legend.get_window_extent()
        if box.width <= figure.bbox.width or columns == 1:
            figure.set_figheight(_HEIGHT + box.height / figure.dpi)
            return
        legend.remove()
