"""Whatever happens to the command, its disk or its files, finished runs survive and the rest can be made."""

import errno
import json
import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import optbench
from command_line import COMMAND, bench, strict_json
from optbench import InputError
from optbench.storage.run_file import read_run
from processes import eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sends POSIX signals and sets limits")
RUNS = 24
ARGUMENTS = [
    *("compare", "quadratic:n=3", "-m", "zo-random-direction", "--seeds", str(RUNS), "--iterations", "50"),
    *("--tol", "0", "--no-report", "--format", "json", "--out", "out", "--timeout", "600"),
]


@pytest.fixture(scope="module")
def values(tmp_path_factory):
    return values_of(bench(*ARGUMENTS, cwd=tmp_path_factory.mktemp("undisturbed")).stdout)


def values_of(output):
    return [(row["seed"], row["calls"], row["value"]) for row in strict_json(output)]


def stored(folder):
    return {path: path.read_bytes() for path in folder.glob("out/runs/*.json")}


def start(folder, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*COMMAND, *ARGUMENTS], cwd=folder, encoding="utf-8", **pipes, **options)


def assert_resumes(folder, values):
    """Every file is whole, resuming makes just the missing runs, and the result is the undisturbed one."""
    before = stored(folder)
    seeds = {read_run(path).seed for path in before}
    resumed = bench(*ARGUMENTS, cwd=folder)
    assert values_of(resumed.stdout) == values
    assert len(stored(folder)) - len(before) == RUNS - len(seeds)
    assert before.keys() <= stored(folder).keys()


@pytest.mark.slow
def test_killed_again_and_again_it_keeps_every_finished_run(tmp_path, values):
    for finished in (0, 1, RUNS // 3, 2 * RUNS // 3, RUNS):
        with start(tmp_path) as command:
            assert eventually(lambda: (tmp_path / "out").exists() and len(stored(tmp_path)) >= finished)  # noqa: B023
            command.kill()
        assert len({read_run(path).seed for path in stored(tmp_path)}) == len(stored(tmp_path)) >= finished
    assert_resumes(tmp_path, values)


def test_two_commands_share_one_folder(tmp_path, values):
    with start(tmp_path) as one, start(tmp_path) as other:
        outputs = [one.communicate()[0], other.communicate()[0]]
    assert [one.returncode, other.returncode] == [0, 0]
    assert [values_of(output) for output in outputs] == [values, values]
    assert values_of(bench("report", "out", "--no-report", "--format", "json", cwd=tmp_path).stdout) == values
    assert_resumes(tmp_path, values)


def test_a_write_that_the_system_cuts_short_leaves_no_part_of_a_file(tmp_path, values):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    with start(tmp_path, preexec_fn=limit, env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}) as command:
        errors = command.communicate()[1]
    assert command.returncode == 2
    assert errors.splitlines()[-1].endswith("cannot be written: File too large.")
    assert not list(tmp_path.glob("out/runs/*"))
    assert_resumes(tmp_path, values)


@pytest.mark.parametrize("room", [3, 7, 8], ids=["among the runs", "at the index", "at the summary"])
def test_a_disk_that_fills_keeps_what_was_written(tmp_path, monkeypatch, room):
    def compare():
        return optbench.compare("quadratic:cond=2,3,4,5,6,7", "fista", out=tmp_path / "out", report=False)

    def write_bytes(path, content):
        written.append(write(path, content if len(written) < room else content[:10]))
        if len(written) > room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    write, written = Path.write_bytes, []
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", write_bytes)
        with pytest.raises(
            InputError, match=r"No space left on device\. The finished runs are kept: go on with --out"
        ):
            compare()
    before = stored(tmp_path)
    assert len(before) == min(room - 1, 6)
    assert not list(tmp_path.rglob("*.tmp"))
    assert list(compare().summary.status) == ["solved"] * 6
    assert len(stored(tmp_path)) == 6
    assert before.items() <= stored(tmp_path).items()


def without_a_row(content):
    data = json.loads(content)
    data["recording"]["trace"]["measures"]["value"].pop()
    return json.dumps(data).encode()


@pytest.mark.parametrize(
    "damage",
    [lambda content: b"", lambda content: bytes(len(content)), lambda content: b"[" * 10**5, without_a_row],
    ids=["empty", "zeros", "nested", "a column short"],
)
def test_any_damage_is_named_and_its_run_made_again(tmp_path, damage):
    def compare():
        return optbench.compare("quadratic", "fista", out=tmp_path / "out", report=False).summary.value[0]

    value = compare()
    ((path, content),) = stored(tmp_path).items()
    path.write_bytes(damage(content))
    with pytest.warns(UserWarning, match=f"{path.name} is damaged"):
        assert compare() == value
    assert len(stored(tmp_path)) == 2


@pytest.mark.parametrize("file", ["comparison.json", "runs/*.json"])
def test_a_later_format_is_refused_by_name_and_left_alone(tmp_path, file):
    optbench.compare("quadratic", ["fista", "newton"], out=tmp_path / "out", report=False)
    path = next((tmp_path / "out").glob(file))
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"format": 2}))
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    with pytest.raises(InputError, match=f"{path.name} has the format 2"):
        optbench.compare("rosenbrock", "newton", out=tmp_path / "out")
    refused = bench("report", "out", cwd=tmp_path)
    assert (refused.returncode, f"{path.name} has the format 2" in refused.stderr) == (2, True)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_opening_a_folder_runs_none_of_the_code_that_it_names_or_holds(tmp_path):
    plugin = (
        "from optbench import method\n@method(needs=())\ndef idle(oracle, model):\n    yield model.start\n"
    )
    (tmp_path / "idle.py").write_text(plugin)
    optbench.compare("quadratic", "idle", plugins=tmp_path / "idle.py", out=tmp_path / "out", report=False)
    alarm = f"open({str(tmp_path / 'ran')!r}, 'w')\n"
    for path in ("idle.py", "out/idle.py", "out/numpy.py", "out/runs/__init__.py"):
        (tmp_path / path).write_text(alarm + plugin)
    opened = bench("report", "out", "--no-report", "--format", "json", cwd=tmp_path)
    assert [row["method"] for row in strict_json(opened.stdout)] == ["idle"]
    optbench.compare("quadratic", "fista", out=tmp_path / "out", report=False)
    assert not (tmp_path / "ran").exists()
