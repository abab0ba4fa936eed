"""The results of a comparison as JSON, CSV, Markdown or LaTeX."""

from collections.abc import Sequence

from optbench.analysis.ranking import rank_methods
from optbench.reporting.formats import as_csv, as_json, as_latex, as_markdown
from optbench.reporting.rows import SUMMARY_COLUMNS, summary_row
from optbench.reporting.winner_text import winner_labels
from optbench.reporting.wording import COLUMNS, NUMERIC, broken_share, cells, optimum_sentence
from optbench.storage.records import Run


def results_as(form: str, runs: Sequence[Run]) -> str:
    """Return JSON or CSV with a row for each run, or Markdown or LaTeX with the ranked table."""
    if form == "json":
        return as_json([summary_row(run) for run in runs]) + "\n"
    if form == "csv":
        return as_csv(SUMMARY_COLUMNS, map(summary_row, runs))
    lines = []
    for label, ranking in rank_methods(runs).items():
        notes = winner_labels(ranking)
        caveats = ["f* is estimated"] if ranking[0].runs[0].problem.optimum_kind == "estimated" else []
        lines += [
            {
                "problem": label,
                **cells(item),
                "note": ", ".join(filter(None, [*notes[item.method], broken_share(item), *caveats])),
            }
            for item in ranking
        ]
    return {"markdown": as_markdown, "latex": as_latex}[form](("problem", *COLUMNS, "note"), lines, NUMERIC)


def problem_notes(runs: Sequence[Run]) -> str:
    """Return what the tables have no column for: the choices made in building each problem, and its f*."""
    problems = {run.problem.label: run.problem for run in runs}.values()
    return "".join(f"{p.label}: {'; '.join([*p.notes, optimum_sentence(p)])}\n" for p in problems)
