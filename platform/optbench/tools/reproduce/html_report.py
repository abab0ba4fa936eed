"""The report of `bench reproduce`: one HTML file that needs no network and runs no script."""

import base64
from collections.abc import Sequence

from optbench.catalog.descriptions import describe
from optbench.reporting.templates import render
from optbench.storage.environment import environment, place
from optbench.tools.reproduce.figure import study_panels
from optbench.tools.reproduce.outcomes import Reproduction
from optbench.tools.reproduce.wording import COLUMNS, cells, tally


def studies_page(studies: Sequence[Reproduction], notices: Sequence[str]) -> str:
    """Return the page."""
    sections = [
        {
            **describe("studies", done.entry),
            "done": done,
            "rows": [cells(finding) for finding in done.findings],
            "panels": [(text, base64.b64encode(svg.encode()).decode()) for text, svg in study_panels(done)],
        }
        for done in studies
    ]
    return render(
        "studies.html.jinja",
        sections=sections,
        columns=COLUMNS,
        tally=tally(studies),
        notices=notices,
        origin=environment({}, None, place(1)),
    )
