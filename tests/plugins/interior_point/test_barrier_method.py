from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

import optbench
from barrier_runs import certifies, drive, inequality_lp
from optbench import Skip
from optbench_interior_point import paths
from optbench_interior_point.barrier_method import barrier_method
from optbench_interior_point.path_following import path_following
from optbench_problems.collection.conic.planted_lp import planted_lp
from optbench_problems.collection.conic.qcqp import qcqp


def centres(problem, t, **parameters):
    run = drive(barrier_method, problem, lambda step: step.centred and step.t >= t, **parameters)
    return [step for step in run.steps if step.centred]


@pytest.mark.parametrize(
    ("parameters", "slope"),
    [
        ({"kind": "logarithmic"}, lambda s: 1 / s),
        ({"kind": "set"}, lambda s: 1 / s),
        ({"kind": "power", "power": 2.0}, lambda s: 2 / s**3),
        ({"kind": "exponential"}, lambda s: np.exp(1 / s) / s**2),
    ],
)
def test_each_centre_minimizes_its_own_penalty(parameters, slope):
    found = centres(qcqp(), 1e4, **parameters)
    assert [step.t for step in found] == [1, 10, 100, 1000, 10000]
    farthest = 0.99 if parameters["kind"] == "exponential" else 1 - 1e-9
    for step in found:
        r = brentq(lambda r, t=step.t: t * (r - 3) + r * slope(1 - r**2), 0, farthest)
        assert 1 - step.x @ step.x == pytest.approx(1 - r**2, rel=2e-3)


def test_the_bound_m_over_t_is_attained_on_a_ball():
    problem = qcqp()
    ratios = [
        (problem.oracles["value"](step.x) - 4) * step.t for step in centres(problem, 1e4, kind="logarithmic")
    ]
    np.testing.assert_allclose(ratios[::2], [0.85, 0.998, 1], atol=0.005)


def test_the_equalities_hold_however_large_t_is():
    problem = planted_lp()
    A, b = problem.structure["equalities"]
    last = centres(problem, 1e12, kind="logarithmic")[-1]
    assert last.t == 1e12
    assert abs(A @ last.x - b).max() < 1e-12
    # Each of the 30 active bounds leaves a gap of 1/t.
    assert problem.oracles["value"](last.x) - problem.optimum.value == pytest.approx(30e-12, rel=0.02)


def test_long_steps_are_several_times_fewer_than_short_ones():
    long = drive(barrier_method, planted_lp(), lambda step: step.centred and certifies(1e-6)(step))
    short = drive(path_following, planted_lp(), certifies(1e-6))
    assert 4 * len(long.steps) < len(short.steps)


def test_a_cost_of_zero_divides_nothing():
    assert drive(barrier_method, inequality_lp([0], [[1], [-1]], [1, 3])).reason == paths.NO_COST


def test_a_start_on_the_boundary_is_skipped_unless_the_set_knows_an_interior_point():
    problem = replace(qcqp(n=2), start=np.array([1.0, 0]))
    with pytest.raises(Skip, match="strictly feasible"):
        drive(barrier_method, problem, kind="logarithmic")
    np.testing.assert_allclose(centres(problem, 1e8, kind="set")[-1].x, problem.minimizer, atol=1e-7)


@pytest.mark.parametrize("kind", ["self-concordant", "logarithmic", "power", "exponential"])
def test_it_ends_by_itself_at_rounding_level(kind):
    assert "Rounding" in drive(barrier_method, planted_lp(n=6), limit=1000, kind=kind).reason


def test_a_method_that_overstates_t_is_caught():
    def boastful(oracle, model, *, kind="logarithmic", sigma=10.0):
        for step in barrier_method(oracle, model, kind=kind):
            yield optbench.Step(step.point, **step.numbers | {"t": 1.01 * step.numbers["t"]})

    broken = replace(barrier_method, function=boastful, name="boastful")
    assert list(optbench.compare("qcqp", broken, tol=0, iterations=40, jobs=1).summary.guarantee) == [
        "violated"
    ]
