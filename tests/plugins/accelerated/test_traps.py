"""What goes wrong when a method is coded as printed, or run to rounding level."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import optbench_accelerated
from optbench import Skip
from optbench.kit.testing import iterates
from optbench_accelerated.anderson import anderson_acceleration
from optbench_accelerated.catalyst import catalyst_monteiro_svaiter
from optbench_accelerated.estimate_sequences import nesterov_estimate_sequence
from optbench_accelerated.fista import fista, fista_adaptive_restart
from optbench_accelerated.heavy_ball import heavy_ball
from optbench_accelerated.information_theoretic import information_theoretic_exact
from optbench_accelerated.linear_coupling import linear_coupling_line_search, linear_coupling_restarted
from optbench_accelerated.similar_triangles import similar_triangles, similar_triangles_monotone
from optbench_accelerated.small_gradients import ogm_g_adaptive_restart
from optbench_problems.collection.hard.heavy_ball_cycle import heavy_ball_cycle
from optbench_problems.collection.hard.worst_quadratics import worst_strongly_convex
from optbench_problems.geometry import L1Norm, penalize

STRONG = worst_strongly_convex(n=10, cond=100.0)
SPAN = [method for method in optbench_accelerated.optbench_methods() if "span" in method.traits]


def test_polyaks_heavy_ball_cycles_and_the_safe_one_converges():
    cycle = iterates(heavy_ball, heavy_ball_cycle(), 600).points[-3:, 0]
    assert_allclose(np.sort(cycle), np.array([-2208, 792, 2592]) / 1225)
    assert abs(iterates(heavy_ball, heavy_ball_cycle(), 600, preset="safe").points[-1, 0]) < 0.02


@pytest.mark.parametrize(
    ("method", "monotone"),
    [
        (similar_triangles, False),
        (similar_triangles_monotone, True),
        (linear_coupling_line_search, True),
        (anderson_acceleration, True),
    ],
)
def test_only_the_monotone_methods_never_raise_the_value(method, monotone):
    values = [STRONG.oracles["value"](x) for x in iterates(method, STRONG, 80).points]
    assert (np.diff(values).max() <= 1e-16) == monotone


def test_backtracking_never_lowers_L_and_stays_below_twice_the_truth_at_rounding_level():
    estimates = [step["L_k"] for step in iterates(fista, STRONG, 3000, backtracking=True, L0=1e-3).numbers]
    assert estimates == sorted(estimates)
    assert estimates[-1] <= 2


def test_adaptive_restart_converges_linearly_where_the_gradient_does_not_vanish(diagonal):
    curvatures = np.geomspace(1, 1e-3, 8)
    shifted = replace(
        diagonal(curvatures), oracles={"gradient": lambda x: curvatures * (x - 3), "value": np.sum}
    )
    lasso, minimizer = penalize(shifted, L1Norm(1e-3)), 3 - 1e-3 / curvatures
    assert_allclose(iterates(fista_adaptive_restart, lasso, 1000).points[-1], minimizer, atol=1e-10)
    assert np.abs(iterates(fista, lasso, 1000).points[-1] - minimizer).max() > 1e-6


def test_the_exact_method_outlives_the_overflow_of_its_weights():
    problem = worst_strongly_convex(n=5, cond=10.0)
    assert_allclose(iterates(information_theoretic_exact, problem, 1500).points[-1], problem.minimizer)


def test_catalyst_takes_at_most_four_gradients_a_step_even_at_rounding_level():
    run = iterates(catalyst_monteiro_svaiter, STRONG, 1000)
    assert_allclose(run.points[-1], STRONG.minimizer)
    assert run.calls["gradient"] <= 4 * 1000


@pytest.mark.parametrize("method", ["fista", "similar-triangles", "heavy-ball:preset=safe"])
def test_a_problems_own_letters_do_not_enter_a_bound(judged, method):
    lettered = replace(STRONG, constants={**STRONG.constants, "A": 1e9, "t": 1e9, "beta": 2.0})
    assert judged(lettered, method, 10).guarantee == "held"


@pytest.mark.parametrize("kappa", [1e-3, 30])
def test_catalyst_keeps_its_bounds_for_any_weight(judged, kappa):
    row = judged(STRONG, f"catalyst-monteiro-svaiter:kappa={kappa}", 100)
    assert (row.status, row.guarantee) == ("budget", "held")
    assert row.cost < 20_000  # an inner loop that ran to its cap at rounding level would take 7,600 a step


def test_the_guess_of_mu_stays_above_half_of_it_and_each_stage_halves_the_gradient(diagonal):
    problem = diagonal(np.geomspace(1, 1e-3, 20))
    run = iterates(ogm_g_adaptive_restart, problem, 1500)
    norms = np.unique([np.linalg.norm(problem.oracles["gradient"](x)) for x in run.points])
    assert min(step["m"] for step in run.numbers) > 1e-3 / 2
    assert len(norms) > 15
    assert (norms[:-1] <= norms[1:] / 2).all()
    assert run.calls["gradient"] <= 1501


@pytest.mark.parametrize(
    ("parameters", "verdict"),
    [("radius=3", "held"), ("radius=0.1", "inconclusive"), ("radius=3:delta=0.01", "inconclusive")],
)
def test_restarted_coupling_is_judged_only_if_the_users_bounds_are_true(judged, parameters, verdict):
    assert (
        judged("worst-smooth-convex:n=9", f"linear-coupling-restarted:{parameters}", 150).guarantee == verdict
    )


@pytest.mark.parametrize("method", ["similar-triangles", "similar-triangles-restarted"])
def test_an_inexact_model_stays_within_the_accumulated_error(judged, method):
    problem = "quadratic:n=5:cond=4:noise=inexact-model:noise-level=1e-3:noise-mode=adversarial"
    assert judged(problem, method, 100).guarantee == "held"


@pytest.mark.parametrize(
    ("method", "constants", "parameters", "reason"),
    [
        (heavy_ball, {"mu": 0}, {}, "preset=safe"),
        (heavy_ball, {}, {"beta": 0.3}, "preset=safe"),
        (linear_coupling_restarted, {"mu": 0}, {}, "radius="),
        (nesterov_estimate_sequence, {}, {"gamma0": 1e-3}, "at least μ"),
        (information_theoretic_exact, {"mu": 1}, {}, "μ < L"),
        (fista, {"L": 0, "mu": 0}, {}, "needs L > 0"),
    ],
)
def test_a_method_outside_its_range_says_why(method, constants, parameters, reason):
    with pytest.raises(Skip, match=reason):
        iterates(method, replace(STRONG, constants={**STRONG.constants, **constants}), 1, **parameters)


@pytest.mark.parametrize("method", SPAN, ids=lambda method: method.name)
def test_a_matrix_is_treated_as_its_entries(diagonal, method):
    curvatures = np.geomspace(1, 0.1, 6)
    as_matrix = iterates(method, diagonal(curvatures.reshape(2, 3), mu=0.1), 5).points
    assert_allclose(
        as_matrix.reshape(5, 6), iterates(method, diagonal(curvatures, mu=0.1), 5).points, atol=1e-9
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", SPAN, ids=lambda method: method.name)
def test_an_optimal_start_is_kept(diagonal, method):
    assert not iterates(method, replace(diagonal([1, 0.1], mu=0.1), start=np.zeros(2)), 20).points.any()
