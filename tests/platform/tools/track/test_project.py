"""What `bench track` finds out, or refuses, before asv measures anything."""

import json
import shutil
import socket
import sys
from urllib.request import ProxyHandler, build_opener

import pytest
from click.testing import CliRunner

from asv_site import served
from command_line import ROOT
from optbench.cli import bench
from optbench.tools.track.asv_driver import open_asv
from optbench.tools.track.project import Project
from scratch_projects import commit, git, replace_in


@pytest.fixture
def project(tmp_path, monkeypatch):
    folder = tmp_path / "a project"
    (folder / "inner").mkdir(parents=True)
    shutil.copy(ROOT / "asv.conf.json", folder)
    commit(folder, "First")
    monkeypatch.chdir(folder / "inner")
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path))
    return folder


def refusal(*arguments):
    result = CliRunner().invoke(bench, ["track", *arguments])
    assert (result.exit_code, result.stdout) == (2, "")
    assert sum(line.startswith("Error: ") for line in result.stderr.splitlines()) == 1
    return result.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "Give either"),
        (["HEAD", "--against", "HEAD"], "Give either"),
        (["--serve", "--against", "HEAD"], "Give either"),
        (["--against", "nowhere"], "'nowhere' is not a commit"),
        (["--against", ""], "'' is not a commit"),
        (["--against=--all"], "'--all' is not a commit"),
        (["--against", "^HEAD"], "'^HEAD' is not a commit"),
        (["--against", "HEAD..HEAD"], "is not a commit"),
        (["nowhere..HEAD"], "not a range"),
        ([""], "not a range"),
        (["HEAD..HEAD"], "holds no commit"),
        (["HEAD", "--machine", "../up"], "cannot name a machine"),
        (["--serve"], "no site"),
    ],
)
def test_bad_arguments_get_one_message(project, arguments, words):
    assert words in refusal(*arguments)


def test_a_missing_repository_is_refused(project):
    shutil.rmtree(project / ".git")
    assert "not in a git repository" in refusal("HEAD")


def test_a_missing_configuration_is_refused(project):
    (project / "asv.conf.json").unlink()
    assert "no asv.conf.json" in refusal("HEAD")


@pytest.mark.parametrize("text", ["", "{", "[]", '{"version": 1}', '{"version": 1, "repo": 3}'])
def test_a_broken_configuration_is_named(project, text):
    (project / "asv.conf.json").write_text(text)
    assert "asv.conf.json cannot be used" in refusal("HEAD")


def test_a_package_inside_another_repository_is_not_measured_by_its_commits(project):
    shutil.copy(project / "asv.conf.json", project / "inner")
    assert "Run `git init`" in refusal("HEAD")


def test_a_missing_asv_is_named(project, monkeypatch):
    monkeypatch.setitem(sys.modules, "asv", None)
    assert "asv is not installed" in refusal("--against", "HEAD")


def test_counts_of_several_environments_are_not_mixed(project):
    replace_in(
        project / "asv.conf.json", '"repo"', f'"matrix": {json.dumps({"req": {"numpy": ["1", "2"]}})}, "repo"'
    )
    assert "one environment" in refusal("--against", "HEAD")


def test_a_crash_in_asv_does_not_exit_as_a_regression(project):
    (project / "pyproject.toml").write_text("[build-system")
    assert "TOMLDecodeError" in refusal("--against", "HEAD")


def test_two_commands_do_not_share_an_environment(project):
    with open_asv(Project.around(project), None, print):
        assert "Another `bench track`" in refusal("HEAD")


@pytest.mark.parametrize(
    ("users", "stored", "cpu"), [("mine", "kept", "mine"), (None, "kept", "kept"), (None, None, "found")]
)
def test_the_machine_keeps_the_description_that_it_has(project, tmp_path, monkeypatch, users, stored, cpu):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr("asv.util.get_cpu_info", lambda: "found")
    if users:
        entries = {"box": {"machine": "box", "cpu": users}, "version": 1}
        (tmp_path / ".asv-machine.json").write_text(json.dumps(entries))
    if stored:
        (project / ".asv/results/box").mkdir(parents=True)
        entry = {"machine": "box", "cpu": stored, "version": 1}
        (project / ".asv/results/box/machine.json").write_text(json.dumps(entry))
    with open_asv(Project.around(project), "box", print) as asv:
        assert (asv.machine["machine"], asv.machine["cpu"]) == ("box", cpu)


def test_ranges_are_read_as_asv_reads_them(project):
    first, second, third = git(project, "rev-parse", "HEAD"), commit(project, "2"), commit(project, "3")
    commits = Project.around(project / "inner").repository.commits
    assert [commits(span) for span in ("HEAD", "ALL", "trunk", "HEAD~2..", "HEAD~1^!")] == [
        [third],
        [third, second, first],
        [third, second, first],
        [third, second],
        [second],
    ]


def test_uncommitted_changes_are_seen_but_not_asvs_own_files(project):
    found = Project.around(project)
    found.site.mkdir(parents=True)
    (found.site / "index.html").touch()
    assert not found.has_changes
    (project / "inner/new.py").touch()
    assert found.has_changes


def test_the_site_is_served_on_the_loopback_address(project):
    (project / ".asv/html").mkdir(parents=True)
    (project / ".asv/html/index.html").write_text("the site")
    with served(project / "inner") as address, build_opener(ProxyHandler({})).open(address) as answer:
        assert address.startswith("http://127.0.0.1:")
        assert answer.read() == b"the site"
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert "Give another with --port" in refusal("--serve", "--port", str(busy.getsockname()[1]))
