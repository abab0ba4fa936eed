"""Formats a study's result for a terminal."""

from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from optbench.tools.reproduce.outcomes import ClaimStatus, StudyResult
from optbench.tools.reproduce.output import COLUMNS, cells

_STYLES = {ClaimStatus.REPRODUCED: "green", ClaimStatus.REFUTED: "yellow", ClaimStatus.DIFFERS: "bold red"}


def study_summary(study: StudyResult) -> RenderableType:
    """Return the study's outcome, summary and source, and a table row for each claim."""
    title = Text.assemble((study.entry.name, "bold"), ": ", (study.outcome, _STYLES[study.outcome]))
    return Group(title, Padding(Group(*_parts(study)), (0, 0, 1, 2)))


def _parts(study: StudyResult) -> Iterator[RenderableType]:
    yield Text(f"{study.entry.item.summary} ({study.entry.item.source})")
    if study.reduced:
        yield Text(f"Without --full: {study.reduced}", style="italic")
    yield from (Text(fault, style="red") for fault in study.faults)
    if study.results:
        table = Table(box=None, pad_edge=False, header_style="dim")
        for column in COLUMNS:
            table.add_column(column, overflow="fold", no_wrap=column == "outcome")
        for result in study.results:
            *texts, outcome = cells(result).values()
            table.add_row(*map(Text, texts), Text(outcome, _STYLES[result.outcome] if result.outcome else ""))
        yield table
