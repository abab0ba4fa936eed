import html
import re
import shlex

import pytest

from command_line import ROOT, bench, strict_json

ARGUMENTS = "quadratic:n=2 -m plain-descent -m gradient-descent:step=1,1.5 --tol 0.001 --repeats 2"


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """A comparison whose plugin file is then deleted, and its rows."""
    folder = tmp_path_factory.mktemp("compared")
    plugin = folder / "mine.py"
    plugin.write_text((ROOT / "examples/plain_descent.py").read_text(encoding="utf-8"), encoding="utf-8")
    options = "--plugin mine.py --out out --no-report --format json"
    done = bench("compare", *ARGUMENTS.split(), *options.split(), cwd=folder)
    plugin.unlink()
    return folder, strict_json(done.stdout)


def test_it_prints_the_same_rows_and_writes_the_page_without_any_plugin(compared):
    folder, rows = compared
    done = bench("report", "out", "--format", "json", cwd=folder, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert (done.returncode, strict_json(done.stdout)) == (0, rows)
    assert len(rows) == len(list(folder.glob("out/runs/*"))) == 3
    assert "optbench.reporting.html_report" in done.stderr
    assert not re.search(r"\| +(optbench_|pandas|seaborn)", done.stderr)
    page = html.unescape((folder / "out/report.html").read_text(encoding="utf-8"))
    words = shlex.split(re.search("<code>(cd .*?)</code>", page)[1])
    given = ARGUMENTS.split()
    assert words == [
        "cd",
        str(folder),
        "&&",
        "bench",
        "compare",
        *given[:5],
        "--plugin",
        str(folder / "mine.py"),
        *given[5:],
    ]


@pytest.mark.slow
def test_figures_go_where_they_are_told_and_the_table_is_plain_in_a_pipe(compared):
    folder, _ = compared
    options = "--figures pdf --out paper --no-report"
    done = bench("report", "out", *options.split(), cwd=folder, env={"COLUMNS": "80"})
    assert "Tuned: gradient-descent:step=" in done.stdout
    assert "\x1b" not in done.stdout
    assert max(map(len, done.stdout.splitlines())) <= 80
    figures = sorted(folder.glob("paper/*/*"))
    assert [path.name.partition("-")[0] for path in figures] == ["convergence", "guarantees", "sensitivity"]
    assert all(
        path.read_bytes().startswith(b"%PDF") and b"/Type3" not in path.read_bytes() for path in figures
    )


def test_a_folder_with_no_runs_is_bad_input(tmp_path):
    done = bench("report", ".", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("Error: . holds no runs.")
