import pytest

import optbench
from optbench import InputError
from optbench_problems.cone_programs import lp_from_file, qp_from_file, sdp_from_file

MODEL = "NAME\nROWS\n N obj\n L a\nCOLUMNS\n x obj -1 a 2\n y a 1\nRHS\n rhs a 3\nENDATA\n"


def written(folder, old, new):
    (folder / "model").write_text(MODEL.replace(old, new))
    return folder / "model"


def test_integer_variables_are_refused_unless_relaxed(tmp_path):
    path = written(tmp_path, "ENDATA", "BOUNDS\n UI b x 5\nENDATA")
    with pytest.raises(InputError, match=r"line 11: integer variables .* relax=true"):
        lp_from_file(path)
    assert lp_from_file(path, relax=True).optimum.value == -1.5


def test_lp_does_not_drop_a_quadratic_term(tmp_path):
    path = written(tmp_path, "ENDATA", "QUADOBJ\n x x 2\nENDATA")
    with pytest.raises(InputError, match="line 11: the objective is quadratic"):
        lp_from_file(path)
    assert qp_from_file(path).optimum.value == pytest.approx(-0.25, abs=1e-12)


@pytest.mark.parametrize("entries", ["x x -1", "x y 1", "x x 1\n y y 1\n x y 1.01"])
def test_an_objective_that_is_not_convex_is_refused(tmp_path, entries):
    with pytest.raises(InputError, match="line 11: the objective is not convex"):
        qp_from_file(written(tmp_path, "ENDATA", f"QUADOBJ\n {entries}\nENDATA"))


def test_a_matrix_that_is_semidefinite_only_as_printed_gives_an_estimate(tmp_path):
    problem = qp_from_file(written(tmp_path, "ENDATA", "QUADOBJ\n x x 1\n y y 1\n x y 1.000001\nENDATA"))
    assert (problem.optimum.kind, "convex" in problem.properties) == ("estimated", False)


def saved(folder, text):
    (folder / "model").write_text(text.replace("|", "\n"))
    return folder / "model"


def solved_value(problem):
    [run] = optbench.compare(problem, "primal-dual-interior-point", tol=1e-9, jobs=1).summary.iloc
    assert run.status == "solved"
    return pytest.approx(run.value, abs=1e-7)


PLAN = "*SENSE:Maximize|NAME|ROWS| N p| L h|COLUMNS| a p 3 h 1| b p 5 h 2|RHS| r h 10|BOUNDS| UP d a 4|ENDATA"
BOTH_TRIANGLES = "NAME|ROWS| N c|COLUMNS| a c -3| b c -3|RHS|QUADOBJ| a a 2| a b 0.5| b a 0.5| b b 2|ENDATA"
ONE_TRIANGLE = BOTH_TRIANGLES.replace("QUADOBJ", "QMATRIX").replace("0.5| b a 0.5", "1")
APPENDED = "NAME|ROWS| N c| L r|COLUMNS| a c -2 r 1|RHS| s r 5|ENDATA|NAME|QUADOBJ| a a 2|ENDATA"
MARKED = (
    "ROWS| N c| L a|COLUMNS| m 'MARKER' 'INTORG'| x c -1 a 2| m 'MARKER' 'INTEND'|RHS| r a 3|"
    "BOUNDS| UP b x 5|ENDATA"
)
SEMI_INTEGER = "ROWS| N c| G r|COLUMNS| a c 1 r 1| b c 3 r 1|RHS| s r 7|BOUNDS| SI d a 5|ENDATA"
COMMENTED = "ROWS| N c $money| G n $demand|COLUMNS| a c 3 n 1| b c 5 $dearer| b n 2|RHS| r n 4|ENDATA"
TWO_PAIRS = "ROWS| N c| L a| G b|COLUMNS| x c 2| x a 1| x b 1| y c 5| y b 1|RHS| r a 3 b 8|ENDATA"
INTEGER_LP = "max| x|st| 2 x <= 3|general| x|end"
SDPA = "1|1|2|1|0 1 1 2 1.5|1 1 1 1 1|1 1 2 2 1|"


@pytest.mark.parametrize(
    ("text", "parameters", "value"),
    [
        pytest.param(TWO_PAIRS, "", 31, id="two pairs on a line"),
        pytest.param(COMMENTED, "", 10, id="dollar comments"),
        pytest.param(PLAN, ":sense=max", 27, id="sense in a comment"),
        pytest.param(MARKED, ":relax=true", -1.5, id="integer markers"),
        pytest.param(SEMI_INTEGER, ":relax=true", 11, id="semi-integer"),
        pytest.param(BOTH_TRIANGLES, ":q-entries=mirrored", -3, id="both triangles, mirrored"),
        pytest.param(BOTH_TRIANGLES, ":q-entries=literal", -3.6, id="both triangles, literal"),
        pytest.param(ONE_TRIANGLE, ":q-entries=mirrored", -3, id="one triangle, mirrored"),
        pytest.param(ONE_TRIANGLE, ":q-entries=literal", -3.6, id="one triangle, literal"),
        pytest.param(APPENDED, "", -1, id="Q after ENDATA"),
        pytest.param(INTEGER_LP, ":relax=true", 1.5, id="LP file"),
        pytest.param("max| 4 x + 1 - [ 2 x^2 ] / 2|end", "", 5, id="quadratic LP file"),
        pytest.param(SDPA + "*INTEGER|*1", ":relax=true", 1.5, id="integer SDPA"),
    ],
)
def test_files_as_other_programs_write_them(tmp_path, text, parameters, value):
    assert solved_value(f"{saved(tmp_path, text)}{parameters}") == value


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (lp_from_file, MARKED, "line 6: integer variables .* relax=true"),
        (lp_from_file, SEMI_INTEGER, "line 10: integer variables .* relax=true"),
        (lp_from_file, INTEGER_LP, "line 6: integer variables .* relax=true"),
        (qp_from_file, BOTH_TRIANGLES, "line 11: .* q-entries=mirrored .* q-entries=literal"),
        (qp_from_file, ONE_TRIANGLE, "line 10: .* q-entries=mirrored"),
        (qp_from_file, PLAN.replace("ENDATA", "QUADOBJ| a a -1|ENDATA"), "not convex.* try sense=max"),
        (sdp_from_file, SDPA + "*INTEGER|*1", "line 8: integer variables .* relax=true"),
        (sdp_from_file, SDPA + "* integer *||* 1", "line 8: integer variables"),
        (sdp_from_file, SDPA + "*INTEGER 1", "line 8: integer variables"),
        (sdp_from_file, SDPA + "*INTEGER|*RANK1|*1", "line 9: rank-1 constraints .* relax=true"),
        (sdp_from_file, SDPA + "*BINARY|*1", r"line 8: .*section \*BINARY.* relax=true"),
    ],
)
def test_a_refusal_names_the_parameter_that_reads_the_file(tmp_path, read, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, text))


@pytest.mark.parametrize("comments", ["*INTEGER", "* integer data of 1998|*1", "*Version|*2"])
def test_other_comments_restrict_no_semidefinite_program(tmp_path, comments):
    assert len(sdp_from_file(saved(tmp_path, SDPA + comments)).notes) == 1


def test_a_sense_in_a_comment_is_pointed_out_and_not_obeyed(tmp_path):
    problem = lp_from_file(saved(tmp_path, PLAN))
    assert (problem.maximize, problem.optimum.value) == (False, 0)
    assert "'*SENSE:Maximize'; add sense=max" in problem.notes[-1]
    assert "comment" not in " ".join(lp_from_file(tmp_path / "model", sense="min").notes)


def test_a_quadratic_section_after_the_end_is_pointed_out(tmp_path):
    assert "after the first ENDATA" in qp_from_file(saved(tmp_path, APPENDED)).notes[-1]


def test_a_method_that_needs_an_interior_says_why_it_skips_a_single_feasible_point(tmp_path):
    text = "ROWS| N c| G a| L b|COLUMNS| x c -2 a 3| x b 1| y c 1 a 1| y b 1|RHS| r a 6 b 2|ENDATA"
    summary = optbench.compare(
        saved(tmp_path, text), ["path-following", "primal-dual-interior-point"], jobs=1
    ).summary
    assert list(summary.status) == ["skipped", "solved"]
    assert "needs a feasible set with an interior" in summary.reason[0]
