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
    reference_optimum,
    sdp_from_file,
)
from public_data import data_file, needs_data

CASES = Path(__file__).with_name("cases")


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
    assert (optimum.kind, optimum.value) == ("certified", pytest.approx(result, abs=1e-4))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "minimum"), [("wrong-certified.mps", -2), ("thin-wedge.mps", -1e10)])
def test_the_check_for_large_programs_is_not_deceived_either(monkeypatch, name, minimum):
    program = read(name).structure["cone_program"]

    def spend(self, operations):
        if self._left < np.inf:
            raise TooExpensiveError

    monkeypatch.setattr(Arithmetic, "spend", spend)
    optimum = reference_optimum(program)
    if optimum is not None and optimum.kind == "certified":
        assert optimum.value == pytest.approx(minimum)


def test_a_slightly_indefinite_objective_is_not_certified():
    program = ConeProgram([0, 0], np.zeros((0, 2)), [], Cones(), P=[[1, 1], [1, 1 - 1e-13]])
    assert reference_optimum(program).kind == "estimated"


def test_rows_that_disagree_only_as_floats_are_not_called_infeasible():
    optimum = reference_optimum(ConeProgram([1, 1], [[1, 0], [0, 1], [1, 1]], [0.1, 0.2, 0.3], Cones(3)))
    assert (optimum.kind, optimum.value) == ("estimated", pytest.approx(0.3))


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
