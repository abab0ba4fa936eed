"""A new plugin's history, with real builds. It is one test, because asv's environment is slow to create."""

import json
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path

import pytest

from asv_site import site_page
from browser import require_browser
from command_line import bench
from optbench.tools.new_plugin.origin import requirement
from scratch_projects import commit, git, optbench_wheel, replace_in

BENCHMARK = "history.SmoothProblems.track_gradient_calls"
USERS_MACHINES = Path("~/.asv-machine.json").expanduser()


def gradients_on_the_bowl(step):
    """The error of coordinate i shrinks by 1 − step·i/10 in each iteration."""
    gap = [sum(i * (1 - step * i / 10) ** (2 * k) for i in range(1, 11)) for k in range(200)]
    return next(k for k in range(200) if gap[k] <= 1e-6 * gap[0])


FAST, SLOW = gradients_on_the_bowl(1), gradients_on_the_bowl(0.5)


@pytest.fixture
def plugin(tmp_path):
    require_browser("npm")
    assert bench("new-plugin", "my-idea", cwd=tmp_path).returncode == 0
    folder = (tmp_path / "my-idea").rename(tmp_path / "a plugin")
    # pip would build optbench from its folder again for every commit.
    wheel = optbench_wheel(tmp_path)
    replace_in(
        folder / "asv.conf.json", requirement(distribution("optbench")), f"optbench @ {wheel.as_uri()}"
    )
    return folder


def track(plugin, *arguments, status):
    done = bench("track", *arguments, cwd=plugin / "src")
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def machines():
    return USERS_MACHINES.read_bytes() if USERS_MACHINES.exists() else None


@pytest.mark.slow
def test_the_commit_that_slows_a_method_fails_the_comparison_and_shows_on_the_site(plugin, tmp_path):
    before, methods = machines(), plugin / "src/optbench_my_idea/methods.py"
    commit(plugin, "Start")
    replace_in(methods, "Positive = 1.0", "Positive = 0.5")
    slower = commit(plugin, "Halve the step")
    replace_in(methods, "A method to start from", "My method")
    commit(plugin, "Reword")

    passed = track(plugin, "--against", "HEAD~1", status=0)
    assert passed.stdout == "Counts compared with HEAD~1: 2; none grew by over 1%.\n"
    assert "uncommitted" not in passed.stderr

    git(plugin, "switch", "--quiet", "--detach", slower)
    failed = track(plugin, "--against", "HEAD~1", status=1)
    assert f"my-idea on my-idea-bowl is slower: gradient calls {FAST} -> {SLOW}" in failed.stdout

    git(plugin, "switch", "--quiet", "trunk")
    track(plugin, "ALL", status=0)
    assert "Measuring" not in track(plugin, "ALL", status=0).stderr
    with site_page(plugin, tmp_path / "npm") as page:
        assert_the_site_shows_the_step(page, slower)

    assert_faults_are_told_apart(plugin, methods)
    assert machines() == before


def assert_the_site_shows_the_step(page, slower):
    page.get_by_text("Smooth problems: gradient calls to 1e-6").first.click()
    series = "$('#main-graph').data('plot')?.getData() ?? []"
    page.wait_for_function(f"({series}).length == 2")
    drawn = page.evaluate(f"({series}).map(line => [line.label, line.data.map(point => point[1])])")
    assert [counts for label, counts in drawn if "my-idea-bowl" in label] == [[FAST, SLOW, SLOW]]

    page.get_by_role("link", name="Regressions", exact=True).click()
    row = page.locator("#regressions-body tr", has_text=f"{BENCHMARK}('my-idea-bowl', 'my-idea')")
    assert slower[:8] in row.inner_text()
    assert f"{SLOW / FAST:.2f}x" in row.inner_text()


def assert_faults_are_told_apart(plugin, methods):
    replace_in(methods, "Positive = 0.5", "Positive = 2.5")
    commit(plugin, "Overshoot")
    (plugin / "notes.txt").touch()
    diverged = track(plugin, "--against", "HEAD~1", status=1)
    assert f"my-idea on my-idea-bowl stopped converging: gradient calls {SLOW} -> unsolved" in diverged.stdout
    assert "uncommitted changes" in diverged.stderr

    replace_in(plugin / "pyproject.toml", 'readme = "README.md"', 'readme = "missing.md"')
    broken = commit(plugin, "Break the build")
    assert f"At {broken[:8]} (Break the build)" in track(plugin, "--against", "HEAD~1", status=2).stderr

    # The site still gets the commit that builds, whose count is the finite cap.
    assert f"At {broken[:8]} (Break the build)" in track(plugin, "HEAD~2..HEAD", status=2).stderr
    regressions = json.loads((plugin / ".asv/html/regressions.json").read_text())["regressions"]
    assert [row[4] for row in regressions if row[0].startswith(f"{BENCHMARK}('my-idea-bowl'")] == [1e12]
    subprocess.run([sys.executable, "-m", "asv", "publish"], cwd=plugin, check=True, capture_output=True)
