import math
from collections import deque

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import optbench
from optbench import Certificate, Model, Skip
from optbench.kit.conic import ConeProgram, Cones
from optbench_primal_dual.programs.ranged import ranged
from optbench_primal_dual.simplex.basis import Basis
from optbench_primal_dual.simplex.method import revised_simplex
from optbench_primal_dual.simplex.pivoting import Simplex
from optbench_problems.collection.hard.klee_minty import klee_minty
from optbench_problems.cone_programs import ranged_program
from optbench_problems.formats.mps import read_mps
from public_data import data_file, needs_data, optima

INF = math.inf


def solve(program, **parameters):
    """The steps, and what the method returned."""
    run, steps = revised_simplex(None, Model(cone_program=program), **parameters), deque()
    while True:
        try:
            steps.append(next(run))
        except StopIteration as end:
            return steps, end.value


def assert_answers(program, expected, **parameters):
    steps, ending = solve(program, **parameters)
    if isinstance(expected, str):
        assert isinstance(ending, Certificate)
        assert ending.claim == expected
        assert (program.is_farkas_vector if expected == "infeasible" else program.is_descent_ray)(
            ending.witness
        )
    else:
        assert "optimal" in ending
        assert program.objective(steps[-1].point) == pytest.approx(expected, rel=1e-9, abs=1e-9)
        assert program.violation(steps[-1].point) <= 1e-9


def program_of(c, A, lower, upper):
    return ranged_program(*(np.array(part, dtype=float) for part in (c, A, lower, upper)))


@pytest.mark.parametrize(
    ("rule", "p", "pivots"),
    [
        ("dantzig", 3, 7),
        ("dantzig", 6, 63),
        ("dantzig", 10, 1023),
        ("bland", 3, 5),
        ("bland", 6, 25),
        ("bland", 10, 177),
    ],
)
def test_the_textbook_rules_take_their_known_pivots_on_the_cube(rule, p, pivots):
    steps, _ = solve(klee_minty(p=p).structure["cone_program"], rule=rule, scale=False)
    assert sum("phase" in step.numbers for step in steps) == pivots
    assert steps[-1].point.tolist() == [0] * (p - 1) + [5**p]


@pytest.mark.parametrize("rule", ["steepest-edge", "dantzig", "bland"])
def test_no_rule_cycles_on_beales_program(rule):
    assert_answers(klee_minty(instance="beale").structure["cone_program"], -1.25, rule=rule, scale=False)


@pytest.mark.parametrize(
    ("c", "A", "lower", "upper", "expected"),
    [
        pytest.param([1, -1], np.empty((0, 2)), [2, -3], [5, 4], -2, id="no rows"),
        pytest.param([1], np.empty((0, 1)), [2], [5], 2, id="no pivot"),
        pytest.param([1], np.empty((0, 1)), [-INF], [INF], "unbounded", id="no limits"),
        pytest.param([1], [[2]], [3, 0], [INF, 1], "infeasible", id="bounds that cross"),
        pytest.param([1], [[0.1]], [0.1 * 3, 0], [INF, 3], 3, id="bounds that cross by rounding"),
        pytest.param([1, 1], [[0, 0]], [1, 0, 0], [2, 1, 1], "infeasible", id="empty row"),
        pytest.param([1, 1], [[1, 1], [-1, -1]], [-INF, -INF, 0, 0], [1, -2, 9, 9], "infeasible", id="range"),
        pytest.param([0, 0], [[1, 1]], [3, 0, 0], [3, 2, 2], 0, id="no objective"),
        pytest.param([1, 1], [[1, 1], [2, 2]], [1, 2, -INF, -INF], [1, 2, INF, INF], 1, id="dependent rows"),
        pytest.param(
            [-1, 0, 0], [[0, 1, 1]], [3, 0, 0, 0], [3, INF, 1, 1], "infeasible", id="ray but no point"
        ),
    ],
)
def test_small_programs_with_known_answers(c, A, lower, upper, expected):
    assert_answers(program_of(c, A, lower, upper), expected)


@pytest.mark.parametrize("rule", ["steepest-edge", "dantzig", "bland"])
def test_it_agrees_with_highs_on_degenerate_programs_with_every_kind_of_limit(rule):
    rng, seen = np.random.default_rng(0), set()
    for _ in range(40):
        A, x = rng.integers(-2, 3, (5, 7)), rng.integers(-1, 2, 7)
        centre = np.r_[A @ x + rng.choice([0, 0, 0, 0, 4], 5), x]
        lower, upper = centre - rng.choice([0, 1, INF], 12), centre + rng.choice([0, 1, INF, INF], 12)
        program = program_of(rng.integers(-3, 4, 7), A, lower, upper)
        G, h, zero = program.A.toarray(), program.b, program.cones.zero
        found = linprog(
            program.q, G[zero:], h[zero:], G[:zero], h[:zero], (None, None), options={"presolve": False}
        )
        seen.add(found.status)
        assert_answers(program, {0: found.fun, 2: "infeasible", 3: "unbounded"}[found.status], rule=rule)
    assert seen == {0, 2, 3}


def test_updated_solves_and_edge_lengths_equal_those_computed_afresh():
    rng = np.random.default_rng(0)
    A = rng.uniform(size=(15, 30))
    program = program_of(-rng.uniform(1, 2, 30), A, [-INF] * 15 + [0] * 30, [1] * 15 + [INF] * 30)
    simplex = Simplex(ranged(program), "steepest-edge")
    while move := simplex.choose():
        simplex.take(move)
    basis, v = simplex.basis, rng.standard_normal(15)
    whole = np.hstack([A, -np.eye(15)])
    inverse, others = np.linalg.inv(whole[:, basis.B]), np.setdiff1d(range(45), basis.B)
    assert basis.inverse.exchanges > 5
    assert basis.inverse.solve(v) == pytest.approx(inverse @ v)
    assert basis.inverse.solve_transposed(v) == pytest.approx(v @ inverse)
    assert simplex._pricing._gamma[others] == pytest.approx(
        1 + ((inverse @ whole[:, others]) ** 2).sum(axis=0)
    )


def test_a_singular_basis_gives_way_to_the_slacks_at_the_same_point():
    basis = Basis(ranged(program_of([1, 1], [[1, 1], [2, 2]], [0, 0, 0, 0], [9, 9, 9, 9])))
    basis.B[:], basis.x[:2] = [0, 1], [1, 2]
    assert not basis.factor()
    assert (basis.B.tolist(), basis.x.tolist()) == ([2, 3], [1, 2, 3, 6])


def test_it_declines_other_objectives_and_cones():
    with pytest.raises(Skip, match="quadratic"):
        solve(ConeProgram([1], [[1]], [1], Cones(nonnegative=1), P=[[1]]))
    with pytest.raises(Skip, match="other cones"):
        solve(ConeProgram([1], [[0], [1]], [1, 0], Cones(second_order=(2,))))


def published(row):
    return row["optimum"] if row["optimum"].isalpha() else float(row["optimum"])


@pytest.mark.parametrize("row", optima("lp"))
def test_it_gets_the_published_answer_also_in_other_units(row):
    file, rng = read_mps(data_file(row["file"])), np.random.default_rng(0)
    for spread in (0, 3):
        rows, columns = (rng.choice([-1, 1], k) * 10 ** rng.uniform(-spread, spread, k) for k in file.A.shape)
        limits = np.sort(np.array([file.lower, file.upper]) * np.r_[rows, 1 / columns], axis=0)
        A = sparse.diags_array(rows) @ file.A @ sparse.diags_array(columns)
        assert_answers(ranged_program(file.c * columns, A, *limits, constant=file.constant), published(row))


@needs_data
@pytest.mark.parametrize(("name", "optimum"), [("kb2", -1.7499001299e3), ("bore3d", 1.3730803942e3)])
def test_huge_bounds_do_not_set_the_scale_where_the_right_side_is_zero(name, optimum):
    file = read_mps(data_file(f"mps/{name}.mps"))
    upper = np.r_[file.upper[: -file.c.size], np.minimum(file.upper[-file.c.size :], 1e10)]
    steps, _ = solve(ranged_program(file.c, file.A, file.lower, upper))
    assert file.c @ steps[-1].point == pytest.approx(optimum, rel=1e-9)


@needs_data
def test_the_host_verifies_its_certificates():
    files = [str(data_file(f"mps/{name}.mps")) for name in ("afiro", "galenet", "gas11")]
    summary = optbench.compare(files, "revised-simplex", tol=1e-8, jobs=1).summary
    assert sorted(summary.status) == ["infeasible", "solved", "unbounded"]
