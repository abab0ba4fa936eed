"""One message for everything that keeps a table from being read, with the parameters that settle it."""

from collections.abc import Sequence
from typing import NamedTuple

from optbench import InputError
from optbench_problems.formats.columns import as_parameter
from optbench_problems.formats.grid import Grid
from optbench_problems.formats.layout import Layout


class Fault(NamedTuple):
    """The first unusable cell of a column.

    Attributes:
        row: The row of the grid.
        column: The column of the grid.
        reason: What is wrong, as it follows the name of the column.
        remedy: The ways to settle it. {ignore} stands for the parameter that leaves out the columns. Faults
            with the same remedy are reported together.
        setting: The parameter that most likely settles it; None to leave out the column, and "" for none.
    """

    row: int
    column: int
    reason: str
    remedy: str
    setting: str | None = None


class Doubt(NamedTuple):
    """A question about whole rows, and the parameter that most likely settles it."""

    sentence: str
    setting: str


def refusal(grid: Grid, layout: Layout, faults: Sequence[Fault], doubts: Sequence[Doubt]) -> InputError:
    """Return the error that names every fault."""
    ignored = grid.columns.find_all("ignore", layout.ignore)
    groups: dict[str, list[Fault]] = {}
    for fault in sorted(faults, key=lambda fault: (fault.row, fault.column)):
        groups.setdefault(fault.remedy, []).append(fault)
    sentences = []
    for remedy, (first, *others) in groups.items():
        columns = [fault.column for fault in (first, *others)]
        subject = f"{grid.unit} {grid.lines[first.row]}: column {grid.columns.describe(first.column)}"
        likewise = f", and likewise {grid.columns.describe_all(sorted(columns[1:]))}" if others else ""
        advice = remedy.replace("{ignore}", f"ignore={as_parameter(ignored + columns)}")
        sentences.append(f"{subject} {first.reason}{likewise}; {advice}")
    sentences += [doubt.sentence for doubt in doubts]
    message = f"{grid.columns.source}, {'. Also, '.join(sentences)}"
    left_out = [fault.column for fault in faults if fault.setting is None]
    needed = [fault.setting for fault in faults if fault.setting is None or fault.column not in left_out]
    settings = dict.fromkeys([*needed, *(doubt.setting for doubt in doubts)])
    if (len(sentences) > 1 or len(settings) > 1) and "" not in settings:
        parameters = [setting or f"ignore={as_parameter(ignored + left_out)}" for setting in settings]
        message += f". One way to settle them all is :{':'.join(parameters)}"
    return InputError(message)
