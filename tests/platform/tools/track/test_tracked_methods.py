"""The repository's own benchmarks."""

import json
import math
import os
import runpy
import shutil
import subprocess
import sys
from collections import defaultdict
from dataclasses import replace
from itertools import product

import pytest

from command_line import ROOT
from optbench.catalog.registry import Catalog
from optbench.comparison.planning import plan
from optbench.comparison.progress import Progress
from optbench.tools.track.benchmarks import Benchmarks
from optbench.tools.track.counts import UNSOLVED, benchmark_name
from scratch_projects import commit

UNTRACKED = {}
"""The methods that reach no accuracy on a small problem, each with the reason."""

SUITES = [
    value
    for path in sorted((ROOT / "benchmarks").glob("*.py"))
    for value in runpy.run_path(str(path)).values()
    if isinstance(value, type) and issubclass(value, Benchmarks)
]
METHODS = [entry for entry in Catalog.load().entries("methods") if entry.plugin.distribution == "optbench"]


def names(methods):
    return {method.partition(":")[0] for method in methods}


def test_every_method_is_tracked_or_has_a_reason():
    tracked = names(method for suite in SUITES for method in suite.params[1])
    assert {entry.name for entry in METHODS} ^ tracked == UNTRACKED.keys()


def test_every_featured_method_is_timed():
    timings = [suite.time_to_tolerance for suite in SUITES if hasattr(suite, "time_to_tolerance")]
    timed = names(method for timing in timings for method in timing.params[1])
    assert {entry.name for entry in METHODS if entry.item.featured} - timed == set()


def test_every_call_that_has_a_cost_is_tracked_by_kind_or_in_the_cost():
    untracked = defaultdict(set)
    for suite in (suite for suite in SUITES if not hasattr(suite, "track_cost")):
        experiment = replace(suite.limits, problems=suite.params[0], methods=suite.params[1], seeds=1)
        for planned in plan(experiment, Progress(), with_keys=False).jobs:
            prices = planned.job.prices if planned.job.why_inapplicable is None else {}
            for kind in prices:
                if prices[kind] and not hasattr(suite, benchmark_name(kind)):
                    untracked[planned.job.choice.label].add(kind)
    assert untracked == {}


@pytest.mark.slow
def test_plain_asv_runs_every_benchmark_and_every_pair_that_fits_converges(tmp_path):
    # The large report would take a third of the time, and holds no count.
    shutil.copytree(ROOT / "benchmarks", tmp_path / "benchmarks", ignore=shutil.ignore_patterns("report.py"))
    shutil.copy(ROOT / "asv.conf.json", tmp_path)
    head = commit(tmp_path, "The benchmarks")
    home = os.environ | {"HOME": str(tmp_path)}  # where asv describes the machine
    quickly = ["--python=same", "--quick", "--show-stderr", f"--set-commit-hash={head}"]
    for arguments in (["machine", "--yes"], ["run", *quickly], ["publish"]):
        subprocess.run([sys.executable, "-m", "asv", *arguments], cwd=tmp_path, env=home, check=True)

    (path,) = (tmp_path / ".asv/results").glob(f"*/{head[:8]}-*.json")
    results = json.loads(path.read_text())["results"]
    assert "host.Memory.track_peak_memory" in results
    for name, (values, params, *_) in results.items():
        cells = dict(zip(product(*params), values, strict=True))
        measured = {pair: value for pair, value in cells.items() if not math.isnan(value)}
        assert measured, name
        assert {pair: value for pair, value in measured.items() if not 0 < value < UNSOLVED} == {}, name
        assert set().union(*measured) == set().union(*params), name
