import json
import math
import sys

import pytest

import optbench
from command_line import strict_json
from optbench import InputError
from optbench.storage.encoding import decode, encode
from optbench.storage.records import Trace
from optbench.storage.run_file import read_run
from toys import descent, halving

PLUGIN = """
import os
from optbench import method
from {module} import STEP

@method(needs=("gradient", "L"))
def mine(oracle, model, *, a=1, b=2):
    x = model.start
    while not os.path.exists("crash"):
        x = x - STEP * oracle.gradient(x) / model.L
        yield x
    os._exit(1)
"""


@pytest.fixture
def compare(tmp_path, monkeypatch):
    """Runs into one folder, and returns the summary with the number of new run files."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "steps.py").write_text("STEP = 1.0\n")
    (tmp_path / "mine.py").write_text(PLUGIN.format(module="steps"))
    (tmp_path / "data.svm").write_text("1 1:1 2:2\n-1 1:2 2:1\n1 2:1\n")

    def again(problems="data.svm", methods="mine", **options):
        before = set(tmp_path.glob("out/runs/*"))
        options = {"iterations": 5, "plugins": "mine.py", "out": "out", "report": False} | options
        summary = optbench.compare(problems, methods, **options).summary
        after = set(tmp_path.glob("out/runs/*"))
        assert before <= after
        return summary, len(after - before)

    return again


def test_an_unchanged_run_is_reused_and_its_file_untouched(compare, tmp_path):
    first, _ = compare()
    (path,) = tmp_path.glob("out/runs/*")
    written = path.stat()
    second, new = compare()
    assert new == 0
    assert second.equals(first)
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (written.st_ino, written.st_mtime_ns)


def test_options_in_another_order_are_reused(compare):
    compare("quadratic:n=3:cond=10", ["mine:a=3:b=4", "fista"])
    summary, new = compare("quadratic:cond=1e1:n=3", ["fista", "mine:b=4:a=3"])
    assert new == 0
    assert list(summary.method) == ["fista", "mine:b=4:a=3"]


@pytest.mark.parametrize(
    ("name", "old", "edit"),
    [("mine.py", "x - STEP", "x + STEP"), ("steps.py", "1.0", "0.5"), ("data.svm", "2:2", "2:3")],
)
def test_an_edit_is_run_again(compare, tmp_path, name, old, edit):
    first, _ = compare()
    path = tmp_path / name
    path.write_text(path.read_text().replace(old, edit))
    second, new = compare()
    assert new == 1
    assert second.value[0] != first.value[0]


@pytest.mark.parametrize(
    "change", [{"iterations": 6}, {"tol": 1e-3}, {"exact": True}, {"methods": "mine:a=2"}]
)
def test_other_settings_are_run_again(compare, change):
    compare()
    assert compare(**change)[1] == 1


def test_a_failed_run_is_kept_and_never_reused(compare, tmp_path):
    (tmp_path / "crash").touch()
    assert compare()[0].status[0] == "failed"
    (tmp_path / "crash").unlink()
    summary, new = compare()
    assert (summary.status[0], new) == ("budget", 1)


def test_objects_are_never_reused(compare):
    compare(halving(), descent())
    assert compare(halving(), descent())[1] == 1


@pytest.mark.parametrize(
    "damage", [lambda text: text[:200], lambda text: "[]", lambda text: text.replace('"effort"', '"e"')]
)
def test_a_damaged_file_is_named_and_its_run_redone(compare, tmp_path, damage):
    compare()
    (path,) = tmp_path.glob("out/runs/*")
    path.write_text(damage(path.read_text()))
    with pytest.warns(UserWarning, match=f"{path.name} is damaged"):
        assert compare()[1] == 1


def test_two_files_with_one_name_are_told_apart(compare, tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other/data.svm").write_text("1 1:1\n-1 1:-3\n")
    summary, new = compare(["data.svm", "other/data.svm"])
    assert new == summary.problem.nunique() == summary.optimum.nunique() == 2


def test_a_run_file_is_strict_json_with_a_format_and_reads_back_whole(compare, tmp_path):
    compare("quadratic:n=3", "gradient-descent:step=1e200")
    (path,) = tmp_path.glob("out/runs/*")
    data = strict_json(path.read_text())
    assert data == {"format": 1, **encode(read_run(path))}
    path.write_text(json.dumps(data | {"format": 2}))
    with pytest.raises(InputError, match="has the format 2"):
        read_run(path)


def test_numbers_that_are_not_finite_survive_json():
    cost = decode(
        Trace, strict_json(json.dumps(encode(Trace(cost=[math.inf, -math.inf, 0.1, math.nan]))))
    ).cost
    assert cost[:3] == [math.inf, -math.inf, 0.1]
    assert math.isnan(cost[3])


def test_an_edit_to_the_users_own_library_is_run_again(compare, tmp_path, monkeypatch):
    library = tmp_path / "elsewhere/their_steps.py"
    library.parent.mkdir()
    library.write_text("STEP = 1.0\n")
    monkeypatch.syspath_prepend(library.parent)
    (tmp_path / "mine.py").write_text(PLUGIN.format(module="their_steps"))
    compare()
    library.write_text("STEP = 0.25\n")
    del sys.modules["their_steps"]  # as in the next command
    assert compare()[1] == 1
