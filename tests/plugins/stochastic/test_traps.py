"""Where a stochastic method is easy to get wrong, and wrong ones that the host must catch."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import optbench
from optbench import Model, Oracle, Problem, Skip
from optbench.kit.testing import iterates
from optbench_problems.collection.learning.least_squares import least_squares
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.collection.quadratic.quadratic import quadratic
from optbench_problems.collection.smooth.separable_finite_sum import separable_finite_sum
from optbench_problems.geometry import Box, L2Ball, constrain
from optbench_stochastic.adaptive import adagrad, adam
from optbench_stochastic.coordinates import coordinate_descent, coordinate_linear_coupling
from optbench_stochastic.katyusha import katyusha
from optbench_stochastic.sgd import sgd
from optbench_stochastic.spider import spider
from optbench_stochastic.svrg import loopless_svrg, svrg
from optbench_stochastic.tables import sag, saga

EXACT = {"samples": "noisy-gradients"}


def verdicts(problem, method, **settings):
    checks = optbench.compare(problem, method, **{"tol": 0, "seeds": 3, "jobs": 1, **settings}).checks
    return {*checks.verdict} - {"not-applicable"}


def test_the_constant_of_the_mean_in_place_of_the_components_is_caught():
    def wrong(oracle, model, *, step: float | None = None, probability: float | None = None):
        yield from loopless_svrg(oracle, model, step=1 / (6 * model.L))

    broken = replace(loopless_svrg, function=wrong, needs=(*loopless_svrg.needs_with({"step": 1}), "L"))
    assert verdicts("separable-finite-sum:n=30", broken, iterations=150) == {"violated"}
    assert verdicts("separable-finite-sum:n=30", "loopless-svrg", iterations=150) == {"held"}


def test_a_correction_by_another_component_is_caught():
    def wrong(oracle, model, *, anchor: str = "average"):
        def unrelated(x, i):
            return oracle.component_gradient(x, model.rng.integers(model.components))

        yield from svrg(Oracle(vars(oracle), component_gradient=unrelated), model)

    broken = replace(svrg, function=wrong, needs=(*loopless_svrg.needs_with({"step": None}), "mu"))
    assert verdicts("logistic:m=5:n=2:l2=2", broken, iterations=100) == {"violated"}


def test_a_sweep_on_a_quadratic_gains_exactly_what_is_promised():
    checks = optbench.compare("quadratic:n=4", "coordinate-descent", tol=0, iterations=5, jobs=1).checks
    assert checks.set_index("number").tightness[3] == pytest.approx(1)


def test_the_neighbourhood_of_constant_steps_is_attained_when_mu_is_l():
    problem = "quadratic:n=400:cond=1:noise=gaussian-gradient:noise-level=0.1"
    method = "sgd:samples=noisy-gradients:step=1:decay=0:last=true:batch-size=4"
    checks = optbench.compare(problem, method, tol=0, iterations=3, seeds=4, jobs=1).checks
    assert checks.tightness.max() == pytest.approx(1, abs=0.05)


def test_seeds_that_all_miss_the_one_long_gradient_break_no_bound(tmp_path):
    (path := tmp_path / "rare.txt").write_text("0 1:0.001\n" * 500 + "100 1:30\n")
    assert "violated" not in verdicts(f"least-squares:data={path}", ["adagrad", "sgd:step=100"], iterations=2)


def test_a_batch_too_large_for_an_integer_is_the_whole_sum():
    methods = ["minibatch-adaptive", "minibatch-accelerated", "sgd:rule=nonconvex", "spider:online=true"]
    methods = [f"{method}:epsilon=1e-200" for method in methods]
    summary = optbench.compare("logistic:m=6:n=2", methods, tol=0, iterations=3, seeds=1, jobs=1).summary
    assert {*summary.status} == {"budget"}


def test_no_bound_for_convex_components_is_applied_to_others():
    whole = separable_finite_sum(n=3)
    problem = replace(whole, constants={**whole.constants, "mu_min": -1.0})
    methods = ["svrg", "loopless-svrg", "sag", "saga:average=true,false", "katyusha"]
    assert verdicts(problem, methods, iterations=2, seeds=2) == set()


@pytest.mark.parametrize("online", [False, True])
def test_spider_keeps_its_estimate_near_the_gradient(online):
    """A step of length η along −v/‖v‖ shows v's direction, whose error is at most 2‖v − ∇f‖/‖∇f‖."""
    problem = logistic(m=400, n=2, instance="unit-rows", l2=1)
    path = iterates(spider, problem, 500, epsilon=0.5, online=online, last=True).points
    moves = np.diff(path, axis=0)
    lengths, L = np.linalg.norm(moves, axis=1), problem.constants["L_max"]
    assert_allclose(lengths, 0.25 / (20 * L) if online else 0.5 / (L * np.sqrt(4000)))
    gradients = np.array([problem.oracles["gradient"](x) for x in path[:-1]])
    errors = gradients + moves * (np.linalg.norm(gradients, axis=1) / lengths)[:, None]
    assert (errors**2).sum(axis=1).mean() <= 4 * 0.25 / 10


def test_spider_stays_where_its_estimate_is_zero():
    assert not iterates(
        spider, replace(separable_finite_sum(n=3), start=np.zeros(3)), 5, epsilon=1
    ).points.any()


def test_adam_goes_to_the_worst_point_of_a_convex_problem_and_amsgrad_to_the_best():
    def end(amsgrad):
        slopes = cycle([3.0, -1.0, -1.0])
        oracle = Oracle(subgradient=lambda x: np.array([next(slopes)]), project=Box([-1], [1]).project)
        parameters = {"step": 0.5, "decay": 0.5, "beta1": 0, "beta2": 0.1, "amsgrad": amsgrad}
        steps = adam(oracle, Model(start=np.zeros(1)), **EXACT, **parameters)
        return [next(steps).point[0] for _ in range(900)][-1]

    assert end(False) > 0.95
    assert end(True) < -0.95


@pytest.mark.parametrize("method", [adagrad, adam])
def test_diagonal_steps_are_clipped_to_a_box_and_refused_on_a_ball(method):
    free = quadratic(n=3)
    assert (
        abs(iterates(method, constrain(free, Box([-0.1] * 3, 0.1)), 20, step=1, **EXACT).points).max() <= 0.1
    )
    with pytest.raises(Skip, match="box"):
        iterates(method, constrain(free, L2Ball(3, 0.1)), 20, step=1, **EXACT)


@pytest.mark.parametrize("method", [sag, saga])
def test_a_table_that_would_exhaust_memory_is_refused(method):
    with pytest.raises(Skip, match="table"):
        iterates(method, separable_finite_sum(n=10**5), 1)


@pytest.mark.parametrize("method", [coordinate_descent, coordinate_linear_coupling])
def test_an_empty_column_is_left_alone(method, tmp_path):
    (path := tmp_path / "gap.txt").write_text("1 1:1 3:2\n2 1:-1 3:1\n0.5 1:2\n")
    problem = least_squares(data=str(path))
    assert_allclose(iterates(method, problem, 500).points[-1], problem.minimizer, atol=1e-4)


def test_katyushas_weights_do_not_overflow_on_a_long_well_conditioned_sum():
    problem = logistic(m=1500, n=2, l2=100)
    assert_allclose(iterates(katyusha, problem, 2).points[-1], problem.minimizer, rtol=0.3)


def test_the_methods_take_points_that_are_matrices():
    centres = np.random.default_rng(0).standard_normal((4, 2, 3))
    mean = centres.mean(axis=0)
    oracles = {
        "value": lambda x: np.sum((x - mean) ** 2) / 2,
        "gradient": lambda x: x - mean,
        "component_gradient": lambda x, i: x - centres[i],
        "partial_derivative": lambda x, i: (x - mean).flat[i],
    }
    problem = Problem(
        np.zeros((2, 3)),
        oracles,
        constants={"L": 1, "mu": 1, "components": 4, "L_max": 1, "mu_min": 1},
        structure={"coordinate_L": np.ones((2, 3))},
        minimizer=mean,
    )
    methods = ["sag", "saga", "svrg", "katyusha", "catalyst-randomized:inner=svrg,coordinates,directions"]
    methods += ["coordinate-linear-coupling:on-line=false"]
    assert {*optbench.compare(problem, methods, seeds=1, jobs=1).summary.status} == {"solved"}


def test_coordinates_beat_the_fast_gradient_method_by_about_the_root_of_half_of_l():
    methods = ["coordinate-linear-coupling", "linear-coupling"]
    summary = optbench.compare("dense-positive-quadratic", methods, tol=1e-3, seeds=2, jobs=1).summary
    cost = summary.groupby("method").cost.mean()
    assert cost[methods[1]] / cost[methods[0]] == pytest.approx(np.sqrt(164 / 2), rel=0.3)


@pytest.mark.parametrize("method", [coordinate_descent, coordinate_linear_coupling])
def test_what_the_oracle_remembers_of_one_run_does_not_change_the_next(method):
    problem = logistic(m=30, n=4)
    assert np.array_equal(iterates(method, problem, 12).points, iterates(method, problem, 12).points)


def test_the_strongly_convex_rule_weighs_later_points_more():
    # On x²/2 with μ = ½ the steps are 2, 4/3 and 1, so the points are 1, −1, ⅓ and 0.
    oracles = {"value": lambda x: x @ x / 2, "gradient": lambda x: x}
    bowl = Problem(np.ones(1), oracles, constants={"mu": 0.5})
    found = iterates(sgd, bowl, 5, rule="strongly-convex", **EXACT).points
    assert_allclose(found.ravel(), [1, -1 / 3, 0, 0, 0], atol=1e-15)
    with pytest.raises(Skip, match="needs μ > 0"):
        iterates(sgd, bowl, 1, known={"mu": 0.0}, rule="strongly-convex", **EXACT)


def test_a_restart_of_the_coordinate_method_begins_afresh_from_its_answer():
    oracles = {"value": lambda x: x @ x / 2, "partial_derivative": lambda x, i: x[i]}
    bowl = Problem(np.ones(1), oracles, constants={"mu": 1.0}, structure={"coordinate_L": np.array([7.0])})
    plain, again = (
        iterates(coordinate_linear_coupling, bowl, 16, on_line=False, restart=restart).points
        for restart in (False, True)
    )
    K = 8  # ⌈√(8L/μ)⌉
    assert_allclose(again[:K], plain[:K])
    assert_allclose(again[K:], plain[K - 1] * plain[:K])
