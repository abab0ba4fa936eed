from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from scipy.sparse import csr_array, diags_array, eye_array, hstack, vstack

import optbench
from optbench.kit.conic import ConeProgram, Cones
from optbench_interior_point.primal_dual import factorization
from optbench_interior_point.primal_dual.path import central_path
from optbench_problems.cone_programs import cone_problem, qp_from_file
from planted_cones import KINDS, planted, published
from public_data import data_file, needs_data, optima

TOLERANCES = {"lp": 1e-8, "qp": 1e-7, "sdp": 1e-6}


def solve(problem, tol=1e-8, **options):
    [run] = optbench.compare(problem, "primal-dual-interior-point", tol=tol, jobs=1, **options).summary.iloc
    return run


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_planted_programs_are_solved_in_few_steps(kind, quadratic):
    program, value = planted(KINDS[kind], quadratic=quadratic)
    assert solve(cone_problem(program, optimum=value), iterations=15).status == "solved"


@pytest.mark.parametrize(
    ("q", "A", "b", "cones", "P", "result"),
    [
        pytest.param([-2], np.zeros((0, 1)), [], Cones(), [[2]], -1, id="no constraints"),
        pytest.param([-2], np.zeros((0, 1)), [], Cones(), None, "unbounded", id="nothing but a cost"),
        pytest.param([1, 0], [[0, 0], [-1, 0]], [0, -1], Cones(1, 1), None, 1, id="empty row and column"),
        pytest.param([0], [[1], [1]], [1, 2], Cones(2), [[1]], "infeasible", id="equalities"),
        pytest.param([0, -1], [[-1, 0]], [-1], Cones(0, 1), [[1, 0], [0, 0]], "unbounded", id="flat"),
        pytest.param([0, -1], [[1, 0], [-1, 0]], [1, -2], Cones(0, 2), None, "infeasible", id="also a ray"),
        pytest.param([1], [[-1], [0], [-1]], [-2, 1, 0], Cones(0, 1, (2,)), None, "infeasible", id="ball"),
        pytest.param([-1], [[-1], [0], [0], [-1]], [0, 1, 1, 0], Cones(0, 0, (), (2,)), None, "unbounded"),
    ],
)
def test_degenerate_programs(q, A, b, cones, P, result):
    run = solve(cone_problem(ConeProgram(q, A, b, cones, P=P), optimum=optbench.Optimum(result)))
    assert run.status == (result if isinstance(result, str) else "solved")


def transport():
    costs = [18, 14, 11, 13, 12, 9, 16, 11, 10]
    rows = "".join(f" E {kind}{i}\n" for kind in "sd" for i in range(3))
    columns = "".join(f" x{k} obj {c} s{k // 3} 1\n x{k} d{k % 3} 1\n" for k, c in enumerate(costs))
    sides = " r s0 5000 s1 9000\n r s2 6000 d0 11000\n r d1 4000 d2 5000"
    return f"ROWS\n N obj\n{rows}COLUMNS\n{columns}RHS\n{sides}\nENDATA"


FILES = {
    "dependent rows": (transport(), 248000),
    "contradicting rows": (
        "ROWS| N obj| L a| E b| E c|COLUMNS| x obj 3 a 2| x b -4 c 7|RHS| r a 6 b 2| r c 9|ENDATA",
        "infeasible",
    ),
    "one feasible point": (
        "ROWS| N obj| G a| L b|COLUMNS| x obj -2 a 3| x b 1| y obj 1 a 1| y b 1|RHS| r a 6 b 2|ENDATA",
        -4,
    ),
    "maximum with a constant": (
        "NAME|OBJSENSE| MAXIMIZE|ROWS| N obj| L a|COLUMNS| x obj 4 a 1|RHS| r a 3 obj -5|ENDATA",
        17,
    ),
    "annotated header": (
        "2 = mDIM|2 = nBLOCK|{-2, 2}|{1, 1}|0 1 1 1 2|1 1 1 1 1|2 1 2 2 1|0 2 1 2 -1|1 2 1 1 1|2 2 2 2 1",
        2.5,
    ),
}


@pytest.mark.parametrize(("text", "result"), FILES.values(), ids=FILES)
def test_files_that_trip_solvers(tmp_path, text, result):
    (tmp_path / "model").write_text(text.replace("|", "\n"))
    run = solve(tmp_path / "model")
    if isinstance(result, str):
        assert run.status == result
    else:
        assert (run.status, run.value) == ("solved", pytest.approx(result, rel=2e-8))


def test_without_a_target_it_ends_by_itself_at_its_best_point():
    program, value = planted(KINDS["mixed"])
    run = solve(cone_problem(program, optimum=value), tol=0)
    assert (run.status, run.error < 1e-9) == ("stopped", True)


def test_a_long_second_order_cone_stays_sparse():
    n = 3000
    ball = ConeProgram(np.ones(n), -eye_array(n + 1, n, k=-1), np.eye(1, n + 1)[0], Cones(0, 0, (n + 1,)))
    assert solve(cone_problem(ball, optimum=-np.sqrt(n))).status == "solved"


def banded_program(extra_rows, extra_columns, quadratic):
    """Return a sparse program with free variables and a degenerate solution, and its optimum."""
    rng, m, n = np.random.default_rng(0), 600, 1400
    j = np.repeat(np.arange(n), 4)
    E = csr_array((rng.standard_normal(j.size), ((j * m // n + rng.integers(-20, 20, j.size)) % m, j)))
    E = hstack([rng.standard_normal((m, extra_columns)), E], format="csr")
    E = vstack([E, extra_rows(E, rng)])
    (m, n), bounded = E.shape, 1200
    x, z = rng.standard_normal(n), rng.standard_normal(m + bounded)
    kind = rng.integers(5, size=bounded)
    x[:bounded], z[m:] = abs(x[:bounded]) * (kind < 2), abs(z[m:]) * (kind > 2)
    A, G = vstack([E, -eye_array(bounded, n)]), E[:100] * quadratic
    b = np.r_[E @ x, np.zeros(bounded)]
    program = ConeProgram(-G.T @ (G @ x) - A.T @ z, A, b, Cones(m, bounded), P=G.T @ G)
    return program, program.objective(x)


@pytest.mark.parametrize(
    ("extra_rows", "extra_columns", "quadratic"),
    [
        pytest.param(lambda E, rng: rng.standard_normal((3, E.shape[1])), 0, False, id="dense rows"),
        pytest.param(lambda E, rng: E[:0], 3, False, id="dense columns"),
        pytest.param(lambda E, rng: E[:100] + 3 * E[1:101], 0, False, id="dependent rows"),
        pytest.param(lambda E, rng: E[:0], 0, True, id="singular P"),
    ],
)
def test_sparse_programs_need_no_pivoting(monkeypatch, extra_rows, extra_columns, quadratic):
    monkeypatch.delattr(factorization, "_with_pivoting")
    program, value = banded_program(extra_rows, extra_columns, quadratic)
    assert solve(cone_problem(program, optimum=value), iterations=30).status == "solved"


def test_pivoting_takes_over_when_the_faster_factors_are_wrong(monkeypatch):
    monkeypatch.setattr(factorization.Factorizer, "_without_pivoting", lambda *_: lambda r: r * np.nan)
    program, value = planted(KINDS["second-order"])
    *_, (v, *_) = islice(central_path(program), 9)
    assert program.objective(v.x / v.tau) == pytest.approx(value, abs=1e-6)


def test_rescaling_does_not_magnify_the_asymmetry_of_rounding():
    A = [[-1, 0], [0, 1e-17], [0, 0], [-1, 0], [0, 0], [0, 0], [0, 1e-17], [0, 0]]
    program = ConeProgram([1, 0], A, [0, 1, 1, 0, 1, 0, 0, 1], Cones(semidefinite=(2, 2)))
    assert solve(cone_problem(program, optimum=1), 1e-6).status == "solved"


def test_a_dense_system_that_is_too_large_is_skipped():
    n = 20_000
    program = ConeProgram(np.zeros(n), csr_array((4, n)), np.eye(2).ravel(), Cones(semidefinite=(2,)))
    run = solve(cone_problem(program, optimum=-1))
    assert (run.status, "dense matrix of order 20,000" in run.reason) == ("skipped", True)


@pytest.mark.slow
@pytest.mark.parametrize("row", optima("lp", "qp", "sdp"))
def test_public_instances(row):
    run = solve(data_file(row["file"]), TOLERANCES[row["problem"]], timeout=120)
    if row["optimum"] in ("infeasible", "unbounded"):
        assert run.status == row["optimum"]
    else:
        value, digit = published(row)
        assert run.status == ("stopped" if "ill-posed" in row["note"] else "solved")
        assert abs(run.value - value) <= 1e-6 * (1 + abs(value)) + (digit if value else 0)


def rescaled(p):
    rng = np.random.default_rng(0)
    D, E = (diags_array(10 ** rng.uniform(-2, 2, size)) for size in (p.q.size, p.b.size))
    return replace(p, q=D @ p.q, A=E @ p.A @ D, b=E @ p.b, P=D @ p.P @ D)


def with_repeated_rows(p):
    rows = np.repeat(np.arange(p.b.size), 2)
    return replace(p, A=p.A[rows], b=p.b[rows], cones=Cones(2 * p.cones.zero, 2 * p.cones.nonnegative))


def with_repeated_free_variables(p):
    j = np.random.default_rng(0).permutation(np.r_[: p.q.size, : p.q.size : 3])
    return replace(p, q=p.q[j], A=p.A[:, j], P=p.P[j][:, j])


def with_huge_limits(p):
    cones, b = Cones(p.cones.zero, p.cones.nonnegative + p.q.size), np.r_[p.b, np.full(p.q.size, 1e10)]
    return replace(p, A=vstack([p.A, eye_array(p.q.size)]), b=b, cones=cones)


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("name", ["mps/share2b.mps", "mps/bore3d.mps", "qps/QADLITTL.QPS"])
@pytest.mark.parametrize(
    "change", [rescaled, with_repeated_rows, with_repeated_free_variables, with_huge_limits]
)
def test_an_equivalent_program_has_the_same_optimum(name, change):
    original = qp_from_file(data_file(name))
    changed = cone_problem(change(original.structure["cone_program"]), optimum=original.optimum)
    assert solve(changed).status == "solved"


@pytest.mark.slow
@needs_data
def test_limits_that_mean_no_limit_do_not_shrink_the_solution():
    original = qp_from_file(data_file("mps/forplan.mps"))
    changed = cone_problem(with_huge_limits(original.structure["cone_program"]), optimum=original.optimum)
    assert solve(changed).status == "solved"


@pytest.mark.slow
@needs_data
def test_a_slight_infeasibility_is_proved_or_else_named_in_the_reason(monkeypatch):
    original = qp_from_file(data_file("mps/israel.mps"))
    p, below = original.structure["cone_program"], original.optimum.value * (1 + 1e-7)
    cones = Cones(p.cones.zero, p.cones.nonnegative + 1)
    cut = ConeProgram(p.q, vstack([p.A, p.q[None]]), np.r_[p.b, below], cones)
    problem = cone_problem(cut, optimum=optbench.Optimum("infeasible"))
    assert solve(problem).status == "infeasible"
    monkeypatch.setattr(ConeProgram, "is_farkas_vector", lambda *_, **__: False)
    run = solve(problem)
    assert (run.status, "looked infeasible or unbounded" in run.reason) == ("stopped", True)
