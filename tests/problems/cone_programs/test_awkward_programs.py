"""Programs whose scales once gave a wrong optimum, and the certificates that problems offer."""

from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import block_diag

from optbench.kit.conic import ConeProgram, Cones
from optbench.kit.internal.feasibility.elimination import Arithmetic, TooExpensiveError
from optbench_problems.collection.constrained.optimal_transport import optimal_transport
from optbench_problems.cone_programs import (
    cone_problem,
    qp_from_file,
    ranged_program,
    reference_optimum,
    sdp_from_file,
)
from public_data import data_file, needs_data

CASES = Path(__file__).with_name("cases")


def spend_nothing(self, operations):
    if self._left < np.inf:
        raise TooExpensiveError


def read(name):
    return (sdp_from_file if name.endswith("dat-s") else qp_from_file)(CASES / name)


@pytest.mark.parametrize(
    ("name", "minimum"),
    [
        ("loose-bound-lp.mps", 65),
        ("loose-bound-qp.mps", -1.5),
        ("loose-bound-wrong-optimum.mps", 8),
        ("wrong-certified.mps", -2),
        ("far-optimum.mps", -1.001),
        ("accuracy-too-tight.dat-s", 0),
    ],
)
def test_the_certified_interval_holds_the_minimum(name, minimum):
    optimum = read(name).optimum
    assert optimum.kind == "certified"
    assert abs(optimum.value - minimum) <= optimum.accuracy <= 1e-9


@pytest.mark.parametrize(
    ("name", "minimum"),
    [("thin-wedge.mps", -1e10), ("wrong-unbounded.dat-s", 0), ("ill-posed-unknown.dat-s", 0)],
)
def test_an_ill_posed_program_has_the_right_optimum_or_none(name, minimum):
    optimum = read(name).optimum
    assert optimum is None or abs(optimum.value - minimum) <= optimum.accuracy


def test_loose_bounds_do_not_make_the_start_feasible():
    problem = read("loose-bound-solved.mps")
    assert problem.violation(problem.start) == pytest.approx(45 / 46)


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "result"), [("greenbea", -72555248.1298), ("klein3", "infeasible"), ("qual", "infeasible")]
)
def test_hard_programs_of_netlib(name, result):
    if not (path := data_file(f"../cases/public/{name}.mps.gz")).exists():
        pytest.skip(f"{name} is not beside the public instances")
    optimum = qp_from_file(path).optimum
    kind = "estimated" if name == "greenbea" else "certified"  # its degenerate dual is too large for a proof
    assert (optimum.kind, optimum.value) == (kind, pytest.approx(result, abs=1e-4))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "minimum"), [("wrong-certified.mps", -2), ("thin-wedge.mps", -1e10)])
def test_the_check_for_large_programs_is_not_deceived_either(monkeypatch, name, minimum):
    program = read(name).structure["cone_program"]
    monkeypatch.setattr(Arithmetic, "spend", spend_nothing)
    optimum = reference_optimum(program)
    if optimum is not None and optimum.kind == "certified":
        assert optimum.value == pytest.approx(minimum)


def test_a_slightly_indefinite_objective_is_not_certified():
    program = ConeProgram([0, 0], np.zeros((0, 2)), [], Cones(), P=[[1, 1], [1, 1 - 1e-13]])
    assert reference_optimum(program).kind == "estimated"


def test_rows_that_disagree_only_as_floats_are_not_called_infeasible():
    optimum = reference_optimum(ConeProgram([1, 1], [[1, 0], [0, 1], [1, 1]], [0.1, 0.2, 0.3], Cones(3)))
    assert (optimum.kind, optimum.value) == ("certified", pytest.approx(0.3))


def two_equations(q, A, b, lower=0, upper=np.inf):
    return ranged_program(np.array(q), np.array(A), np.r_[b, lower, lower], np.r_[b, np.inf, upper])


@pytest.mark.parametrize(("corner", "kind"), [(0.9, "certified"), (np.nextafter(0.9, 1), "estimated")])
def test_rows_that_are_dependent_as_decimals_give_the_answer_of_the_decimals(corner, kind):
    A = np.array([[0.1, 0.3], [0.3, corner]])
    for program, value in [
        (two_equations([-1, 0], A * [1, -1], [0, 0], upper=10), -30),
        (two_equations([0, 0], A, [1, 1], lower=-np.inf), "infeasible"),
        (two_equations([1, 1], A, [1, 3]), 10 / 3),
    ]:
        optimum = reference_optimum(program)
        assert (optimum.kind, optimum.value) == (kind, pytest.approx(value))


@pytest.mark.parametrize("n", [10, 60])
def test_slight_negative_curvature_in_a_large_box_is_not_overlooked(n):
    B = np.random.default_rng(0).normal(size=(n, n - 1))
    P = B @ B.T / n - 1e-11 * np.eye(n)
    program = ranged_program(np.zeros(n), np.zeros((0, n)), np.full(n, -1e8), np.full(n, 1e8), P=P)
    optimum, reached = reference_optimum(program), program.objective(1e8 * np.linalg.eigh(P)[1][:, 0])
    assert reached < -4e4
    assert optimum is None or optimum.value - optimum.accuracy <= reached


def test_a_computed_matrix_of_low_rank_is_certified_in_a_box_and_estimated_unbounded_without():
    rng = np.random.default_rng(1)
    B, q = rng.normal(size=(10, 5)), rng.normal(size=10)
    boxed, free = (
        reference_optimum(ranged_program(q, np.zeros((0, 10)), -limits, limits, P=B @ B.T))
        for limits in (np.ones(10), np.full(10, np.inf))
    )
    assert (boxed.kind, free.kind, free.value) == ("certified", "estimated", "unbounded")


def test_a_witness_that_is_too_expensive_to_prove_is_an_estimate(monkeypatch):
    monkeypatch.setattr(Arithmetic, "spend", spend_nothing)
    optimum = reference_optimum(two_equations([0, 0], [[0.1, 0.3], [0.3, 0.9]], [1, 1], lower=-np.inf))
    assert (optimum.kind, optimum.value) == ("estimated", "infeasible")


@pytest.mark.slow
def test_nearly_dependent_rows_beside_a_large_block_are_not_certified_wrongly():
    rng = np.random.default_rng(0)
    A = rng.uniform(0.1, 1, (30, 60)).round(3)[[*range(30), 0]]
    b, q = np.r_[A.sum(axis=1), 0, 0], np.r_[rng.uniform(1, 2, 60).round(3), 0, -1]

    def optimum(slope, limit):
        rows, upper = block_diag([A, [[1, -1], [1, -slope]]]), np.r_[b, np.full(61, np.inf), limit]
        return reference_optimum(ranged_program(q, rows, np.r_[b, np.zeros(62)], upper))

    truth, found = optimum(1, 0), optimum(1 + 2**-48, 100)
    assert truth.kind == "certified"
    assert found.kind == "estimated" or found.value == pytest.approx(truth.value)


@pytest.mark.parametrize(("rows", "unbounded"), [([1, 2], True), ([1, -2], False)])
def test_a_ray_needs_a_feasible_point_whatever_optimum_is_stated(rows, unbounded):
    program = ConeProgram([0, -1], [[1, 0], [-1, 0]], rows, Cones(nonnegative=2))
    assert cone_problem(program, optimum=0.0).certificates["unbounded"]([0, 1]) is unbounded


def test_a_point_is_feasible_only_if_its_repair_keeps_its_value():
    # x₂ ≤ 1e12·x₁ and x₁ ≤ 0 leave x₂ ≤ 0, but x = (1e-12, 1) misses them by only 1e-12.
    program = ConeProgram([0, -1, 0], block_diag([[[-1e12, 1], [1, 0]], [[3]]]), [0, 0, 1], Cones(0, 3))
    feasible = cone_problem(program).certificates["feasible"]
    assert feasible([0, 0, np.nextafter(1 / 3, 1)])
    assert not any(map(feasible, ([1e-12, 1, 0], [0, 0, 1], [np.nan, 0, 0], [0])))


def test_transport_is_certified_although_its_rounded_sums_disagree():
    assert optimal_transport(n=5).optimum.kind == "certified"


def test_a_dense_ill_conditioned_vertex_is_certified_near_the_rounding_level():
    rng = np.random.default_rng(0)
    U, V = np.linalg.qr(rng.standard_normal((2, 40, 40))).Q
    A = U * np.geomspace(1, 1e4, 40) @ V
    optimum = reference_optimum(ConeProgram(-A.sum(axis=0), A, np.ones(40), Cones(nonnegative=40)))
    assert abs(optimum.value + 40) <= optimum.accuracy <= 1e-9
