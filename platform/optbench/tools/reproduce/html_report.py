"""The report of `bench reproduce`: one HTML file that needs no network and runs no script."""

import base64
from collections.abc import Sequence

from optbench.catalog.descriptions import describe
from optbench.contract.messages import counted
from optbench.reporting.templates import render
from optbench.storage.environment import environment, place
from optbench.tools.reproduce.figure import study_panels
from optbench.tools.reproduce.outcomes import StudyResult
from optbench.tools.reproduce.output import COLUMNS, cells, outcome_counts


def studies_page(studies: Sequence[StudyResult], notices: Sequence[str]) -> str:
    """Return the HTML page, with a section for each study."""
    sections = [
        {
            **describe("studies", study.entry),
            "result": study,
            "run_count": counted(study.runs, "run"),
            "rows": [cells(result) for result in study.results],
            "panels": [(text, base64.b64encode(svg.encode()).decode()) for text, svg in study_panels(study)],
        }
        for study in studies
    ]
    return render(
        "studies.html.jinja",
        sections=sections,
        columns=COLUMNS,
        outcome_counts=outcome_counts(studies),
        notices=notices,
        origin=environment({}, None, place(1)),
    )
