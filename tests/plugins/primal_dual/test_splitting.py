from itertools import islice

import numpy as np
import pytest

import optbench
from optbench import Model, Oracle
from optbench_primal_dual.admm import admm
from optbench_primal_dual.pdhg import pdhg
from optbench_primal_dual.programs.ranged import ranged
from optbench_primal_dual.programs.scaling import norm_scaled, ruiz_scaled
from optbench_primal_dual.restarted_pdhg import restarted_pdhg
from optbench_problems.collection.conic.planted_lp import planted_lp
from optbench_problems.cone_programs import cone_problem, ranged_program
from optbench_problems.duality.programs import with_split_program
from optbench_problems.geometry import L1Norm
from public_data import data_file, needs_data, optima

RESTARTED = "restarted-pdhg:variant=halpern,pdlp"
INF = np.inf


class Distance:
    """½‖x − c‖²."""

    c = np.array([3.0, -0.5, -2.0])

    def value(self, x):
        return np.sum((x - self.c) ** 2) / 2

    def prox(self, v, step):
        return (v + step * self.c) / (1 + step)


def test_admm_finds_the_soft_threshold():
    steps = admm(None, Model(start=np.zeros(3), splitting=(Distance(), L1Norm(1.0))), rho=2.0)
    assert next(islice(steps, 100, None)).point == pytest.approx([2, 0, -1])


def test_pdhg_with_the_identity_is_admm_up_to_its_factor_of_safety():
    f, g, start = Distance(), L1Norm(1.0), np.zeros(3)
    oracle = Oracle(
        product=np.copy,
        adjoint_product=np.copy,
        primal_prox=g.prox,
        dual_prox=lambda v, step: v - step * f.prox(v / step, 1 / step),
    )
    hybrid = pdhg(oracle, Model(start=start, coupling=((3, 3), 0.99)), omega=2.0, average=False)
    alternating = admm(None, Model(start=start, splitting=(f, g)), rho=2.0)
    for one, other in zip(islice(hybrid, 1, 9), alternating, strict=False):
        assert one.point == pytest.approx(other.point)


@pytest.mark.parametrize(
    ("problem", "methods"),
    [
        ("lasso:m=8:n=12:nonzeros=2", ["admm:rho=0.05", "pdhg:average=false"]),
        ("lasso:m=12:n=4:nonzeros=2", ["admm:rho=0.05", "pdhg:average=false"]),
        ("qp:n=3:m=4", ["admm", "pdhg:average=false"]),
        ("planted-lp:n=6", ["admm", "pdhg:average=false", RESTARTED]),
        ("optimal-transport:n=3", ["admm", "pdhg:average=false", RESTARTED]),
    ],
)
def test_they_meet_on_the_same_problems(problem, methods):
    summary = optbench.compare(problem, methods, tol=1e-7, iterations=20000, jobs=1).summary
    assert set(summary.status) == {"solved"}


def test_programs_without_rows_or_without_a_point():
    bounds = ranged_program(np.array([1.0, -1]), np.empty((0, 2)), np.array([2.0, -3]), np.array([5.0, 4]))
    empty = ranged_program(np.ones(2), np.ones((1, 2)), np.array([3.0, 0, 0]), np.array([3.0, 1, 1]))
    for program, optimum, status in [(bounds, -2.0, "solved"), (empty, None, "infeasible")]:
        problem = with_split_program(cone_problem(program, optimum=optimum))
        assert set(
            optbench.compare(problem, ["admm", RESTARTED], iterations=5000, jobs=1).summary.status
        ) == {status}


@pytest.mark.parametrize(
    ("q", "A", "lower", "upper", "claim"),
    [
        pytest.param([-2, -1], [[1, 1]], [3, 0, 0], [INF, INF, INF], "unbounded", id="a half-plane"),
        pytest.param([-1, 1], [], [0, 0], [INF, INF], "unbounded", id="no rows"),
        pytest.param([-1, 0, -1], [[1, -2, 1]], [1, 0, 0, 0], [1, INF, INF, 5], "unbounded", id="equality"),
        pytest.param([0, 0, -1], [[1, 1, 0]], [3, 0, 0, 0], [3, 1, 1, INF], "infeasible", id="also a ray"),
    ],
)
def test_a_program_without_a_solution_gets_its_certificate(q, A, lower, upper, claim):
    q, A, lower, upper = (np.array(data, dtype=float) for data in (q, A, lower, upper))
    problem = with_split_program(cone_problem(ranged_program(q, A.reshape(-1, q.size), lower, upper)))
    summary = optbench.compare(problem, ["admm", RESTARTED], iterations=2000, jobs=1).summary
    assert summary.status.tolist() == [claim] * 3


def test_admm_finds_the_ray_along_which_a_quadratic_is_flat():
    limits = np.array([1, 0, 0]), np.full(3, INF)
    program = ranged_program(np.array([-1.0, 0]), np.ones((1, 2)), *limits, P=[[1, -1], [-1, 1]])
    summary = optbench.compare(with_split_program(cone_problem(program)), "admm", jobs=1).summary
    assert summary.status[0] == "unbounded"


@pytest.mark.slow
@needs_data
def test_a_ray_is_returned_although_a_feasible_point_is_hard_to_reach():
    methods = ["admm", "restarted-pdhg"]
    summary = optbench.compare(str(data_file("mps/gas11.mps")), methods, iterations=3000, jobs=1).summary
    assert summary.status.tolist() == ["unbounded"] * 2


def test_the_scaling_brings_the_norm_below_one():
    program = norm_scaled(ruiz_scaled(ranged(planted_lp(n=12).structure["cone_program"])))
    assert 0.5 < np.linalg.norm(program.A.toarray(), 2) <= 1


def test_the_halpern_candidate_keeps_the_bounds_that_its_iterate_leaves():
    steps = restarted_pdhg(None, Model(cone_program=planted_lp(n=12).structure["cone_program"]))
    assert min(step.point.min() for step in islice(steps, 300)) == 0


@needs_data
def test_restarts_reach_eight_digits_on_afiro():
    results = optbench.compare(str(data_file("mps/afiro.mps")), RESTARTED, tol=1e-8, iterations=1000, jobs=1)
    assert results.summary.value.tolist() == pytest.approx([-4.6475314286e2] * 2, rel=2e-8)


@pytest.mark.slow
@pytest.mark.parametrize("row", optima("qp"))
def test_admm_gets_the_published_optimum_of_a_quadratic_program(row):
    summary = optbench.compare(str(data_file(row["file"])), "admm", iterations=10000, jobs=1).summary
    assert summary.status[0] == "solved"
    assert summary.value[0] == pytest.approx(float(row["optimum"]), rel=2e-6, abs=2e-6)
