import json
import shutil
from pathlib import Path

import pytest

import optbench
from optbench import InputError
from optbench.reporting.provenance import caveats
from optbench.storage.loading import read_folders

PLUGIN = """
import os
import numpy as np
from optbench import Problem, method, problem

@problem
def bowl(*, n=1):
    oracles = {{"value": lambda x: np.sum(x ** {power}), "gradient": lambda x: x}}
    return Problem(start=np.ones(n), oracles=oracles, minimizer=np.zeros(n))

@method(needs="gradient")
def mine(oracle, model, *, number=0):
    assert not os.path.exists("crash")
    for _ in range({cost}):
        oracle.gradient(model.start)
    yield 0 * model.start
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def compare(out, methods="mine", problem="bowl", *, cost=1, power=2, **options):
    Path("mine.py").write_text(PLUGIN.format(cost=cost, power=power))
    optbench.compare(problem, methods, plugins="mine.py", out=out, report=False, jobs=1, **options)


def read(*folders):
    notices = []
    runs = read_folders([Path(folder) for folder in folders], notices.append)
    rows = [(run.problem.label, run.method, run.recording.effort.cost) for run in runs]
    return rows, " ".join([*notices, *caveats(runs)])


def test_folders_with_one_problem_are_ranked_together_whatever_else_was_edited():
    compare("a", "mine:number=1")
    compare("b", "mine:number=2", cost=2)
    assert read("a", "b", "./a") == ([("bowl", "mine:number=1", 1), ("bowl", "mine:number=2", 2)], "")


@pytest.mark.parametrize("change", [{"power": 4}, {"tol": 1e-3}])
def test_two_problems_or_targets_with_one_label_are_never_merged(change):
    compare("a")
    compare("b", **change)
    rows, notices = read("a", "b")
    assert [row[:2] for row in rows] == [("bowl [a]", "mine"), ("bowl [b]", "mine")]
    assert "kept apart" in notices


def test_two_versions_of_a_method_are_separate_methods_and_not_seeds():
    compare("a/out")
    compare("b/out", cost=2)
    assert read("a/out", "b/out")[0] == [("bowl", "mine [a/out]", 1), ("bowl", "mine [b/out]", 2)]


def test_a_copied_folder_does_not_count_twice():
    compare("a")
    shutil.copytree("a", "b")
    rows, notices = read("a", "b")
    assert len(rows) == 1
    assert "Left out: mine on bowl (1 run)" in notices


def test_the_code_that_was_used_last_is_kept_even_if_its_run_is_older():
    for cost in (1, 2):
        compare("a", cost=cost)
    assert read("a")[0] == [("bowl", "mine", 2)]
    compare("a", cost=1)
    rows, notices = read("a")
    assert rows == [("bowl", "mine", 1)]
    assert "superseded, and are left out: mine on bowl (1 run)" in notices


def test_runs_on_a_superseded_problem_are_left_out_for_every_method():
    compare("a", "mine:number=1,2")
    compare("a", "mine:number=1", power=4, cost=3)
    rows, notices = read("a")
    assert rows == [("bowl", "mine:number=1", 3)]
    assert "bowl (2 runs)" in notices


def test_earlier_runs_other_limits_and_other_code_are_pointed_out():
    compare("a", "mine:number=1,2")
    compare("a", "mine:number=1", budget=50)
    compare("b", "mine:number=1", "bowl:n=2", cost=2)
    rows, notices = read("a", "b")
    assert len(rows) == 3
    assert "did not ask for are included: mine:number=2 on bowl" in notices
    assert "The runs on bowl had different limits" in notices
    assert "The code of mine:number=1 was not the same on every problem" in notices


def test_a_later_success_supersedes_a_failed_run_even_with_no_index():
    Path("crash").touch()
    compare("a")
    Path("crash").unlink()
    compare("a", cost=1)
    Path("a/comparison.json").write_text("{")
    rows, notices = read("a")
    assert rows == [("bowl", "mine", 1)]
    assert "comparison.json is damaged" in notices


def shortened(text):
    run = json.loads(text)
    run["score"]["error"].pop()
    return json.dumps(run)


@pytest.mark.parametrize("damage", [lambda text: text[:99], shortened])
def test_a_damaged_file_is_named_and_the_rest_are_read(damage):
    compare("a", "mine:number=1,2")
    first, second = sorted(Path("a/runs").iterdir())
    first.write_text(damage(first.read_text()))
    rows, notices = read("a")
    assert rows == [("bowl", "mine:number=2", 1)]
    assert f"{first.name} is damaged" in notices
    second.unlink()
    with pytest.raises(InputError, match="None of the run files"):
        read("a")


@pytest.mark.parametrize(
    ("folder", "message"),
    [("b", "b does not exist"), ("mine.py", "not a folder"), (".", "you mean a"), ("a/runs", "you mean a")],
)
def test_a_wrong_folder_is_bad_input(folder, message):
    compare("a")
    with pytest.raises(InputError, match=message):
        read(folder)
