"""The results of a comparison, as data frames and figures."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from optbench.reporting import rows
from optbench.reporting.terminal import ranked_table
from optbench.storage.records import Run

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from optbench.reporting.figure_set import FigureSet

_WIDTH = 110


class Results:
    """What `compare` returns. Printing it shows the ranked table.

    Attributes:
        folder: Where the runs are stored, if anywhere.
    """

    def __init__(self, runs: Sequence[Run], folder: Path | None) -> None:
        self._runs = runs
        self.folder = folder

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each run, with the columns of summary.csv. `calls` holds dictionaries."""
        return _frame([rows.summary_row(run) for run in self._runs], rows.SUMMARY_COLUMNS)

    @cached_property
    def traces(self) -> pd.DataFrame:
        """A row for each recorded iteration of each run, from the start.

        Beside the cost, the time and the measures, it has `calls.<kind>` and the steps' `step.<name>`.
        """
        import pandas as pd

        curves = [rows.trace_columns(run) for run in self._runs if run.recording.trace.iteration]
        frames = [pd.DataFrame(curve).astype({"seed": "Int64"}) for curve in curves]
        return pd.concat(frames, ignore_index=True) if frames else _frame([], rows.TRACE_COLUMNS)

    @cached_property
    def checks(self) -> pd.DataFrame:
        """A row for each guarantee of each run, with its verdict and the reason for it."""
        return _frame([row for run in self._runs for row in rows.check_rows(run)], rows.CHECK_COLUMNS)

    @cached_property
    def floors(self) -> pd.DataFrame:
        """A row for each lower bound that binds a run. `closest` is the smallest measured/bound."""
        return _frame(
            [row for run in self._runs for row in rows.lower_bound_rows(run)], rows.LOWER_BOUND_COLUMNS
        )

    def plot_convergence(
        self, problem: str | None = None, *, x: str | None = None, y: str = "error", guarantees: bool = False
    ) -> Figure:
        """Draw each method's curve on log axes, with the problem's lower bound shaded.

        Args:
            problem: Its label, which may be left out if there is only one.
            x: "cost", "iterations", "time" or "calls.<kind>". By default the cost, if all methods have one.
            y: "error", "gap", "distance" or another recorded measure.
            guarantees: Whether to draw each bound on that measure, dashed.
        """
        return self._gallery.convergence(problem, x, y, guarantees=guarantees)

    def plot_profile(
        self,
        kind: Literal["performance", "data"] = "performance",
        *,
        by: Literal["cost", "time"] = "cost",
        tol: float | None = None,
    ) -> Figure:
        """Draw the share of problems that each method solved, to the runs' target or to a looser `tol`."""
        return self._gallery.profile(kind, by, tol)

    def plot_sensitivity(
        self, problem: str | None = None, *, method: str | None = None, parameter: str | None = None
    ) -> Figure:
        """Draw the cost to the target over a grid of parameters. A name with one choice may be left out."""
        return self._gallery.sensitivity(problem, method, parameter)

    @cached_property
    def _gallery(self) -> FigureSet:
        from optbench.reporting.figure_set import FigureSet

        return FigureSet(self._runs)

    def __repr__(self) -> str:
        return ranked_table(self._runs, _WIDTH).plain


def _frame(records: Sequence[object], columns: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(list(records), columns=list(columns)).astype({"seed": "Int64"})
