import pytest

from optbench import InputError
from optbench_problems.collection.conic.qp import qp
from optbench_problems.cone_programs import reference_optimum


@pytest.mark.parametrize("sizes", [{}, {"n": 1}, {"n": 12, "m": 3}])
def test_the_planted_solution_is_the_one_that_clarabel_finds(sizes):
    problem = qp(**sizes)
    assert problem.violation(problem.minimizer) <= 1e-15
    assert problem.optimum == pytest.approx(reference_optimum(problem.structure["cone_program"]).value)


@pytest.mark.parametrize("parameters", [{"relax": True}, {"data": "model.qps", "n": 3}])
def test_a_parameter_that_would_be_ignored_is_refused(parameters):
    with pytest.raises(InputError, match="data="):
        qp(**parameters)


@pytest.mark.parametrize(("sense", "sign"), [("MIN", 1), ("MAX", -1)])
def test_the_ridge_that_the_message_names_makes_a_file_convex(tmp_path, sense, sign):
    (path := tmp_path / "model").write_text(
        f"OBJSENSE {sense}\nROWS\n N c\nCOLUMNS\n x c {-sign}\nQUADOBJ\n x x {-2 * sign}\nENDATA\n"
    )
    with pytest.raises(InputError, match=r"line 7: the objective is not con.*ridge=2\.02 "):
        qp(data=str(path))
    assert qp(data=str(path), ridge=2.02).optimum.value == pytest.approx(-25)  # of x²/100 − x
