from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from scipy.optimize import linprog

from barrier_runs import certifies, drive, inequality_lp
from optbench_interior_point.three_stage import three_stage_path_following
from optbench_problems.collection.conic.qcqp import qcqp


def solved(step):
    return step.stage == 3 and certifies(1e-6)(step)


@pytest.mark.parametrize("depth", [1, 1e-3, 1e-6])
def test_an_infeasible_start_reaches_the_optimum_however_thin_the_set(depth):
    rng = np.random.default_rng(1)
    A, c, inside = rng.standard_normal((12, 3)), rng.standard_normal(3), np.array([3.0, -2, 1])
    b = A @ inside + depth
    steps = drive(three_stage_path_following, inequality_lp(c, A, b), solved).steps
    assert [stage for stage, _ in groupby(step.stage for step in steps)] == [1, 2, 3]
    assert (A @ steps[0].x > b).any()
    assert all((A @ step.x < b).all() for step in steps if step.stage == 3)
    assert all(step.decrement <= 1 / 9 for step in steps if not step.damped)
    optimum = c @ inside + depth * linprog(c, A, np.ones(12), bounds=(None, None)).fun
    assert 0 < c @ steps[-1].x - optimum < 1e-6
    assert steps[-1].barrier_nu == 12 + 1 + 2


def test_a_start_deep_inside_needs_no_second_stage():
    steps = drive(three_stage_path_following, inequality_lp([1], [[1], [-1]], [5, 5]), solved).steps
    assert {step.stage for step in steps} == {1, 3}
    assert steps[-1].x[0] == pytest.approx(-5, abs=1e-6)
    assert steps[-1].barrier_nu == 2 + 1 + 1


def test_a_curved_constraint_has_the_books_parameter():
    problem = replace(qcqp(n=3), start=np.ones(3))
    last = drive(three_stage_path_following, problem, solved).steps[-1]
    assert last.barrier_nu == 1 + 1 + 1 + 3
    assert 0 < problem.oracles["value"](last.x) - 4 < 1e-6


def test_contradicting_constraints_are_reported():
    run = drive(three_stage_path_following, inequality_lp([1], [[1], [-1]], [-1, -1]))
    assert run.reason.startswith("No point of the enclosing set meets the constraints")
    assert 0 < float(run.reason.split()[-1].rstrip(".")) <= 1


def test_a_set_without_an_interior_is_reported():
    run = drive(three_stage_path_following, inequality_lp([1], [[1], [-1]], [2, -2]))
    assert "strictly feasible" in run.reason
    assert run.steps[-1].x[0] == pytest.approx(2)
