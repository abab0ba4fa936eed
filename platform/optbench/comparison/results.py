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
    """What `compare` returns. Printing a `Results` shows the ranked table.

    Attributes:
        folder: Where the runs are stored, or None if they were not stored.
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
        """A row for each recorded iteration of each run, including the starting point.

        The columns are the cost, the time, the measures, `calls.<kind>` for each kind of call, and
        `step.<name>` for each named number.
        """
        import pandas as pd

        traces = [rows.trace_columns(run) for run in self._runs if run.recording.trace.iteration]
        frames = [pd.DataFrame(columns).astype({"seed": "Int64"}) for columns in traces]
        return pd.concat(frames, ignore_index=True) if frames else _frame([], rows.TRACE_COLUMNS)

    @cached_property
    def checks(self) -> pd.DataFrame:
        """A row for each guarantee of each run, with the verdict and its reason."""
        return _frame([row for run in self._runs for row in rows.check_rows(run)], rows.CHECK_COLUMNS)

    @cached_property
    def floors(self) -> pd.DataFrame:
        """A row for each lower bound that applies to a run. `closest` is the smallest measured/bound."""
        return _frame(
            [row for run in self._runs for row in rows.lower_bound_rows(run)], rows.LOWER_BOUND_COLUMNS
        )

    def plot_convergence(
        self, problem: str | None = None, *, x: str | None = None, y: str = "error", guarantees: bool = False
    ) -> Figure:
        """Draw each method's convergence curve on log axes, with the problem's lower bound shaded.

        Args:
            problem: The problem's label, which may be left out if there is only one problem.
            x: "cost", "iterations", "time" or "calls.<kind>". By default the cost, if all methods have one.
            y: "error", "gap", "distance" or another recorded measure.
            guarantees: Whether to draw each guarantee on the measure `y`, as a dashed line.
        """
        return self._figures.convergence(problem, x, y, guarantees=guarantees)

    def plot_profile(
        self,
        kind: Literal["performance", "data"] = "performance",
        *,
        by: Literal["cost", "time"] = "cost",
        tol: float | None = None,
    ) -> Figure:
        """Draw the share of problems that each method solved, to the runs' target or to a looser `tol`."""
        return self._figures.profile(kind, by, tol)

    def plot_sensitivity(
        self, problem: str | None = None, *, method: str | None = None, parameter: str | None = None
    ) -> Figure:
        """Draw the cost to reach the target over a grid of parameter values.

        `problem`, `method` and `parameter` may each be left out if there is only one choice.
        """
        return self._figures.sensitivity(problem, method, parameter)

    @cached_property
    def _figures(self) -> FigureSet:
        from optbench.reporting.figure_set import FigureSet

        return FigureSet(self._runs)

    def __repr__(self) -> str:
        return ranked_table(self._runs, _WIDTH).plain


def _frame(records: Sequence[object], columns: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(list(records), columns=list(columns)).astype({"seed": "Int64"})
