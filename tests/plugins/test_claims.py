"""Every built-in study has the outcome that docs/claims.md states, and none differs."""

import re
import runpy

import pytest

from command_line import ROOT, bench, strict_json
from optbench.catalog.registry import Catalog
from optbench.tools.reproduce.runner import claims_of

STUDIES = [entry for entry in Catalog.load().entries("studies") if entry.plugin.distribution == "optbench"]
PAGE = (ROOT / "docs/claims.md").read_text(encoding="utf-8")
IN_EVERY_BUILD = {"acdf-iteration-counts", "cg-uniform-spectrum", "convergence-rate-classification"}


def test_the_page_lists_every_study():
    listed = re.findall(r"^\| ([\w-]+)(?: †)? +\|.*\| (?:reproduced|refuted: .*) +\|$", PAGE, re.MULTILINE)
    assert listed == [entry.name for entry in STUDIES]


@pytest.mark.parametrize("entry", [entry for entry in STUDIES if entry.item.reduced], ids=lambda e: e.name)
def test_a_reduced_study_asks_for_other_runs_in_full(entry):
    def requests(full):
        return {ask for claim in claims_of(entry.item, full=full) for ask in claim.estimate.series.requests}

    assert requests(True) - requests(False)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(entry.name, marks=[] if entry.name in IN_EVERY_BUILD else pytest.mark.exhaustive)
        for entry in STUDIES
    ],
)
def test_the_outcome_is_that_of_the_page(name, tmp_path):
    done = bench("reproduce", name, "--format", "json", cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    (study,) = strict_json(done.stdout)
    assert runpy.run_path(ROOT / "docs/claims.py")["line"](study) in PAGE.splitlines()
