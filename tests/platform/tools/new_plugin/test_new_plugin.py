import json
import shlex
import subprocess
import sys
import tomllib
from importlib.metadata import PathDistribution

import pytest
from click.testing import CliRunner

from command_line import strict_json
from optbench.cli import bench
from optbench.tools.new_plugin import package
from optbench.tools.new_plugin.origin import requirement
from scratch_projects import optbench_wheel


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def new_plugin(name):
    return CliRunner().invoke(bench, ["new-plugin", "--", name])


@pytest.mark.parametrize("name", ["my-idea", "my_idea", "optbench-my-idea"])
def test_the_names_follow_from_the_one_given(tmp_path, name):
    (tmp_path / name).mkdir()  # an empty folder will do
    assert new_plugin(name).exit_code == 0
    project = tomllib.loads((tmp_path / name / "pyproject.toml").read_text())["project"]
    assert project["name"] == "optbench-my-idea"
    assert project["entry-points"] == {"optbench": {"my-idea": "optbench_my_idea"}}
    assert (tmp_path / name / "src/optbench_my_idea/methods.py").is_file()


@pytest.mark.parametrize(
    "name", ["", "2fast", "Mine", "a b", "a--b", "a-", "-a", "../up", "a/b", "a.b", "naïve", "a\n", "a" * 41]
)
def test_a_bad_name_is_refused(tmp_path, name):
    result = new_plugin(name)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "cannot name a plugin" in result.stderr


@pytest.mark.parametrize(
    "name",
    ["fista", "gradient", "zeroth_order", "optbench-tensor", "lasso", "quartic", "tour", "all", "python"],
)
def test_a_taken_name_is_refused(tmp_path, name):
    result = new_plugin(name)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "is taken by" in result.stderr


@pytest.mark.parametrize("existing", ["mine", "mine/README.md", "mine/.hidden"])
def test_nothing_is_overwritten(tmp_path, existing):
    path = tmp_path / existing
    path.parent.mkdir(exist_ok=True)
    path.write_text("precious")
    result = new_plugin("mine")
    assert result.exit_code == 2
    assert "not an empty folder" in result.stderr
    assert [(file, file.read_text()) for file in tmp_path.rglob("*") if file.is_file()] == [
        (path, "precious")
    ]


@pytest.mark.parametrize(
    ("origin", "wanted"),
    [
        (None, "optbench==1.2"),
        ({"url": "file:///a%20b", "dir_info": {"editable": True}}, "optbench @ file:///a%20b"),
        ({"url": "file:///o.whl", "archive_info": {}}, "optbench @ file:///o.whl"),
        (
            {
                "url": "https://example.invalid/o.git",
                "vcs_info": {"vcs": "git", "commit_id": "abc123", "requested_revision": "main"},
                "subdirectory": "lib",
            },
            "optbench @ git+https://example.invalid/o.git@abc123#subdirectory=lib",
        ),
    ],
)
def test_asv_gets_optbench_from_where_this_one_came(tmp_path, origin, wanted):
    (tmp_path / "METADATA").write_text("Name: optbench\nVersion: 1.2\n")
    if origin:
        (tmp_path / "direct_url.json").write_text(json.dumps(origin))
    assert requirement(PathDistribution(tmp_path)) == wanted


def test_any_requirement_reaches_pip_as_one_argument(tmp_path, monkeypatch):
    from asv.util import interpolate_command

    odd = 'optbench @ git+https://${USER}@example.invalid/it\'s"here".git@abc'
    monkeypatch.setattr(package, "requirement", lambda _: odd)
    new_plugin("mine")
    (command,) = json.loads((tmp_path / "mine/asv.conf.json").read_text())["install_command"]
    assert interpolate_command(command, {"env_dir": "e", "wheel_file": "w"})[0][-3:] == ["install", odd, "w"]


@pytest.mark.slow
def test_in_a_clean_environment_the_plugin_is_listed_checked_tested_and_compared(tmp_path):
    def run(command):
        program, *arguments = shlex.split(command)
        done = subprocess.run(
            [tmp_path / "env/bin" / program, *arguments], capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    wheel = optbench_wheel(tmp_path)
    subprocess.run([sys.executable, "-m", "venv", "env"], check=True)
    run(f"pip install --no-compile {wheel.name}")
    run("bench new-plugin my-idea")
    assert wheel.as_uri() in (tmp_path / "my-idea/asv.conf.json").read_text()
    run("pip install --no-compile ./my-idea pytest")

    (listed,) = (
        row for row in strict_json(run("bench list plugins --format json")) if row["name"] == "my-idea"
    )
    assert (listed["distribution"], listed["version"]) == ("optbench-my-idea", "0.1.0")
    findings = strict_json(run("bench check my-idea my-idea-bowl --jobs 1 --format json"))
    assert {row["name"] for row in findings if row["outcome"] == "passed"} == {"my-idea", "my-idea-bowl"}
    assert "3 passed" in run("pytest my-idea")

    rows = strict_json(
        run("bench compare my-idea-bowl quadratic:n=5:cond=10 -m my-idea -m gradient-descent --format json")
    )
    assert {(row["status"], row["guarantee"]) for row in rows} == {("solved", "held")}
    calls = {
        name: [row["calls"] for row in rows if row["method"] == name]
        for name in ("my-idea", "gradient-descent")
    }
    assert len(calls["my-idea"]) == 2
    assert calls["my-idea"] == calls["gradient-descent"]
