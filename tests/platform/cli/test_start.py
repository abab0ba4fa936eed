"""Ctrl-C before any run, and the command that is stored with a run."""

import shlex

import pytest

from command_line import bench, strict_json

INTERRUPTING = """
import os, signal, time
try:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(60)
except KeyboardInterrupt as error:
    raise ImportError("as a compiled library reports it") from error
"""


@pytest.mark.parametrize("library", ["click", "pluggy"])
def test_ctrl_c_during_an_import_prints_no_traceback(tmp_path, library):
    (tmp_path / f"{library}.py").write_text(INTERRUPTING)  # python -m puts the working folder first
    done = bench("compare", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")


def test_the_stored_command_works_for_a_file_whose_name_starts_with_a_dash(tmp_path):
    (tmp_path / "-a.svm").write_text("1 1:1 2:2\n-1 1:2 2:1\n1 2:1\n")
    bench("compare", "-m", "fista", "--out", "out", "--no-report", "--", "-a.svm", cwd=tmp_path)
    (path,) = tmp_path.glob("out/runs/*")
    words = shlex.split(strict_json(path.read_text())["environment"]["command"])
    again = bench(*words[words.index("bench") + 1 :], cwd=tmp_path)
    assert again.returncode == 0
    assert "solved" in again.stdout
