import math
from itertools import pairwise

import numpy as np
import pytest

import optbench
from barrier_runs import drive
from optbench import Problem, Skip
from optbench_interior_point.equality_constrained import newton_equality_constrained as newton
from optbench_problems.collection.conic.separable_entropy import separable_entropy


def quadratic(B, q, A, b, start):
    oracles = {
        "value": lambda x: x @ B @ x / 2 + q @ x,
        "gradient": lambda x: B @ x + q,
        "hessian": lambda x: B,
    }
    return Problem(start, oracles, structure={"equalities": (A, b)})


@pytest.mark.parametrize("repeats", [1, 2])
def test_one_step_solves_the_kkt_system_of_a_singular_quadratic_even_with_dependent_rows(repeats):
    rng = np.random.default_rng(0)
    G, A, q, x = (rng.standard_normal(shape) for shape in [(4, 6), (2, 6), 6, 6])
    B, rows = G.T @ G, np.tile(A, (repeats, 1))
    expected = np.linalg.solve(np.block([[B, A.T], [A, np.zeros((2, 2))]]), np.r_[-q, A @ x])[:6]
    run = drive(newton, quadratic(B, q, rows, rows @ x, x))
    np.testing.assert_allclose(run.steps[0].x, expected, rtol=1e-10)
    assert len(run.steps) <= 2


def test_it_stays_in_the_domain_and_ends_quadratically():
    problem = separable_entropy(n=50)
    run = drive(newton, problem)
    assert all(step.x.min() > 0 and math.isclose(step.x.sum(), 1, abs_tol=1e-14) for step in run.steps)
    before, after = next(pair for pair in pairwise(s.decrement for s in run.steps) if pair[0] < 1e-3)
    assert after < 20 * before**2
    np.testing.assert_allclose(run.steps[-1].x, problem.minimizer, rtol=1e-10)
    assert "Rounding" in run.reason


def test_a_start_off_the_affine_set_is_skipped():
    with pytest.raises(Skip, match="equalities"):
        drive(newton, quadratic(np.eye(2), np.zeros(2), np.ones((1, 2)), np.ones(1), np.zeros(2)))


def test_a_flat_direction_is_reported():
    problem = quadratic(np.zeros((2, 2)), np.array([1.0, 0]), np.ones((1, 2)), np.zeros(1), np.zeros(2))
    assert "not positive definite" in drive(newton, problem).reason


def test_it_is_not_run_where_there_are_inequalities_too():
    summary = optbench.compare(["planted-lp:n=5", "separable-entropy"], newton, jobs=1).summary
    assert dict(zip(summary.problem, summary.status, strict=True)) == {
        "planted-lp:n=5": "skipped",
        "separable-entropy": "solved",
    }
