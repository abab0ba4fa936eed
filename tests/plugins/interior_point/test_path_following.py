import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import optbench
from barrier_runs import certifies, drive, inequality_lp
from optbench import Skip
from optbench_interior_point import paths
from optbench_interior_point.path_following import path_following
from optbench_problems.collection.conic.lp_repeated_constraint import lp_repeated_constraint
from optbench_problems.collection.conic.qcqp import qcqp

BOX = np.vstack([np.eye(3), -np.eye(3)])


@pytest.mark.parametrize(("nu", "steps", "ratio"), [(4, 182, 0.70), (16, 399, 0.91), (64, 808, 0.97)])
def test_a_repeated_constraint_nearly_attains_theorems_4_2_7_and_4_2_9(nu, steps, ratio):
    run = drive(path_following, lp_repeated_constraint(nu=nu), certifies(1e-6))
    C, norm = nu + (math.sqrt(nu) + 1 / 9) / 8, math.sqrt((nu - 1) / nu**3)
    bound = 1 + math.ceil(math.log(288 / 35 * C * norm / 1e-6) / math.log(1 + 5 / (4 + 36 * math.sqrt(nu))))
    assert 0.7 * bound < len(run.steps) == steps <= bound
    assert max(step.x[0] * step.t / C for step in run.steps) == pytest.approx(ratio, abs=0.005)


def test_the_first_step_uses_the_new_t():
    (step,) = drive(path_following, inequality_lp([1], [[1], [-1]], [1, 1]), limit=1).steps
    assert step.t == pytest.approx(5 / 36 * math.sqrt(2))  # F″(0) = 2
    assert step.x[0] == pytest.approx(-step.t / 2)


@pytest.mark.parametrize("n", [5, 40])
def test_the_number_of_steps_does_not_depend_on_the_dimension(n):
    run = drive(path_following, qcqp(n=n), certifies(1e-5))
    assert run.steps[-1].path_steps == 152


def test_a_change_of_variables_changes_no_step():
    rng = np.random.default_rng(0)
    A, c = rng.standard_normal((20, 4)), rng.standard_normal(4)
    T = np.linalg.qr(rng.standard_normal((4, 4))).Q * np.logspace(0, 4, 4)
    plain, changed = (
        drive(path_following, inequality_lp(c @ S, A @ S, np.ones(20)), certifies(1e-6)).steps
        for S in (np.eye(4), T)
    )
    np.testing.assert_allclose([T @ step.x for step in changed], [step.x for step in plain], atol=1e-9)
    assert 0 < c @ plain[-1].x - linprog(c, A, np.ones(20), bounds=(None, None)).fun < 1e-6


def test_the_geometric_schedule_is_fixed_in_advance():
    run = drive(path_following, lp_repeated_constraint(nu=4), limit=30, schedule="geometric")
    expected = (1 + 1 / 26) ** np.arange(1, 31) / (8 * math.sqrt(3 / 64))
    np.testing.assert_allclose([step.t for step in run.steps], expected)


@pytest.mark.parametrize("centring", ["damped-newton", "auxiliary-path"])
def test_the_centre_is_reached_within_theorems_4_2_10_and_4_2_11(centring):
    y = np.full(3, 1 - 1e-4)
    problem = inequality_lp(np.ones(3), BOX, np.ones(6), start=y)
    *approach, first = drive(path_following, problem, lambda step: step.t > 0, centring=centring).steps
    nu, beta, gamma, slope = 6, 1 / 9, 5 / 36, np.linalg.norm(2 * y / (1 - y**2)) / math.sqrt(2)
    bounds = {
        "damped-newton": -np.log(1 - y**2).sum() / (beta - math.log(1 + beta)),
        "auxiliary-path": (beta + nu**0.5) / gamma * math.log((nu + 2 * nu**0.5) * slope / gamma),
    }
    assert 10 < len(approach) <= bounds[centring]
    assert 7 / 8 <= first.start_norm / slope <= 8 / 7  # Theorem 4.1.6, within 1/8 of the centre
    x = approach[-1].x
    assert math.sqrt((2 * x**2 / (1 + x**2)).sum()) == pytest.approx(approach[-1].decrement)
    assert approach[-1].decrement <= beta
    assert all(abs(step.x).max() < 1 for step in approach)


@pytest.mark.parametrize("centring", ["damped-newton", "auxiliary-path"])
def test_an_unbounded_set_is_said_to_have_no_centre(centring):
    run = drive(path_following, inequality_lp([1, 1], -np.eye(2), [1, 1]), centring=centring)
    assert "unbounded" in run.reason


def test_a_cost_of_zero_divides_nothing():
    run = drive(path_following, inequality_lp(np.zeros(3), BOX, np.ones(6)))
    assert (len(run.steps), run.reason) == (1, paths.NO_COST)


@pytest.mark.parametrize("first", [1.0, 1 - 1e-15, 2.0])
def test_a_start_that_is_not_interior_is_skipped(first):
    with pytest.raises(Skip, match="interior"):
        drive(path_following, inequality_lp(np.ones(3), BOX, np.ones(6), start=[first, 0, 0]))


def test_a_whole_face_of_solutions_is_approached_to_twelve_digits():
    Q = np.linalg.qr(np.random.default_rng(0).standard_normal((3, 3))).Q
    run = drive(path_following, inequality_lp(Q[0], BOX @ Q, np.ones(6)))
    assert "Rounding" in run.reason
    assert 0 < Q[0] @ run.steps[-1].x + 1 < 1e-12
    assert max(step.decrement for step in run.steps) <= 1 / 9


def test_each_step_costs_one_gradient_and_one_hessian():
    (row,) = optbench.compare("qcqp:n=4", "path-following", tol=0, iterations=30, jobs=1).summary.itertuples()
    assert row.calls == {"barrier_gradient": 31, "barrier_hessian": 31}
    assert (row.cost, row.guarantee) == (31 * 5, "held")


def test_steps_that_are_too_long_are_caught(monkeypatch):
    def hasty(oracle, model, *, centring="damped-newton", schedule="adaptive", beta=1 / 9):
        monkeypatch.setattr(f"{path_following.function.__module__}.step_size", lambda beta: 0.6)
        yield from path_following(oracle, model)

    broken = replace(path_following, function=hasty, name="hasty")
    checks = optbench.compare("lp-repeated-constraint:nu=2", broken, tol=0, iterations=30, jobs=1).checks
    assert list(checks.verdict)[-1] == "violated"


def test_a_barrier_whose_parameter_is_understated_is_caught():
    honest = lp_repeated_constraint(nu=16)
    build = honest.structure["barrier_model"]
    false = replace(honest, structure={"barrier_model": lambda start: replace(build(start), nu=14)})
    checks = optbench.compare(false, "path-following", tol=0, iterations=200, jobs=1).checks
    assert checks.verdict[0] == "violated"
