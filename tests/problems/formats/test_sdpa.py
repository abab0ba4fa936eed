import numpy as np
import pytest

import optbench
from optbench import InputError
from optbench.kit.conic import Cones
from optbench_problems.formats.sdpa import FORMAT, read_sdpa

ANNOTATED = """"a comment
2 = mDIM
2 = nBLOCK
{2, -2}
{+1.0, 3.0}
0 2 1 1 2.0
1 2 1 1 1.0
2 2 2 2 1.0
0 1 1 2 -1.0
1 1 1 1 1.0
2 1 2 2 1.0
"""


def test_diagonal_blocks_come_first_and_triangles_are_mirrored(tmp_path):
    (path := tmp_path / "model").write_text(ANNOTATED)
    program = read_sdpa(path)
    assert FORMAT.recognize(path, {}) == "sdp"
    assert (program.q.tolist(), program.cones) == ([1, 3], Cones(nonnegative=2, semidefinite=(2,)))
    assert (program.b - program.A @ np.array([5, 7])).tolist() == [3, 7, 5, 1, 1, 7]


@pytest.mark.parametrize("text", ["1\n2\n3\n4\n5\n", "1 1:2\n-1 2:1\n1 1:1\n1 2:3\n", "1,2\n3,4\n5,6\n7,8\n"])
def test_other_files_of_numbers_are_not_taken_for_sdpa(tmp_path, text):
    (path := tmp_path / "numbers").write_text(text)
    assert FORMAT.recognize(path, {}) is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{2, -2}", "{2, 0}", "line 4: the sizes of the blocks must be whole"),
        ("{2, -2}", "{200000, -2}", "line 4: .* the limit"),
        ("3.0}", "3.0, 4.0}", "line 5: expected the costs"),
        ("2 2 2 2 1.0", "3 2 2 2 1.0", "line 8: the entry is outside matrices"),
        ("2 2 2 2 1.0", "-2 2 2 2 1.0", "line 8: .* an indicator constraint"),
        ("2 2 2 2 1.0", "2 2 3 3 1.0", "line 8: the entry is outside block 2"),
        ("2 2 2 2 1.0", "2 2 1 2 1.0", "line 8: the entry is off the diagonal"),
        ("2 2 2 2 1.0", "2 2 2 2 nan", "line 8: expected 'matrix block row column value'"),
        ("1 1 1 1 1.0", "0 1 2 1 1.0", "line 10: .* listed twice"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, old, new, message):
    (path := tmp_path / "model").write_text(ANNOTATED.replace(old, new))
    with pytest.raises(InputError, match=f"model, {message}"):
        read_sdpa(path)


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize(
    "table",
    [
        "2,?,oak,1.5,10|2,?,elm,2.5,14|1,?,ash,3.0,19|3,7,oak,4.5,25|1,9,elm,5.0,31",
        "2,NA,1,1,10|2,NA,1,2,14|1,NA,1,3,19|3,7,1,4,25|1,9,1,5,31",
        "2024|3|1,2,3|4,5,6|7,8,9",
    ],
)
def test_a_table_that_begins_like_sdpa_is_not_taken_for_it(tmp_path, table, separator):
    (path := tmp_path / "table").write_text(table.replace("|", "\n").replace(",", separator))
    assert FORMAT.recognize(path, {}) is None


def test_a_damaged_file_of_any_name_gets_this_readers_message(tmp_path):
    (path := tmp_path / "model").write_text(ANNOTATED + "1 1 1\n")
    with pytest.raises(InputError, match="line 12: expected 'matrix block"):
        FORMAT.recognize(path, {})


@pytest.mark.slow
def test_such_a_table_is_read_as_samples(tmp_path):
    text = "2,?,oak,1.5,10\n2,?,elm,2.5,14\n1,?,ash,3.0,19\n3,7,oak,4.5,25\n1,9,elm,5.0,31\n"
    (path := tmp_path / "table.csv").write_text(text)
    [run] = optbench.compare(f"{path}:ignore=2+3", "fista", iterations=1, jobs=1).summary.iloc
    assert (run.problem[:5], run.optimum) == (
        "lasso",
        pytest.approx(5.2414023506, abs=1e-10),
    )  # scikit-learn's
