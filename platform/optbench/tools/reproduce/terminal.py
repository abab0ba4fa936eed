"""A study, for a terminal."""

from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from optbench.tools.reproduce.outcomes import ClaimStatus, Reproduction
from optbench.tools.reproduce.wording import COLUMNS, cells

_STYLES = {ClaimStatus.REPRODUCED: "green", ClaimStatus.REFUTED: "yellow", ClaimStatus.DIFFERS: "bold red"}


def study_sheet(done: Reproduction) -> RenderableType:
    """Return its outcome, its claim and source, and a line for each figure."""
    title = Text.assemble((done.entry.name, "bold"), ": ", (done.outcome, _STYLES[done.outcome]))
    return Group(title, Padding(Group(*_parts(done)), (0, 0, 1, 2)))


def _parts(done: Reproduction) -> Iterator[RenderableType]:
    yield Text(f"{done.entry.item.summary} ({done.entry.item.source})")
    if done.reduced:
        yield Text(f"Without --full: {done.reduced}", style="italic")
    yield from (Text(fault, style="red") for fault in done.faults)
    if done.findings:
        table = Table(box=None, pad_edge=False, header_style="dim")
        for column in COLUMNS:
            table.add_column(column, overflow="fold", no_wrap=column == "outcome")
        for finding in done.findings:
            *texts, outcome = cells(finding).values()
            table.add_row(
                *map(Text, texts), Text(outcome, _STYLES[finding.outcome] if finding.outcome else "")
            )
        yield table
