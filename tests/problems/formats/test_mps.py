import gzip
import shutil

import numpy as np
import pytest

from optbench import InputError
from optbench_problems.formats.mps import FORMAT, read_mps
from public_data import data_file, optima

inf = np.inf
SMALL = """NAME small
ROWS
 L a
 N cost
 G b
COLUMNS
 x cost 2 a 1
 x b 1
 y cost 5 b 1
RHS
 rhs a 3 b 8
ENDATA
"""


@pytest.fixture
def read(tmp_path):
    def read(old="", new="", text=SMALL):
        (tmp_path / "model").write_text(text.replace(old, new))
        return read_mps(tmp_path / "model")

    return read


def test_rows_columns_and_default_bounds(read):
    file = read()
    assert (file.c.tolist(), file.A.toarray().tolist()) == ([2, 5], [[1, 0], [1, 1]])
    assert (file.lower.tolist(), file.upper.tolist()) == ([-inf, 8, 0, 0], [3, inf, inf, inf])


@pytest.mark.parametrize(
    ("kind", "width", "limits"),
    [("L", 2, (1, 3)), ("L", -2, (1, 3)), ("G", -2, (3, 5)), ("E", 2, (3, 5)), ("E", -2, (1, 3))],
)
def test_ranges(read, kind, width, limits):
    file = read("ENDATA", f"RANGES\n r a {width}\nENDATA", SMALL.replace(" L a", f" {kind} a"))
    assert (file.lower[0], file.upper[0]) == limits


@pytest.mark.parametrize(
    ("lines", "limits"),
    [
        ("UP b x 4", (0, 4)),
        ("UP x 4", (0, 4)),
        ("UP b x -4", (-inf, -4)),
        ("LO b x -1.5D+1\n UP b x 1e30", (-15, inf)),
        ("FX b x .5", (0.5, 0.5)),
        ("FR b x", (-inf, inf)),
        ("MI b x\n UP b x 2", (-inf, 2)),
        ("BV b x", (0, 1)),
        ("LO b x 2\n SC b x 5", (0, 5)),
        ("LO b x 2\n SI b x 5", (0, 5)),
        ("LO b x 2\n SC b x", (0, inf)),
        ("UP b x 4 $at most", (0, 4)),
        ("UP first x 4\n UP second x 9", (0, 4)),
    ],
)
def test_bounds(read, lines, limits):
    file = read("ENDATA", f"BOUNDS\n {lines}\nENDATA")
    assert (file.lower[2], file.upper[2]) == limits


@pytest.mark.parametrize("section", ["QUADOBJ\n x x 4\n x y 1", "QMATRIX\n x x 4\n x y 1\n y x 1"])
def test_both_quadratic_sections_give_the_whole_matrix(read, tmp_path, section):
    assert read("ENDATA", f"{section}\nENDATA").Q.toarray().tolist() == [[4, 1], [1, 0]]
    assert FORMAT.recognize(tmp_path / "model", {}) == "qp"


def test_names_with_spaces_are_read_by_their_columns(read):
    entry = f"    {'my x':10}{'my cost':10}{'2.':>12}   {'my row':10}{'3.':>12}"
    side = f"    {'':10}{'my row':10}{'6.':>12}"
    file = read(text=f"NAME\nROWS\n N  my cost\n G  my row\nCOLUMNS\n{entry}\nRHS\n{side}\nENDATA\n")
    assert (file.c[0], file.A[0, 0], file.lower[0]) == (2, 3, 6)


def test_a_dollar_in_the_third_or_fifth_fixed_field_begins_a_comment(read):
    entry = f"    {'my x':10}{'my cost':10}{'2.':>12}   $the price of one unit"
    assert read(text=f"NAME\nROWS\n N  my cost   $in whole euros\nCOLUMNS\n{entry}\nENDATA\n").c[0] == 2


def test_a_name_that_begins_with_a_dollar_is_no_comment(read):
    text = SMALL.replace(" b", " $b").replace(" y ", " $y ").replace("COLUMNS", "COLUMNS $by name")
    file = read("ENDATA", "BOUNDS\n UP $set $y 4 $remark\nENDATA", text)
    assert (file.A.toarray().tolist(), file.lower[1], file.upper[3]) == ([[1, 0], [1, 1]], 8, 4)


@pytest.mark.parametrize(
    "comment",
    ["*SENSE:Maximize", "* OBJSENSE MAX", "*<meta origsense='MAX'>", "* Max problem is converted", "* MAX"],
)
def test_a_comment_about_a_maximum_is_kept_unless_the_sense_is_stated(read, comment):
    file = read("NAME", f"{comment}\nNAME")
    assert (file.sense_comment, file.maximize) == (comment, False)
    assert read("ROWS", f"{comment}\nOBJSENSE\n MIN\nROWS").sense_comment is None
    assert read("NAME", "*SENSE:Minimize\n* at max 3 hours\nNAME").sense_comment is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("x b 1", "x c 1", "line 8: 'c' is not declared in ROWS"),
        ("x b 1", "x b 1,5", "line 8: '1,5' is not a number"),
        ("x b 1", "x b nan", "line 8: 'nan' is not a number"),
        ("x b 1", "x a 1", "line 8: .* second entry"),
        (" G b", " X b", "line 5: expected a row's type"),
        ("ENDATA", "", "line 11: .* truncated"),
        ("ENDATA", "SOS\nENDATA", "line 12: the section SOS is not supported"),
        ("ENDATA", "QUADOBJ\n x y 1\n x y 1\nENDATA", "line 14: .* given twice"),
        ("ENDATA", "ENDATA\nNAME more\nQUADOBJ\n x x 1", "line 15: .* truncated"),
        ("ENDATA", "ENDATA\nNAME other\nROWS\n N c\nENDATA", "line 14: the section ROWS comes after ENDATA"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(read, old, new, message):
    with pytest.raises(InputError, match=f"model, {message}"):
        read(old, new)


def test_a_file_is_recognized_by_its_content(tmp_path):
    (tmp_path / "packed").write_bytes(gzip.compress(SMALL.replace("\n", "\r\n").encode("utf-16")))
    (tmp_path / "table.mps").write_text("NAME,ROWS\n1,2\n")
    assert [FORMAT.recognize(tmp_path / name, {}) for name in ("packed", "table.mps")] == ["lp", None]


@pytest.mark.parametrize("row", optima("lp", "qp"))
def test_public_files_are_read_as_highs_reads_them(row, tmp_path):
    import highspy
    from scipy.sparse import csc_array

    path, highs = data_file(row["file"]), highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(
        str(shutil.copy(path, tmp_path / ("copy.mps.gz" if path.suffix == ".gz" else "copy.mps")))
    )
    file, lp = read_mps(path), highs.getLp()
    A = csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), shape=file.A.shape)
    assert abs(A - file.A).max() <= 1e-9  # HiGHS drops smaller entries
    assert (file.c.tolist(), file.constant) == (list(lp.col_cost_), lp.offset_)
    assert file.lower.tolist() == [*lp.row_lower_, *lp.col_lower_]
    assert file.upper.tolist() == [*lp.row_upper_, *lp.col_upper_]
