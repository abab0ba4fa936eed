"""Figures for papers. Curves differ in marker and dashes as well as colour, and so survive grey print."""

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
"""As a share of the diagonal."""

_ABOVE = 1.06
"""Where unsolved settings are marked: clear of the frame, so that their height is not read as an effort."""

_Legend = list[tuple[str, Artist]]


def convergence_figure(
    courses: Sequence[ConvergenceCurve],
    shades: Sequence[LowerEnvelope],
    styles: Mapping[str, Style],
    view: tuple[str, str],
    *,
    guarantees: bool,
) -> Figure:
    """Draw a measure against an axis. A method that has nothing on them is named in the legend as such."""
    x, y = view
    with _sheet(courses[0].standing.problem.label, axis_title(x), axis_title(y)) as (figure, axes, legend):
        axes.set(xscale="log", yscale="log")
        for rank, course in enumerate(course.thinned(_BUCKETS) for course in courses):
            method = course.standing.method
            if course.has(*view):
                look = _look(styles[method], rank, len(courses))
                legend.append((method, _draw_course(axes, course, view, look, guarantees=guarantees)))
            else:
                legend.append((f"{method} (not on these axes)", Line2D([], [], lw=0)))
        if any(line.get_gid() == "guarantee" for line in axes.lines):
            legend.append(("guarantee", Line2D([], [], color=_GREY, linestyle="--", linewidth=0.8)))
        shown = [shade for shade in shades if view in shade.edges]
        heights = [*(line.get_ydata() for line in axes.lines), *(shade.edges[view][1] for shade in shown)]
        low, high = _limits(np.concatenate(heights), window(courses, y))
        areas = [axes.fill_between(*shade.edges[view], low, color=_GREY, alpha=0.15, lw=0) for shade in shown]
        if areas:
            free = any(course.standing.method not in shade.methods for shade in shown for course in courses)
            legend.append(("lower bound" + ", for some of these methods" * free, areas[0]))
        level = min(resolutions(course.standing.runs[0]).get(y, math.inf) for course in courses)
        if low <= level:
            legend.append(("accuracy of the measure", axes.axhline(level, color=_GREY, linewidth=0.5)))
        axes.set_ylim(low, high)
    return figure


def _limits(heights: Vector, allowed: tuple[float, float]) -> tuple[float, float]:
    low, high = np.clip([np.nanmin(heights), np.nanmax(heights)], *allowed).tolist()
    margin = max((high / low) ** 0.04, 1.1)
    return low / margin, high * margin


def _draw_course(
    axes: Axes, course: ConvergenceCurve, view: tuple[str, str], look: dict[str, Any], *, guarantees: bool
) -> Line2D:
    axis, measure = view
    shown = course.axes[axis] > 0
    x, y = course.axes[axis][shown], course.measures[measure][shown]
    y = np.where(y > 0, y, np.nan)
    (line,) = axes.plot(x, y, **look)
    axes.plot(x[-1:], y[-1:], **look)[0].set_markevery(None)
    if measure in course.bands:
        low, high = course.bands[measure]
        axes.fill_between(x, low[shown], high[shown], color=look["color"], alpha=0.15, linewidth=0)
    for promise in course.promises if guarantees else ():
        if measure in promise.bounds:
            bound = promise.bounds[measure][shown]
            # A bound that speaks only of lone iterations, such as the last, has no line to show it.
            marks = look["markevery"] if np.any(np.isfinite(bound[1:] + bound[:-1])) else None
            (dashed,) = axes.plot(x, bound, gid="guarantee", markerfacecolor="white", **look)
            dashed.set(linewidth=0.8, dashes=(5, 3), markevery=marks)
    return line


def profile_figure(efforts: Efforts, kind: str, level: str, styles: Mapping[str, Style]) -> Figure:
    """Draw a performance or a data profile."""
    figures = efforts.ratios() if kind == "performance" else efforts.budgets()
    places = figures[np.isfinite(figures) & (figures > 0)]
    left = places.min() / 1.5 if kind == "data" and places.size else 1.0
    right = 2 * places.max(initial=left)
    title = f"{kind.capitalize()} profile: {level}, {len(figures)} problem{'s' * (len(figures) > 1)}"
    with _sheet(title, PROFILE_AXES[kind, efforts.by], "share of problems solved") as (figure, axes, legend):
        for rank, column in enumerate(efforts.order()):
            method, (x, y) = efforts.methods[column], steps(figures[:, column])
            x, y = np.r_[left, np.maximum(x, left), right], np.r_[0.0, y, y[-1] if y.size else 0.0]
            first = np.searchsorted(x, left, side="right") - 1
            corners = np.repeat(x[first:], 2)[1:], np.repeat(y[first:], 2)[:-1]
            (line,) = axes.plot(*corners, **_look(styles[method], rank, len(efforts.methods)))
            legend.append((profile_label(efforts, column), line))
        legend += [(f"{method} (cost unknown)", Line2D([], [], lw=0)) for method in efforts.unpriced]
        axes.set(xscale="log", xlim=(left / 1.03, right * 1.05), ylim=(-0.03, 1.03))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def sweep_figure(sweep: ParameterSweep, problem: str) -> Figure:
    """Draw the effort to the target against a parameter, with the unsolved settings above the frame."""
    is_text = sweep.scale == "category"
    x = np.arange(len(sweep.values)) if is_text else np.array(sweep.values)
    titles = f"{sweep.name} on {problem}", sweep.parameter, SWEEP_AXES[sweep.by]
    with _sheet(*titles) as (figure, axes, legend):
        efforts = np.array(list(sweep.lines.values()))
        solved = np.where(np.isfinite(efforts), efforts, np.nan)
        axes.set(
            xscale="linear" if is_text else sweep.scale, yscale="log" if np.any(solved > 0) else "linear"
        )
        top: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        for index, setting in enumerate(sweep.lines):
            style, unsolved = style_at(index), x[np.isinf(efforts[index])]
            (line,) = axes.plot(x, solved[index], **_look(style, 0, 1))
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


def _look(style: Style, rank: int, curves: int) -> dict[str, Any]:
    offset = _MARKERS_APART * (rank * 0.37 % 1)  # so that the markers of curves that coincide do not
    is_faint = rank >= prominent(curves)
    return {
        "color": style.colour,
        "dashes": style.dashes,
        "linewidth": 0.7 if is_faint else 1.3,
        "alpha": 0.45 if is_faint else 1.0,
        "zorder": 3 - rank / curves,
        "marker": style.marker,
        "markersize": 3 if is_faint else 4.5,
        "markevery": (offset, _MARKERS_APART * (3 if is_faint else 1)),
    }


@contextmanager
def _sheet(title: str, x: str, y: str) -> Iterator[tuple[Figure, Axes, _Legend]]:
    """Yield a figure and the list of its legend's entries. Names are never read as mathematics."""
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
