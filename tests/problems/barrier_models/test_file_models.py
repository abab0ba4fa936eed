import pytest

import optbench
from barrier_runs import drive
from optbench import Skip
from optbench_interior_point.barrier_method import barrier_method
from optbench_interior_point.three_stage import three_stage_path_following
from optbench_problems.barrier_models import files
from optbench_problems.collection.conic.lp import lp
from optbench_problems.collection.conic.sdp import sdp
from public_data import data_file, needs_data


@pytest.fixture
def program(tmp_path):
    """Build the program that minimizes x + 2y over x, y ≥ 0 and rows (sense, a, b, right side)."""

    def build(*rows):
        lines = ["NAME T", "ROWS", " N cost", *(f" {row[0]} r{i}" for i, row in enumerate(rows)), "COLUMNS"]
        for j, name in enumerate("xy", 1):
            lines += [f" {name} cost {j}", *(f" {name} r{i} {row[j]}" for i, row in enumerate(rows))]
        lines += ["RHS", *(f" rhs r{i} {row[3]}" for i, row in enumerate(rows)), "ENDATA", ""]
        (tmp_path / "t.mps").write_text("\n".join(lines))
        return lp(data=str(tmp_path / "t.mps"))

    return build


@pytest.mark.parametrize("method", [barrier_method, three_stage_path_following])
@pytest.mark.parametrize(
    ("rows", "solution"),
    [
        pytest.param([("G", 1, 1, 1e6)], [1e6, 0], id="unbounded set, far solution"),
        pytest.param([("E", 1, 3, 3), ("E", 2, 6, 6)], [0, 1], id="dependent equalities"),
        pytest.param([("E", 1, 1, 2), ("L", 2, 2, 4)], [2, 0], id="inequality that the equalities decide"),
    ],
)
def test_a_file_with_an_interior_is_solved(program, method, rows, solution):
    assert drive(method, program(*rows), limit=600).steps[-1].x == pytest.approx(solution, rel=1e-8, abs=1e-5)


@pytest.mark.parametrize("method", [barrier_method, three_stage_path_following])
@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([("G", 3, 1, 6), ("L", 1, 1, 2)], "interior"),
        ([("E", 1, 0, 1), ("E", 0, 1, 1)], "single point"),
        ([("L", 1, 1, -1)], "have a solution"),
    ],
)
def test_a_file_without_one_is_skipped_with_the_reason(program, method, rows, reason):
    with pytest.raises(Skip, match=reason):
        drive(method, program(*rows))


def test_loading_a_file_builds_no_barrier(program, monkeypatch):
    monkeypatch.setattr(files, "_without_equalities", lambda program: 1 / 0)
    problem = program(("G", 1, 1, 1))
    with pytest.raises(ZeroDivisionError):
        problem.structure["barrier_model"].build()(problem.start)


@pytest.mark.parametrize("method", [barrier_method, three_stage_path_following])
def test_a_matrix_inequality_is_solved(tmp_path, method):
    # Minimize x + 4y subject to [[x, 1], [1, y]] ⪰ 0, that is xy ≥ 1.
    (tmp_path / "t.dat-s").write_text("2\n1\n2\n1 4\n0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n")
    run = drive(method, sdp(data=str(tmp_path / "t.dat-s")))
    assert run.steps[-1].x == pytest.approx([2, 0.5], abs=1e-7)


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "value"),
    [("mps/afiro.mps", -464.75314286), ("mps/blend.mps", -30.812149846), ("sdpa/control1.dat-s", 17.78463)],
)
def test_published_optima_are_reached(name, value):
    (row,) = optbench.compare(data_file(name), "barrier-method", tol=1e-7, jobs=1).summary.itertuples()
    assert (row.status, row.guarantee) == ("solved", "held")
    assert row.value == pytest.approx(value, rel=1e-6)


@needs_data
@pytest.mark.slow
def test_a_file_too_large_for_dense_steps_is_skipped():
    with pytest.raises(Skip, match="too slow"):
        drive(barrier_method, lp(data=str(data_file("mps/25fv47.mps"))))
