import gzip
import shutil
import subprocess
import sys

import numpy as np
import pytest

from optbench import InputError
from optbench_problems.formats.cplex_lp import FORMAT, read_lp
from optbench_problems.formats.mps import read_mps
from public_data import data_file, needs_data

inf = np.inf
SMALL = """\\ a comment
Minimize
 cost: 2 x + 5 y
Subject To
 a: x <= 3
 b: x + y >= 8
End
"""


@pytest.fixture
def read(tmp_path):
    def read(old="", new="", text=SMALL):
        (tmp_path / "model").write_text(text.replace(old, new), encoding="utf-8")
        return read_lp(tmp_path / "model")

    return read


@pytest.mark.parametrize(
    "text",
    [
        SMALL,
        SMALL.upper(),
        "min 2x+5y\nst\nx<3\nx+y=>8\nend",
        "minimise:\n2 x + 5 y \\ cost\nsubject to:\n3 >= x\n8 <= x + y\nbounds\nbin\ngen\nsemi\nsos\nend",
        "min\no:\n+2 x(1_a)\n+5 y\n\ns.t.\n\nc:\n+1 x(1_a)\n<= 3\n\nd:\n+1 x(1_a)\n+1 y\n>= 8\nend",
        SMALL.replace("x", "x[0,New-York]").replace("y", "größe"),
        SMALL.replace("x", "inflow").replace("y", "nancy"),
        SMALL.replace("x", "bin").replace("y", "end").replace("a:", "st:"),
        SMALL.replace("2 x", "3 x - x").replace("x + y", "x + 2 y + -1 y"),
        SMALL.replace(": x <=", ": 0y + 1e0x <="),
    ],
)
def test_every_spelling_gives_the_same_program(read, text):
    file = read(text=text)
    assert (file.c.tolist(), file.A.toarray().tolist(), file.maximize) == ([2, 5], [[1, 0], [1, 1]], False)
    assert (file.lower.tolist(), file.upper.tolist()) == ([-inf, 8, 0, 0], [3, inf, inf, inf])
    assert (file.Q.nnz, file.constant, file.discrete_line, file.notes) == (0, 0, None, ())


def test_a_keyword_after_a_constant_is_no_variable(read):
    file = read("5 y", "5 y + 4")
    assert (file.c.tolist(), file.constant) == ([2, 5], 4)


def test_a_quadratic_objective_with_constants(read, tmp_path):
    objective = "Maximize\n 3 + 2 x + 5 y - [ 4 x^2 + x * y + 2 y * x + 1e-14 y ^ 2 ] / 2 - 10"
    file = read("Minimize\n cost: 2 x + 5 y", objective)
    assert (file.Q.toarray().tolist(), file.c.tolist()) == ([[-4, -1.5], [-1.5, -1e-14]], [2, 5])
    assert (file.constant, file.maximize, file.quadratic_line) == (-7, True, 3)
    assert FORMAT.recognize(tmp_path / "model", {}) == "qp"


@pytest.mark.parametrize("a", [1e-10, -1e-17, 1e-200, 1 / 3, 9e19])
def test_coefficients_of_any_size_keep_every_digit(read, a):
    file = read(text=SMALL.replace("a: x", f"a: {a} x").replace("2 x", f"{a} x"))
    assert (file.A[0, 0], file.c[0]) == (a, a)


@pytest.mark.parametrize(
    ("row", "entries", "lower", "upper"),
    [
        ("-1 <= x <= 3", [1, 1], [-1, -inf], [inf, 3]),
        ("3 <= x <= 3", [1], [3], [3]),
        ("x <= 1e30", [1], [-inf], [inf]),
        ("x <= 9e19", [1], [-inf], [9e19]),
        (">= -2", [0], [-2], [inf]),
        ("0 >= -2", [0], [-2], [inf]),
    ],
)
def test_ranges_and_rows_without_entries_or_limits(read, row, entries, lower, upper):
    file = read("x <= 3", row)
    assert file.A.toarray()[:-1, 0].tolist() == entries
    assert (file.lower[:-3].tolist(), file.upper[:-3].tolist()) == (lower, upper)


@pytest.mark.parametrize(
    ("lines", "limits"),
    [
        ("x <= 4", (0, 4)),
        ("x <= -4", (0, -4)),
        ("-Infinity <= x <= -4", (-inf, -4)),
        ("4 >= x >= - 1.5", (-1.5, 4)),
        ("2 <= x\n x <= 1e20", (2, inf)),
        ("x = .5", (0.5, 0.5)),
        ("x Free", (-inf, inf)),
        ("x free\nBinaries\n x", (0, 1)),
        ("x >= 1\nBinaries\n y x", (1, 1)),
        ("Generals\n x", (0, inf)),
        ("2 <= x <= 5\nSemi-Continuous\n x", (0, 5)),
    ],
)
def test_bounds_are_those_of_the_relaxation(read, lines, limits):
    file = read("End", f"Bounds\n {lines}\nEnd")
    assert (file.lower[2], file.upper[2]) == limits


def test_a_constant_that_glpk_leaves_in_a_comment_is_pointed_out(read):
    assert "the constant 7.5" in read("Subject", "\\* constant term = 7.5 *\\\nSubject").notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("End", "", "line 6: .* truncated"),
        ("y >= 8\nEnd", "", "line 6: .* truncated"),
        ("End", "End\nx <= 1", "line 8: 'x <= 1' comes after End"),
        ("Minimize", "Optimize", "line 2: expected Minimize or Maximize"),
        ("2 x + 5 y", "2 x 5 y", "line 3: expected a term"),
        ("2 x + 5 y", "2 x + 1,5 y", "line 3: expected a term"),
        ("2 x + 5 y", "2 * x", "line 3: expected a term"),
        ("2 x + 5 y", "x²", "line 3: expected a term"),
        ("2 x + 5 y", "2 (x + y)", "line 3: .* parentheses"),
        ("2 x + 5 y", "[ x ^ 2 ]", "line 3: .* the closing ] / 2"),
        ("2 x + 5 y", "1e20 x", "line 3: the coefficient 1e.20 is out of range"),
        ("a: x", "a: 1e-300 x", "line 5: the coefficient 1e-300 is out of range"),
        ("x + y", "x y", "line 6: expected a term"),
        ("x + y", "x + 3", "line 6: .* the row's only constant"),
        ("x + y", "x + nan", "line 6: 'nan' is neither"),
        ("<= 3\n b: x", "<= 3 x\n", "line 5: .* the right side is one number"),
        (">= 8", ">= 1e30", "line 6: no number is >= inf"),
        ("x <= 3", "1 <= x >= 3", "line 5: a range needs"),
        ("x + y", "x + [ y ^ 2 ]", "line 6: a quadratic constraint is not supported"),
        ("x + y", "z = 1 -> x", "line 6: an indicator constraint is not supported"),
        ("x + y >= 8", "S1:: x:1 y:2", "line 6: an SOS constraint is not supported"),
        ("End", "SOS\n s: S1:: x:1 y:2\nEnd", "line 8: the section SOS is not supported"),
        ("End", "Lazy Constraints\n x <= 1\nEnd", "line 8: the section Lazy Constraints"),
        ("End", "General Constraints\n y = ABS ( x )\nEnd", "line 8: the section General Constraints"),
        ("Minimize", "Minimize multi-objectives", "line 2: a list of several objectives"),
        ("End", "Bounds\n 2 x <= 1\nEnd", "line 8: expected a bound"),
        ("y >= 8", "bin >= 8\nGenerals\nbin\nx", "line 8: 'bin' could be a variable or begin a section"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(read, old, new, message):
    with pytest.raises(InputError, match=f"model, {message}"):
        read(old, new)


@pytest.mark.parametrize("name", ["3A", "north-south"])
@pytest.mark.parametrize("comment", ["\\* plan *\\", "\\ LP format - for model browsing."])
def test_a_forbidden_name_from_a_known_writer_is_not_taken_for_a_product_or_a_sum(read, comment, name):
    with pytest.raises(InputError, match=r"line 3: .* rename the variable"):
        read(text=SMALL.replace("\\ a comment", comment).replace("5 y", "y").replace("y", name))


@pytest.mark.parametrize(
    ("name", "text"),
    [("model", "/* plan */\nmax: 3x + 2y;\nc1: x + y <= 4;\n"), ("model.lp", "3x + 2y;\nx >= 1;\nint x;\n")],
)
def test_the_format_of_lp_solve_is_refused_by_name(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match="the LP format of lp_solve"):
        FORMAT.recognize(tmp_path / name, {})


def test_a_file_is_recognized_by_its_content(tmp_path):
    long = SMALL.replace("5 y", "5 y" + "\n + x" * 15_000).replace("\n", "\r\n")
    (tmp_path / "packed").write_bytes(gzip.compress(long.encode("utf-16")))
    (tmp_path / "table").write_text("min max\n1 2\n")
    assert [FORMAT.recognize(tmp_path / name, {}) for name in ("packed", "table")] == ["lp", None]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="threads are counted in /proc")
def test_reading_starts_no_thread_that_a_fork_would_lose(tmp_path):
    (tmp_path / "model").write_text(SMALL)
    script = (
        "import os, pathlib, scipy.sparse; from optbench_problems.formats.cplex_lp import read_lp; "
        "before = os.listdir('/proc/self/task'); read_lp(pathlib.Path('model')); "
        "assert os.listdir('/proc/self/task') == before"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False).returncode == 0


@needs_data
@pytest.mark.parametrize("name", ["mps/afiro.mps", "mps/e226.mps", "mps/recipe.mps", "qps/CVXQP1_S.QPS"])
def test_public_files_that_highs_has_converted_are_read_as_the_originals(name, tmp_path):
    import highspy

    original, highs = read_mps(data_file(name)), highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(shutil.copy(data_file(name), tmp_path / "model.mps")))
    for j in range(original.c.size):
        highs.passColName(j, f"v{j}v")
    highs.writeModel(str(tmp_path / "model.lp"))
    file, text = read_lp(tmp_path / "model.lp"), (tmp_path / "model.lp").read_text()
    order = sorted(range(original.c.size), key=lambda j: text.index(f"v{j}v"))
    rows = [*range(original.A.shape[0]), *(original.A.shape[0] + j for j in order)]
    assert (file.c.tolist(), file.constant) == (original.c[order].tolist(), original.constant)
    assert abs(file.A - original.A[:, order]).max() == abs(file.Q - original.Q[order][:, order]).max() == 0
    assert file.lower.tolist() == original.lower[rows].tolist()
    assert file.upper.tolist() == original.upper[rows].tolist()
