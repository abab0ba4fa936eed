"""Selects the figures of a set of runs by name, and saves them."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from optbench.analysis import profiles
from optbench.analysis.convergence import convergence_curves
from optbench.analysis.cost_to_target import METRICS, Metric
from optbench.analysis.lower_envelopes import lower_envelopes
from optbench.analysis.ranking import MethodResult, rank_methods
from optbench.analysis.sensitivity import grids
from optbench.contract.errors import InputError
from optbench.reporting.figures import convergence_figure, profile_figure, sweep_figure
from optbench.reporting.styles import default_axis, styles_of
from optbench.reporting.wording import tolerance_phrase
from optbench.storage.records import Run

_KINDS = ("performance", "data")
_SAVING: dict[Any, Any] = {"pdf.fonttype": 42, "svg.hashsalt": "optbench", "savefig.dpi": 200}
"""Publishers refuse matplotlib's default Type 3 fonts."""
_SLUG_LENGTH = 80


class FigureSet:
    """Draws the figures of a set of runs. A method has the same style in all of them."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._rankings = rank_methods(runs)
        self._styles = styles_of(self._rankings)

    def convergence(self, problem: str | None, x: str | None, y: str, *, guarantees: bool) -> Figure:
        """Draw one problem's curves."""
        ranking = self._ranking(problem)
        curves = convergence_curves(ranking)
        views = [(a, m) for curve in curves for a in curve.axes for m in curve.measures if curve.has(a, m)]
        if not views:
            raise InputError(f"There is no curve to draw on {ranking[0].problem.label}.")
        y = _one_of("y", y, dict.fromkeys(measure for _, measure in views))
        x = _one_of("x", x or default_axis(curves), dict.fromkeys(a for a, measure in views if measure == y))
        return convergence_figure(
            curves, lower_envelopes(ranking), self._styles, (x, y), guarantees=guarantees
        )

    def profile(self, kind: str, by: Metric, tol: float | None) -> Figure:
        """Draw a profile over all problems."""
        _one_of("kind", kind, _KINDS)
        _one_of("by", by, METRICS)
        if not profiles.can_profile(self._rankings, tol):
            offered = ", ".join(map(str, profiles.tolerances(self._rankings))) or "none"
            raise InputError(
                f"No profile can be drawn at tol={tol}: the runs had no such target or stopped before "
                f"reaching it, or f* is not accurate enough. Available tolerances: {offered}."
            )
        efforts = profiles.Efforts.of(self._rankings, by, tol)
        if not efforts.methods:
            raise InputError('No method has a known cost. Use by="time".')
        return profile_figure(efforts, kind, tolerance_phrase(self._rankings, tol), self._styles)

    def sensitivity(self, problem: str | None, method: str | None, parameter: str | None) -> Figure:
        """Draw the effort of one method along one parameter."""
        ranking = self._ranking(problem)
        found = {grid.name: grid for grid in grids(ranking)}
        if not found:
            raise InputError(f"No method was run with a grid of parameters on {ranking[0].problem.label}.")
        sweeps = {sweep.parameter: sweep for sweep in found[_one_of("method", method, found)].sweeps()}
        return sweep_figure(sweeps[_one_of("parameter", parameter, sweeps)], ranking[0].problem.label)

    def save(self, folder: Path, suffix: str) -> int:
        """Write every standard figure, and return their number."""
        taken: set[str] = set()
        try:
            folder.mkdir(exist_ok=True)
            for title, figure in self._standard():
                name = re.sub(r"[^\w=.-]+", "_", title, flags=re.ASCII)
                while name.lower() in taken:
                    name += f"-{len(taken)}"
                taken.add(name.lower())
                with plt.rc_context(_SAVING):
                    figure.savefig(folder / f"{name}.{suffix}")
                plt.close(figure)
        except OSError as error:
            raise InputError(f"Figures cannot be written to {folder}: {error.strerror}.") from error
        return len(taken)

    def _standard(self) -> Iterator[tuple[str, Figure]]:
        for label, ranking in self._rankings.items():
            curves, short = convergence_curves(ranking), label[-_SLUG_LENGTH:]
            if any(curve.has(default_axis(curves), "error") for curve in curves):
                yield f"convergence-{short}", self.convergence(label, None, "error", guarantees=False)
                if any("error" in drawn.bounds for curve in curves for drawn in curve.bound_curves):
                    yield f"guarantees-{short}", self.convergence(label, None, "error", guarantees=True)
            for sweep in (sweep for grid in grids(ranking) for sweep in grid.sweeps()):
                names = f"{sweep.name}-{sweep.parameter}"[:_SLUG_LENGTH]
                yield f"sensitivity-{short}-{names}", sweep_figure(sweep, label)
        if len(profiles.measurable(self._rankings)) > 1:
            for tol in profiles.tolerances(self._rankings)[:1]:
                for by in METRICS:
                    if profiles.Efforts.of(self._rankings, by, tol).methods:
                        yield from ((f"{kind}-profile-{by}", self.profile(kind, by, tol)) for kind in _KINDS)

    def _ranking(self, problem: str | None) -> Sequence[MethodResult]:
        return self._rankings[_one_of("problem", problem, self._rankings)]


def _one_of(what: str, given: str | None, choices: Collection[str]) -> str:
    """Return the choice, which may be left out if there is only one."""
    if given is None and len(choices) == 1:
        return next(iter(choices))
    if given is None or given not in choices:
        raise InputError(f"{what} must be one of {', '.join(map(repr, choices))}, not {given!r}.")
    return given
