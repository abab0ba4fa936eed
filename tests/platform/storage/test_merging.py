import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import optbench
from command_line import bench
from optbench import InputError, Problem, method
from optbench.analysis.ranking import rank_methods
from optbench.analysis.sensitivity import grids
from optbench.reporting.provenance import caveats
from optbench.storage.loading import read_folders

PROBLEMS = """
from pathlib import Path
import numpy as np
from optbench import Problem, problem

@problem
def bowl(*, n=1, style="plain"):
    oracles = {{"value": lambda x: np.sum(x ** {power}), "gradient": lambda x: x}}
    return Problem(start=np.ones(n), oracles=oracles, minimizer=np.zeros(n))

@problem
def weighted(*, table: str):
    w = np.loadtxt(table)
    return Problem(np.ones(2), {{"value": lambda x: w @ x**2, "gradient": lambda x: 2 * w * x}}, optimum=0)
"""
METHOD = """
import os
from optbench import method

@method(needs=("gradient", *{needs}))
def mine(oracle, model, *, number=0):
    assert not os.path.exists("crash")
    for _ in range({cost} + {per_number} * number):
        oracle.gradient(model.start)
    yield 0 * model.start
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def compare(out, methods="mine", problem="bowl", *, cost=1, per_number=0, needs=(), power=2, **options):
    Path("bowls.py").write_text(PROBLEMS.format(power=power))
    Path("mine.py").write_text(METHOD.format(cost=cost, per_number=per_number, needs=needs))
    plugins = ["bowls.py", "mine.py"]
    optbench.compare(problem, methods, plugins=plugins, out=out, report=False, jobs=1, **options)


def read(*folders, older_code=False):
    notices = []
    runs = read_folders([Path(folder) for folder in folders], notices.append, older_code=older_code)
    rows = [(run.problem.label, run.method, run.recording.effort.cost) for run in runs]
    return rows, " ".join([*notices, *caveats(runs)])


def test_folders_with_one_problem_are_ranked_together():
    compare("a", "mine:number=1")
    compare("b", "mine:number=2")
    assert read("a", "b", "./a") == ([("bowl", "mine:number=1", 1), ("bowl", "mine:number=2", 1)], "")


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
    assert read("a/out", "b/out")[0] == [
        ("bowl", "mine [a/out] [older code]", 1),
        ("bowl", "mine [b/out]", 2),
    ]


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
    assert "since changed are left out: mine on bowl (1 run)" in notices


def test_runs_on_a_superseded_problem_are_left_out_for_every_method():
    compare("a", "mine:number=1,2")
    compare("a", "mine:number=1", power=4)
    rows, notices = read("a")
    assert rows == [("bowl", "mine:number=1", 1)]
    assert "mine:number=1 on bowl (1 run), mine:number=2 on bowl (1 run)" in notices


def test_earlier_runs_and_other_limits_are_pointed_out():
    compare("a", "mine:number=1,2")
    compare("a", "mine:number=1", budget=50)
    rows, notices = read("a")
    assert len(rows) == 2
    assert "superseded (budget 100000 before, 50 now), and are left out: mine:number=1 on bowl" in notices
    assert "did not ask for are included: mine:number=2 on bowl" in notices
    assert "on bowl had different limits (budget 50 for mine:number=1, 100000 for mine:number=2)" in notices


@pytest.mark.parametrize("folders", [("a", "a"), ("a", "b")])
def test_a_setting_or_a_problem_that_only_older_code_ran_is_left_out_or_marked(folders):
    compare(folders[0], "mine:number=1", ["bowl", "bowl:n=2"])
    compare(folders[1], "mine:number=2", cost=2)
    rows, notices = read(*folders)
    assert rows == [("bowl", "mine:number=2", 2)]
    assert "left out: mine:number=1 on bowl and bowl:n=2 (2 runs). Give --older-code" in notices
    assert sorted(read(*folders, older_code=True)[0]) == [
        ("bowl", "mine:number=1 [older code]", 1),
        ("bowl", "mine:number=2", 2),
        ("bowl:n=2", "mine:number=1 [older code]", 1),
    ]


def test_seeds_of_older_code_do_not_join_the_new_ones():
    compare("a", needs=("rng",), seeds=3)
    compare("a", needs=("rng",), seeds=2, cost=2)
    assert read("a")[0] == [("bowl", "mine", 2)] * 2


def test_each_version_of_the_code_has_its_own_name_and_grid():
    for cost in (1, 2, 3):
        compare("a", "mine:number=1,2", cost=cost, per_number=10)
    [ranking] = rank_methods(read_folders([Path("a")], print, older_code=True)).values()
    assert {grid.name: grid.sweeps()[0].lines[""] for grid in grids(ranking)} == {
        "mine [older code 1]": [11, 21],
        "mine [older code 2]": [12, 22],
        "mine": [13, 23],
    }


def test_folders_that_compare_versions_keep_every_run_of_each():
    compare("a", "mine:number=1,2")
    compare("b", "mine:number=1", cost=2)
    assert [row[1] for row in read("a", "b")[0]] == [
        "mine:number=1 [a] [older code]",
        "mine:number=2 [a] [older code]",
        "mine:number=1 [b]",
    ]


@pytest.mark.slow
def test_the_command_exports_older_code_only_when_asked(tmp_path):
    compare("a", "mine:number=1")
    compare("a", "mine:number=2", cost=2)
    done = bench("report", "a", "--format", "json", cwd=tmp_path)
    assert [row["method"] for row in json.loads(done.stdout)] == ["mine:number=2"]
    assert "left out: mine:number=1 on bowl" in done.stderr
    assert "left out: mine:number=1 on bowl" in Path("a/report.html").read_text(encoding="utf-8")
    done = bench("report", "a", "--format", "markdown", "--older-code", "--no-report", cwd=tmp_path)
    assert r"mine:number=1 \[older code\] | solved" in done.stdout


@pytest.mark.parametrize(("cost", "problems"), [(1, {"p", "q"}), (2, {"p"})])
def test_a_python_object_has_changed_if_a_repeated_run_differs(cost, problems):
    def run(calls, labels):
        @method(needs="gradient")
        def mine(oracle, model):
            for _ in range(calls):
                oracle.gradient(model.start)
            yield 0 * model.start

        bowl = Problem(np.ones(1), {"value": lambda x: x @ x, "gradient": lambda x: 2 * x}, optimum=0)
        optbench.compare(dict.fromkeys(labels, bowl), mine, out="a", report=False, jobs=1)

    run(1, "pq")
    run(cost, "p")
    rows, notices = read("a")
    assert sorted(rows) == [(label, "mine", cost) for label in sorted(problems)]
    assert ("may have changed since: mine on q" if cost == 1 else "left out: mine on p and q") in notices


def test_a_copied_run_of_a_python_object_does_not_count_twice():
    @method(needs="value")
    def mine(oracle, model):
        yield 0 * model.start

    optbench.compare(Problem(np.ones(1), {"value": lambda x: x @ x}, optimum=0), mine, out="a", report=False)
    shutil.copytree("a", "b")
    assert read("a", "b")[0] == [("problem", "mine", 0)]


def test_other_limits_separate_the_runs_on_that_problem_only():
    compare("a", problem=["bowl", "bowl:n=2"])
    compare("b", budget=50, timeout=5)
    rows, notices = read("a", "b")
    assert [row[:2] for row in rows] == [("bowl", "mine [a]"), ("bowl:n=2", "mine"), ("bowl", "mine [b]")]
    assert (
        "On bowl, the folders differ for mine (budget 100000 in a, 50 in b; timeout 20 in a, 5 in b)"
        in notices
    )


def test_one_file_under_two_paths_is_one_problem():
    Path("w.txt").write_text("1 2")
    compare("a", "mine:number=1,2", "weighted:table=w.txt")
    Path("moved").mkdir()
    Path("w.txt").rename("moved/w.txt")
    compare("b", "mine:number=2,3", "weighted:table=moved/w.txt")
    rows, notices = read("a", "b")
    assert rows == [("weighted:table=w.txt", f"mine:number={number}", 1) for number in (1, 2, 3)]
    assert "includes the runs on weighted:table=moved/w.txt" in notices


def test_two_files_of_one_name_stay_apart():
    for folder, weights in (("a", "1 2"), ("b", "2 1")):
        Path("w.txt").write_text(weights)
        compare(folder, problem="weighted:table=w.txt")
    assert [row[0] for row in read("a", "b")[0]] == ["weighted:table=w.txt [a]", "weighted:table=w.txt [b]"]


def test_problems_with_the_same_numbers_and_other_parameters_stay_apart():
    compare("a", problem="bowl:style=plain,fancy")
    assert [row[0] for row in read("a")[0]] == ["bowl:style=plain", "bowl:style=fancy"]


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
