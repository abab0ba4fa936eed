"""Plots a study: one panel for each quantity, with the published values and limits marked."""

import io
import math
import textwrap
from collections.abc import Mapping, Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from optbench.kit.studies.claims import Claim, written
from optbench.kit.studies.series import Place, Samples, Series, spread
from optbench.reporting.styles import Style, style_at
from optbench.tools.reproduce.outcomes import StudyResult

_PANEL_SIZE = (4.6, 3.5)
"""In inches."""
_LEGEND_LINE = 0.17
"""The height of one entry of the legend, in inches."""
_LOG_SPAN = 8.0
"""An axis is logarithmic if its largest value is at least this many times its smallest."""
_MOST_MARKED = 12
"""A curve with more points than this gets no markers."""
_MOST_DRAWN = 300
"""A curve with more points than this is thinned."""
_TITLE_WIDTH = 44
_RC_PARAMS = {
    "text.parse_math": True,
    "svg.fonttype": "path",
    "svg.hashsalt": "optbench",
    "font.size": 9,
    "axes.formatter.useoffset": False,
}

_Panel = dict[str, tuple[Series, Samples]]


def study_panels(study: StudyResult) -> list[tuple[str, str]]:
    """Return each panel's description and its SVG."""
    panels: dict[tuple[str, str], _Panel] = {}
    for series, samples in study.samples.items():
        panel = panels.setdefault((series.quantity, series.axis), {})
        # If two series have one label, as a series and its subrange do, the longer one is drawn.
        if len(samples) > len(panel.get(series.label, (None, ()))[1]):
            panel[series.label] = series, samples
    labels = dict.fromkeys(series.label for series in study.samples)
    styles = {label: style_at(index) for index, label in enumerate(labels)}
    drawings = []
    with mpl.rc_context(_RC_PARAMS), np.errstate(all="ignore"):  # type: ignore[arg-type]
        for (quantity, axis), panel in panels.items():
            claims = [
                (result.claim, study.samples[series])
                for result in study.results
                if (series := result.claim.estimate.series) in study.samples
                if (series.quantity, series.axis) == (quantity, axis)
            ]
            if panel:
                figure = _panel(quantity, axis, panel, claims, styles)
                drawings.append((f"{quantity} against {axis}" if axis else quantity, _svg(figure)))
    return drawings


def _panel(
    quantity: str,
    axis: str,
    panel: _Panel,
    claims: Sequence[tuple[Claim, Samples]],
    styles: Mapping[str, Style],
) -> Figure:
    has_legend = bool(axis)
    width, height = _PANEL_SIZE
    if has_legend:
        height += _LEGEND_LINE * len(panel)
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots()
    places = list(dict.fromkeys(x for _, samples in panel.values() for x in samples))
    is_categorical = any(isinstance(x, str) for x in places)
    position = {x: float(index if is_categorical else x) for index, x in enumerate(places)}
    has_slope = any(claim.estimate.kind == "slope" for claim, _ in claims)
    heights = [y for series, samples in panel.values() for y in series.centres(samples).values()]
    limits = [claim.criterion for claim, _ in claims if claim.criterion and claim.estimate.kind != "other"]
    heights += [end for limit in limits for end in (limit.low, limit.high) if end > 0]
    if has_slope or _needs_log_scale(np.array(heights)):
        axes.set_yscale("log", nonpositive="mask")
    _set_x_axis(axes, position, is_categorical=is_categorical, is_log=has_slope)
    for label, (series, samples) in panel.items():
        _draw_series(axes, series, samples, position, styles[label], is_categorical=is_categorical)
    for claim, samples in claims:
        _draw_criterion(axes, claim, samples, position, styles[claim.estimate.series.label].colour)
    axes.set_xlabel(axis, parse_math=False)
    axes.set_ylabel(textwrap.fill(quantity, _TITLE_WIDTH), parse_math=False)
    axes.grid(color="#ececec")
    axes.spines[["top", "right"]].set_visible(False)
    if has_legend:
        legend = figure.legend(loc="outside lower left", frameon=False, fontsize=8, labelspacing=0.3)
        for text in legend.get_texts():
            text.set_parse_math(False)
    return figure


def _set_x_axis(axes: Axes, position: Mapping[Place, float], *, is_categorical: bool, is_log: bool) -> None:
    x = np.array(list(position.values()))
    if is_categorical:
        rotation = {"rotation": 25, "ha": "right"} if sum(len(str(name)) for name in position) > 45 else {}
        axes.set_xticks(x, [str(name) for name in position], parse_math=False, **rotation)  # type: ignore[arg-type]
        axes.set_xlim(-0.5, x.size - 0.5)
        return
    if is_log or _needs_log_scale(x):
        axes.set_xscale("log", nonpositive="mask")
    if x.size <= _MOST_MARKED // 2:
        axes.set_xticks(x, [written(place) for place in x])
        axes.xaxis.set_minor_formatter(NullFormatter())


def _draw_series(
    axes: Axes,
    series: Series,
    samples: Samples,
    position: Mapping[Place, float],
    style: Style,
    *,
    is_categorical: bool,
) -> None:
    places = sorted(samples, key=position.__getitem__)
    if len(places) > _MOST_DRAWN:  # keep points that are evenly spaced on a linear or a log axis
        rows = np.concatenate([space(1, len(places), _MOST_DRAWN) for space in (np.linspace, np.geomspace)])
        places = [places[row] for row in np.unique(rows.round().astype(int)) - 1]
    x = np.array([position[place] for place in places])
    y, (low, high) = (
        np.array([series.average(samples[p]) for p in places]),
        np.transpose([spread(samples[place]) for place in places]),
    )
    is_sparse = x.size <= _MOST_MARKED
    line = {"linestyle": "none"} if is_categorical else {"dashes": style.dashes, "linewidth": 1.3}
    label = textwrap.fill(series.label, 2 * _TITLE_WIDTH - 16)
    axes.plot(x, y, color=style.colour, marker=style.marker if is_sparse else "", ms=4.5, label=label, **line)
    if is_sparse:
        axes.vlines(x, low, high, color=style.colour, linewidth=1)
    else:
        axes.fill_between(x, low, high, color=style.colour, alpha=0.15, linewidth=0)


def _draw_criterion(
    axes: Axes, claim: Claim, samples: Samples, position: Mapping[Place, float], colour: str
) -> None:
    estimate, criterion = claim.estimate, claim.criterion
    if criterion is None or not samples or estimate.kind == "other":
        return
    x = np.array([position.get(place, math.nan) for place in samples])
    appearance = {"color": colour, "linewidth": 0.8, "alpha": 0.8}
    if estimate.kind == "slope":
        y, ends = np.array(list(estimate.series.centres(samples).values())), np.array([x.min(), x.max()])
        power = next((p for p in (criterion.published, criterion.high, criterion.low) if math.isfinite(p)), 0)
        middle = np.exp(np.log([x, y]).mean(axis=1))
        axes.plot(ends, middle[1] * (ends / middle[0]) ** power, linestyle="--", **appearance)  # type: ignore[arg-type]
        return
    levels = [level for level in (criterion.low, criterion.high) if math.isfinite(level)]
    if estimate.kind == "point" or x.size == 1:
        place = x[-1] if estimate.place is None else position.get(estimate.place, math.nan)
        is_published = math.isfinite(criterion.published)
        marks = [criterion.published] if is_published else levels
        marker = {"marker": "o", "ms": 11, "fillstyle": "none"} if is_published else {"marker": "_", "ms": 22}
        axes.plot([place] * len(marks), marks, linestyle="none", **marker, **appearance)  # type: ignore[arg-type]
    else:
        axes.hlines(levels, np.nanmin(x), np.nanmax(x), linestyle="--", **appearance)  # type: ignore[arg-type]


def _needs_log_scale(numbers: np.ndarray) -> bool:
    finite = numbers[np.isfinite(numbers)]
    positive = finite[finite > 0]
    is_mostly_positive = positive.size > 0 and (finite.size > _MOST_MARKED or positive.size == finite.size)
    return bool(is_mostly_positive and positive.max() >= _LOG_SPAN * positive.min())


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()
