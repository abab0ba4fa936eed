"""A stored run is reused only if nothing that it depended on has changed."""

import shutil
import subprocess
import sys
import textwrap

import pytest

import optbench
from command_line import bench, strict_json
from optbench import InputError, problem
from toys import descent, halving

pytestmark = pytest.mark.filterwarnings("ignore:Stored runs that use ")

HEADER = """
import ctypes, dataclasses, enum, functools, json, os, sqlite3, tempfile, threading
from pathlib import Path
import numpy as np
from optbench import Problem, method, problem

HERE = Path(__file__).parent

@method(needs=("gradient", "L"))
def baseline(oracle, model):
    x = model.start
    while True:
        x = x - oracle.gradient(x) / model.L
        yield x
"""
MINE = """
@method(needs=("gradient", "L"){declarations})
def mine(oracle, model):
    x, k = model.start, 0
    while True:
        k += 1
        x = x - ({step}) * oracle.gradient(x) / model.L
        yield x
"""


class Folder:
    def __init__(self, path):
        self.path = path

    def write(self, name, text):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(textwrap.dedent(text))

    def plugin(self, step, prelude="", declarations=""):
        self.write(
            "mine.py", HEADER + textwrap.dedent(prelude) + MINE.format(step=step, declarations=declarations)
        )

    def made(self, problems="quadratic:n=3", methods=("mine", "baseline")):
        """Return the methods whose runs were made, and not reused."""
        before = set(self.path.glob("out/runs/*"))
        options = {"tol": 0, "iterations": 12, "plugins": "mine.py", "out": "out", "report": False}
        self.summary = optbench.compare(problems, methods, **options).summary.set_index("method")
        assert set(self.summary.status) <= {"budget"}, list(self.summary.reason)
        return sorted(
            path.name.split("--")[1].split(".")[0] for path in set(self.path.glob("out/runs/*")) - before
        )


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return Folder(tmp_path)


READ = "float((HERE / 'step.txt').read_text())"
COMPUTED = "float((HERE / 'STEP.TXT'.lower()).read_text())"
LATE = "{} if k > 8 else 1"
"""The step differs only after the iterations that a replay covers."""
SOURCES = {
    "a value read at import": (f"STEP = {READ}", "STEP"),
    "a default argument": (f"def step(size={READ}):\n    return size", "step()"),
    "an attribute of a class": (f"class Rule:\n    size = {READ}", "Rule.size"),
    "a field of a dataclass": (
        f"@dataclasses.dataclass\nclass Rule:\n    size: float = {READ}",
        "Rule().size",
    ),
    "a member of an enumeration": (f"class Rule(enum.Enum):\n    size = {READ}", "Rule.size.value"),
    "an array in a closure": (f"step = (lambda a: lambda: a[0])(np.array([{READ}]))", "step()"),
    "a cache filled at import": (f"@functools.cache\ndef step():\n    return {COMPUTED}\nstep()", "step()"),
    "a bounded cache": (f"@functools.lru_cache\ndef step(n):\n    return {COMPUTED}\nstep(1)", "step(1)"),
    "a file whose name is computed": ("", COMPUTED),
    "a file read during the run": ("", READ),
    "a file read once, when needed": (f"@functools.cache\ndef step():\n    return {READ}", "step()"),
}


@pytest.mark.parametrize(("prelude", "step"), SOURCES.values(), ids=SOURCES)
def test_a_changed_value_redoes_only_the_method_that_reads_it(folder, prelude, step):
    folder.plugin(LATE.format(step), prelude)
    folder.write("step.txt", "1.0")
    assert folder.made() == ["baseline", "mine"]
    assert folder.summary.value["mine"] == folder.summary.value["baseline"]
    assert folder.made() == []
    folder.write("step.txt", "0.5")
    assert folder.made() == ["mine"]
    assert folder.summary.value["mine"] > folder.summary.value["baseline"]
    assert folder.made() == []


def test_an_environment_variable_that_is_read_during_the_run(folder, monkeypatch):
    folder.plugin(
        LATE.format("float(setting(NAME))"), "NAME = 'STEP'\nsetting = lambda name: os.getenv(name, 1)"
    )
    folder.made()
    monkeypatch.setenv("UNRELATED", "1")
    assert folder.made() == []
    monkeypatch.setenv("STEP", "0.5")
    assert folder.made() == ["mine"]


def test_a_module_that_is_imported_during_the_run(folder):
    folder.plugin(LATE.format("__import__('la' + str('te')).STEP"))
    folder.write("late.py", "STEP = 1.0")
    folder.made()
    folder.write("late.py", "STEP = 1.0  # a comment")
    assert folder.made() == []
    folder.write("late.py", "STEP = 0.5")
    assert folder.made() == ["mine"]


def test_a_comment_or_another_method_redoes_nothing_else(folder):
    folder.plugin("1")
    folder.made()
    folder.write("mine.py", "# A comment.\n\n" + (folder.path / "mine.py").read_text())
    assert folder.made() == []
    folder.plugin("0.5", "UNUSED = 3")
    assert folder.made() == ["mine"]


def test_a_replay_finds_what_neither_the_code_nor_a_file_shows(folder):
    folder.plugin("0.5 if (HERE / 'SHORT'.lower()).exists() else 1")
    folder.made()
    folder.write("short", "")
    with pytest.warns(UserWarning, match="runs of mine did not repeat their first iterations"):
        assert folder.made() == ["mine"]
    assert folder.made() == []


@pytest.mark.parametrize(
    ("prelude", "step"),
    [("LOCK = threading.Lock()", "1 + LOCK.locked()"), ("", "1 + 0 * id(sqlite3.connect(':memory:'))")],
)
@pytest.mark.filterwarnings("ignore:Stored runs that used another program")
def test_what_cannot_be_inspected_is_always_run_again(folder, prelude, step):
    folder.plugin(step, prelude)
    folder.made()
    assert folder.made() == ["mine"]


def test_data_that_a_problem_loads_when_it_is_first_called(folder):
    lazy = f"""
        @functools.cache
        def centre():
            return {READ}

        @problem
        def lazy():
            oracles = dict(value=lambda x: (x[0] - centre()) ** 2 / 2, gradient=lambda x: x - centre())
            return Problem([0.0], oracles, constants=dict(L=2), optimum=0)
    """
    folder.plugin("1", lazy)
    folder.write("step.txt", "1.0")
    folder.made("lazy", "gradient-descent")
    assert folder.made("lazy", "gradient-descent") == []
    folder.write("step.txt", "3.0")
    assert folder.made("lazy", "gradient-descent") == ["gradient-descent"]
    assert folder.summary.value.iloc[0] == 4.5 / 4**12


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize(
    ("prelude", "step"),
    [
        ("LIBRARY = ctypes.CDLL(str(HERE / 'step.so'))", "LIBRARY.step()"),
        ("step = ctypes.CDLL(str(HERE / 'step.so')).step", "step()"),
        ("", "ctypes.CDLL(str(HERE / 'step.so')).step()"),
    ],
)
def test_a_recompiled_library(folder, prelude, step):
    def compile_with(percent):
        folder.write("step.c", f"int step(void) {{ return {percent}; }}")
        subprocess.run(["cc", "-shared", "-fPIC", "step.c", "-o", "step.so"], check=True)

    folder.plugin(LATE.format(f"{step} / 100"), prelude)
    compile_with(100)
    folder.made()
    assert folder.made() == []
    compile_with(50)
    assert folder.made() == ["mine"]


def test_a_new_version_of_a_package_or_of_what_it_requires(folder, monkeypatch):
    def install(name, version, requires=""):
        folder.write(f"site/{name}-0.dist-info/METADATA", f"Name: {name}\nVersion: {version}\n{requires}")

    install("solver", "1.0", "Requires-Dist: kernel>=1\n")
    install("kernel", "1.0")
    monkeypatch.syspath_prepend(folder.path / "site")
    folder.plugin("1", declarations=", packages='solver'")
    folder.made()
    assert '"solver": "1.0"' in next(folder.path.glob("out/runs/*--mine.*")).read_text().replace(
        '":"', '": "'
    )
    assert folder.made() == []
    install("solver", "1.1", "Requires-Dist: kernel>=1\n")
    assert folder.made() == ["mine"]
    install("kernel", "2.0")
    assert folder.made() == ["mine"]


def test_a_missing_package_skips_a_method_and_refuses_a_problem():
    (row,) = optbench.compare(halving(), descent(packages="no-such-solver")).summary.itertuples()
    assert row.status == "skipped"
    assert "`pip install no-such-solver`" in row.reason
    with pytest.raises(InputError, match="pip install no-such-data"):
        optbench.compare(problem(packages="no-such-data")(lambda: halving()), descent())


@pytest.mark.filterwarnings("ignore:Stored runs of mine did not repeat")
@pytest.mark.parametrize("step", [LATE.format(READ), "0.5 if (HERE / 'SHORT'.lower()).exists() else 1"])
def test_a_report_leaves_out_a_run_from_before_a_change_outside_the_code(folder, step):
    folder.plugin(step)
    folder.write("step.txt", "1.0")
    folder.made("quadratic:n=3,4")
    folder.write("step.txt", "0.5")
    folder.write("short", "")
    folder.made("quadratic:n=3")
    rows = strict_json(bench("report", "out", "--format", "json", cwd=folder.path).stdout)
    assert [row["problem"] for row in rows if row["method"] == "mine"] == ["quadratic:n=3"]
    assert sum(row["method"] == "baseline" for row in rows) == 2


@pytest.mark.parametrize(
    "step",
    ["0.5 if (HERE / 'steps' / 'new.txt').exists() else 1", "1 / len(os.listdir(HERE / 'STEPS'.lower()))"],
)
def test_a_file_that_appears(folder, step):
    folder.plugin(LATE.format(f"({step})"))
    folder.write("steps/old.txt", "")
    folder.made()
    assert folder.made() == []
    folder.write("steps/new.txt", "")
    assert folder.made() == ["mine"]


@pytest.mark.parametrize(("mode", "again"), [("w", ["mine"]), ("a", [])])
def test_a_replay_never_cuts_short_a_file_that_the_method_writes(folder, mode, again):
    folder.plugin(
        "1 + 0 * log(k)",
        f"def log(k):\n    with open('log.txt', '{mode}') as file:\n        return file.write(f'{{k}} ')",
    )
    folder.made()
    assert folder.made() == again
    assert "12 " in (folder.path / "log.txt").read_text()


EDITED = """
    @problem
    def edited():
        value = lambda x: x[0] ** 2 - {depth} * np.exp(-40 * (x[0] - 7) ** 2)
        return Problem([1.0], dict(value=value, gradient=lambda x: {slope} * x), constants=dict(L=4))

    @method(needs=())
    def jump(oracle, model):
        while True:
            yield np.array([7.0])
"""


@pytest.mark.filterwarnings("ignore:On edited, jump beat the estimate")
def test_runs_on_a_problem_whose_code_has_changed_set_no_optimum_and_leave_the_report(folder):
    options = {"iterations": 12, "plugins": "mine.py", "out": "out", "report": False}
    folder.plugin("1", EDITED.format(depth=60, slope=2))
    assert optbench.compare("edited", "jump", **options).summary.optimum[0] <= -11
    folder.plugin("1", EDITED.format(depth=0, slope=2))
    assert optbench.compare("edited", "baseline", **options).summary.optimum[0] == pytest.approx(0, abs=1e-12)
    folder.plugin("1", EDITED.format(depth=0, slope="2.0 + 0 * x[0]"))
    optbench.compare("edited", "mine", **options)
    done = bench("report", "out", "--format", "json", cwd=folder.path)
    assert [row["method"] for row in strict_json(done.stdout)] == ["mine"]
    assert "the code of edited has changed" in done.stderr
    rows = strict_json(bench("report", "out", "--older-code", "--format", "json", cwd=folder.path).stdout)
    assert {row["method"]: row["problem"] for row in rows}["baseline"] == "edited [older code]"


def test_what_the_code_itself_writes_is_no_input(folder):
    busy = """
        @problem
        def logged():
            with open("build.log", "a") as log:
                log.write("built")
            oracles = dict(value=lambda x: x @ x / 2, gradient=abs)
            return Problem([1.0], oracles, constants=dict(L=2), optimum=0)

        def step():
            with tempfile.TemporaryDirectory() as scratch:
                return 1 + len(os.listdir(scratch))
    """
    folder.plugin("step()", busy)
    folder.made("logged")
    assert folder.made("logged") == []


def test_a_settings_file_in_python_that_is_read_as_text(folder):
    folder.plugin(LATE.format("float(open('STEP.PY'.lower()).read())"))
    folder.write("step.py", "1.0")
    folder.made()
    folder.write("step.py", "0.5")
    with pytest.warns(UserWarning, match="use .*step.py are made again"):
        assert folder.made() == ["mine"]
