"""Every registered method on every small problem that it fits. A new method is tested by being registered."""

import re

import pytest

import optbench
from command_line import bench
from optbench.catalog.parameters import parameters_of
from optbench.catalog.registry import Catalog
from optbench.storage.run_file import read_run
from small_problems import EXERCISES, PROBLEMS

CATALOG = Catalog.load()
METHODS = [entry for entry in CATALOG.entries("methods") if entry.plugin.distribution == "optbench"]
FAMILIES = sorted({entry.plugin.name for entry in METHODS})
PARTS = 18
NEVER = 600  # seconds, so that the outcome does not depend on the machine


def assert_sound(results):
    summary = results.summary
    assert summary[summary.status == "failed"][["problem", "method", "reason"]].to_numpy().tolist() == []
    checks = results.checks
    assert checks[checks.verdict == "violated"][["problem", "method", "reason"]].to_numpy().tolist() == []
    floors = results.floors
    assert floors[floors.beaten.astype(bool)][["problem", "method", "statement"]].to_numpy().tolist() == []


def test_every_plugin_loads():
    assert CATALOG.notices == []


@pytest.mark.parametrize(
    "part", [pytest.param(part, marks=[pytest.mark.slow] * (part >= 3)) for part in range(PARTS)]
)
def test_no_method_fails_breaks_its_theorem_or_beats_a_lower_bound(part, tmp_path):
    # Through the command, since forking a process as large as pytest's takes twice as long.
    limits = f"--tol 0 --iterations 25 --budget 2000 --seeds 2 --timeout {NEVER} --jobs 1"
    done = bench(
        "compare",
        *PROBLEMS[part::PARTS],
        "-m",
        "all",
        *limits.split(),
        "--out",
        ".",
        "--no-report",
        cwd=tmp_path,
    )
    runs = [read_run(path) for path in tmp_path.glob("runs/*")]
    faults = [
        (run.problem.label, run.method, reason)
        for run in runs
        for reason in [
            *[run.score.ending.reason] * (run.status == "failed"),
            *(check.reason for check in run.score.checks if check.verdict == "violated"),
            *(f"beat {floor.statement}" for floor in run.score.floors if floor.beaten),
        ]
    ]
    assert faults == []
    assert done.returncode == 0, done.stderr
    # A name that a bound read in vain gets a notice, unless it is declared, a parameter or a named number.
    assert re.findall(r".*(?:not a known name|that is the name of).*", done.stderr) == []
    assert {run.problem.label for run in runs} == set(PROBLEMS[part::PARTS])


@pytest.mark.parametrize("family", FAMILIES)
def test_every_guarantee_holds_on_an_instance_where_it_applies(family):
    by_problem = {}
    for problem, method in EXERCISES[family]:
        by_problem.setdefault(problem, []).append(method)
    held = set()
    for problem, methods in by_problem.items():
        results = optbench.compare(problem, methods, tol=0, iterations=60, seeds=3, timeout=NEVER, jobs=1)
        assert_sound(results)
        held |= {
            (row.method.partition(":")[0], row.number)
            for row in results.checks.itertuples()
            if row.verdict == "held"
        }
    members = [entry for entry in METHODS if entry.plugin.name == family]
    declared = {(entry.name, number + 1) for entry in members for number in range(len(entry.item.guarantees))}
    assert declared - held == set()


@pytest.mark.parametrize("entry", METHODS, ids=lambda entry: entry.name)
def test_a_method_states_its_theorems_or_says_why_it_has_none(entry):
    method, text = entry.item, entry.item.function.__doc__
    assert all(guarantee.statement and guarantee.source for guarantee in method.guarantees)
    assert method.guarantees or "No guarantee: " in text
    assert "Choose it " in text


def test_every_problem_has_a_small_instance_unless_it_needs_a_file():
    generated = {
        entry.name
        for entry in CATALOG.entries("problems")
        if entry.plugin.distribution == "optbench"
        and not any(parameter.required for parameter in parameters_of(entry.item.function).values())
    }
    assert generated - {problem.partition(":")[0] for problem in PROBLEMS} == set()
