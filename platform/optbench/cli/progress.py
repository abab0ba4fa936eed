"""Shows the progress of a comparison on standard error."""

import math
import sys
import time
from collections.abc import Sequence

from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from optbench.cli.streams import console_on
from optbench.comparison.progress import Progress

_TERMINAL_SECONDS, _LOG_SECONDS = 0.1, 5.0
"""The least time between updates, on a terminal and in a log."""
_BAR_WIDTH = 24


class ProgressDisplay(Progress):
    """A context manager that shows progress: one updating line on a terminal, or occasional lines in a log.

    The display starts no thread, because forking a process with threads is unsafe.
    """

    def __init__(self) -> None:
        super().__init__()
        self._console = console_on(sys.stderr)
        self._live = Live(
            console=self._console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._is_live = self._console.is_terminal and not self._console.is_dumb_terminal
        self._began = time.monotonic()
        self._shown: dict[str, float] = {}

    def __enter__(self) -> "ProgressDisplay":
        if self._is_live:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def show_notice(self, message: str) -> None:
        """Print the notice above the progress line."""
        self._console.print(f"Note: {message}", soft_wrap=True)

    def building(self, label: str) -> None:
        """Show which problem is being built."""
        text = f"Building {label} and finding its optimum"
        if self._is_live:
            self._live.update(Text(text, no_wrap=True, overflow="ellipsis"), refresh=True)
        elif self._is_due("building", _LOG_SECONDS):
            self._console.print(text, soft_wrap=True)

    def running(self, done: int, total: int, active: Sequence[str]) -> None:
        """Show the number of finished runs, the elapsed time and the methods that are running."""
        if not active or not self._is_due("running", _TERMINAL_SECONDS if self._is_live else _LOG_SECONDS):
            return
        text = (
            f"{done}/{total} runs, {time.monotonic() - self._began:.0f} s: {', '.join(dict.fromkeys(active))}"
        )
        if self._is_live:
            line = Table.grid(padding=(0, 1))
            line.add_column(min_width=_BAR_WIDTH)
            line.add_row(ProgressBar(total, done, _BAR_WIDTH), Text(text, no_wrap=True, overflow="ellipsis"))
            self._live.update(line, refresh=True)
        else:
            self._console.print(text, soft_wrap=True)

    def _is_due(self, what: str, seconds: float) -> bool:
        now = time.monotonic()
        if now - self._shown.get(what, -math.inf) < seconds:
            return False
        self._shown[what] = now
        return True
