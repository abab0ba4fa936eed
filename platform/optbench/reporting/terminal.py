"""The ranked table, for a terminal or a pipe."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

from rich.text import Text

from optbench.analysis.ranking import MethodResult, rank_methods
from optbench.reporting.winner_text import winner_sentences
from optbench.reporting.wording import COLUMNS, NUMERIC, cells, optimum_sentence, remarks, size_sentence
from optbench.storage.records import Run

_HEADINGS = {column: column for column in COLUMNS} | {"iterations": "iters"}
_STYLES = {
    **dict.fromkeys(("solved", "infeasible", "unbounded", "held"), "green"),
    **dict.fromkeys(("diverged", "failed", "violated"), "bold red"),
    **dict.fromkeys(("budget", "timeout", "stopped", "inconclusive"), "yellow"),
    **dict.fromkeys(("skipped", "none", "n/a"), "dim"),
}
_GAP = 2
_INDENT = "  "
_NARROWEST_NAME = 12


def ranked_table(runs: Iterable[Run], width: int) -> Text:
    """Return a table for each problem. Nothing is truncated: text that does not fit gets its own line."""
    blocks = [Text("\n").join(_block(ranking, width)) for ranking in rank_methods(runs).values()]
    return Text("\n\n").join(blocks)


def _block(ranking: Sequence[MethodResult], width: int) -> Iterator[Text]:
    problem = ranking[0].runs[0].problem
    yield Text(problem.label, style="bold")
    yield from _wrapped("; ".join([size_sentence(problem), *problem.notes]), width, style="dim")
    yield from _wrapped(optimum_sentence(problem), width)
    lines = [cells(result) for result in ranking]
    widths = _widths(lines, width)
    heading = _line(_HEADINGS, widths | {"calls": 0}, "bold")
    yield heading if len(heading) <= width else _line(_HEADINGS, widths, "bold")
    for result, line in zip(ranking, lines, strict=True):
        if len(line["method"]) > widths["method"]:
            yield Text(line["method"])
            line["method"] = ""
        row = _line(line, widths | {"calls": 0})
        yield row if len(row) <= width else _line(line, widths)
        if len(row) > width:
            yield from _wrapped(line["calls"], width, _INDENT, "dim")
        for remark in remarks(result):
            yield from _wrapped(remark, width, _INDENT, "italic")
    for sentence in winner_sentences(ranking):
        yield from _wrapped(sentence, width, style="bold")


def _widths(lines: Sequence[Mapping[str, str]], width: int) -> dict[str, int]:
    widths = {column: max(len(line[column]) for line in [_HEADINGS, *lines]) for column in COLUMNS}
    del widths["calls"]  # the calls take the rest of the line, or go on the next line
    excess = sum(widths.values()) + _GAP * (len(widths) - 1) - width
    if excess > 0:
        widths["method"] = max(widths["method"] - excess, _NARROWEST_NAME)
    return widths


def _line(line: Mapping[str, str], widths: Mapping[str, int], style: str = "") -> Text:
    parts = []
    for column, width in widths.items():
        padded = line[column].rjust(width) if column in NUMERIC else line[column].ljust(width)
        parts.append(
            Text(padded, style=_STYLES.get(line[column], "") if column in ("status", "theorem") else "")
        )
    text = Text(" " * _GAP, style=style).join(parts)
    text.rstrip()
    return text


def _wrapped(text: str, width: int, indent: str = "", style: str = "") -> Iterator[Text]:
    lines = textwrap.wrap(
        text,
        width,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return (Text(line, style=style) for line in lines)
