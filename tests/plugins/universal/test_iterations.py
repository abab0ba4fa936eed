"""The methods driven by hand, against closed forms and the counts and inequalities of their proofs."""

import math
from collections import Counter
from itertools import islice

import numpy as np
import pytest

from optbench import Model, Oracle
from optbench.contract.derived import offered_oracles
from optbench.contract.geometry import Euclidean
from optbench_problems.collection.hard.universal_hard_smoothed_max import universal_hard_smoothed_max
from optbench_problems.collection.nonsmooth.holder_regression import holder_regression
from optbench_problems.collection.saddle.matrix_game import matrix_game
from optbench_problems.collection.traffic.traffic_equilibrium_dual import traffic_equilibrium_dual
from optbench_universal import optbench_methods
from optbench_universal.auto_conditioned import auto_conditioned_fast_gradient
from optbench_universal.distance_over_gradients import distance_over_gradients
from optbench_universal.gradient import universal_dual_gradient, universal_gradient
from optbench_universal.mirror_prox import universal_mirror_prox
from optbench_universal.similar_triangles import universal_similar_triangles
from optbench_universal.stages import universal_epsilon_halving, universal_restarted

BOTH = pytest.mark.parametrize("method", [universal_gradient, universal_similar_triangles])


def drive(method, problem, N, *, mu=0.0, **parameters):
    calls = Counter()

    def counted(kind, function):
        return lambda *arguments: calls.update([kind]) or function(*arguments)

    oracle = Oracle({kind: counted(kind, query.function) for kind, query in offered_oracles(problem).items()})
    model = Model(start=problem.start, geometry=problem.geometry or Euclidean(), mu=mu)
    return list(islice(method(oracle, model, **parameters), N)), calls


def on_the_line(method, f, g, N, **parameters):
    oracle = Oracle(
        value=lambda x: f(x[0]),
        gradient=g,
        subgradient=g,
        value_and_gradient=lambda x: (f(x[0]), g(x)),
        mirror=lambda x, g, step: x - step * g,
        prox=lambda v, step: v,
        project=lambda v: v,
    )
    return list(islice(method(oracle, Model(start=np.ones(1), geometry=Euclidean()), **parameters), N))


@pytest.mark.parametrize("method", optbench_methods(), ids=lambda method: method.name)
@pytest.mark.parametrize(("warm", "field"), [(True, "operator"), (False, "subgradient")])
def test_no_method_is_told_the_smoothness_or_the_solution(method, warm, field):
    needs = method.needs_with({"warm": warm, "field": field})
    assert not {"L", "nu", "L_nu", "M", "R", "Theta", "D", "optimum"} & set(needs)


def test_the_printed_bound_with_half_of_theta_is_false():
    """On (3/14)|x| from 1, the steps 1 and 2 lead to 11/14 and 5/14, whose weighted mean is 1/2."""
    _, step = on_the_line(
        universal_gradient, lambda x: 3 / 14 * abs(x), lambda x: 3 / 14 * np.sign(x), 2, epsilon=1e-6, L0=2
    )
    assert (step.point[0], step.numbers["A"]) == pytest.approx((1 / 2, 3))
    assert 0.5 / (2 * 3) + 1e-6 < 3 / 14 * step.point[0] <= 0.5 / 3


@pytest.mark.parametrize("L0", [1e-3, 1, 1e3])
def test_n_steps_take_2n_trials_and_the_doublings_that_remain(L0):
    def run(method, problem):
        steps, calls = drive(method, problem, 80, epsilon=1e-6, L0=L0)
        return 160 + math.log2(steps[-1].numbers["L"] / L0), calls

    trials, calls = run(universal_gradient, holder_regression())
    assert calls == {"subgradient": 80, "value": trials + 1, "mirror": trials}
    trials, calls = run(universal_similar_triangles, holder_regression())
    assert calls == {"subgradient": trials, "value": 2 * trials, "mirror": trials}
    trials, calls = run(universal_mirror_prox, matrix_game())
    assert calls == {"operator": 80 + trials, "mirror": 2 * trials}


@pytest.mark.parametrize("nu", [0, 0.25, 0.5, 1])
@BOTH
def test_the_weights_grow_at_the_rate_of_the_unknown_exponent(method, nu):
    problem, epsilon, p = holder_regression(nu=nu), 0.01, (1 - nu) / (1 + nu)
    M = problem.constants["L_nu"] ** (2 / (1 + nu)) * (p / epsilon) ** p
    gamma = 1 if method is universal_gradient else (1 + nu) / (1 + 3 * nu)
    for k, step in enumerate(drive(method, problem, 150, epsilon=epsilon)[0], 1):
        assert step.numbers["A"] >= (gamma * k) ** (1 / gamma) / (2 * M)


@pytest.mark.parametrize("nu", [0, 0.5, 1])
@BOTH
def test_the_certificate_on_a_ball_lies_between_the_error_and_its_bound(method, nu):
    problem, s, height = holder_regression(nu=nu), 0, 0
    for step in drive(method, problem, 300, epsilon=0.05)[0]:
        (x, f, g, weight), A = step.tangent, step.numbers["A"]
        s, height = s + weight * g, height + weight * (f - g @ x)
        error = problem.oracles["value"](step.point)
        assert error <= error - (height - np.linalg.norm(s)) / A <= 0.5 / A + 0.025


@BOTH
def test_the_mean_of_the_subgradients_is_a_flow_that_closes_the_duality_gap(method):
    problem, b, total = traffic_equilibrium_dual(), np.array([10, 1, 1, 10, 1]), 0
    for step in drive(method, problem, 400, epsilon=10)[0]:
        total, A = total - step.tangent.weight * step.tangent.g, step.numbers["A"]
        q, t = total / A, step.point
        gap = problem.oracles["value"](t) + problem.composite(t) + problem.start @ q + b @ q**2 / 2
        assert 0 <= gap <= np.sum((b * q) ** 2) / (2 * A) + 5
    assert gap <= 10


def test_the_dual_method_is_the_primal_one_only_without_a_set():
    def difference(problem):
        primal, dual = (
            drive(method, problem, 30, epsilon=0.01)[0][-1].point
            for method in (universal_gradient, universal_dual_gradient)
        )
        return np.abs(primal - dual).max()

    assert difference(holder_regression()) < 1e-10
    assert difference(universal_hard_smoothed_max(n=4)) > 1e-6


def test_mirror_prox_is_the_extragradient_method_with_the_mean_of_its_trial_points():
    """For g = x/2 the first trial L = 1 gives y = ½ and x = ¾."""
    oracle = Oracle(operator=lambda x: x / 2, mirror=lambda x, g, step: x - step * g)
    model = Model(start=np.ones(1), geometry=Euclidean(), target=1e-9)
    first, second = islice(universal_mirror_prox(oracle, model, L0=2), 2)
    assert (first.point[0], first.numbers["L"]) == (1 / 2, 1)
    assert (second.point[0], second.numbers["L"]) == pytest.approx((1 / 6, 1 / 2))  # y = 0, with weight 2


@pytest.mark.parametrize("accelerated", [False, True])
def test_a_stage_ends_at_the_weight_2_over_mu_and_the_next_starts_from_its_answer(accelerated):
    problem = holder_regression(nu=1)
    steps, _ = drive(universal_restarted, problem, 60, mu=0.1, epsilon=1e-9, accelerated=accelerated)
    ends = [k for k, step in enumerate(steps) if step.numbers["since_restart"] == 0]
    assert ends == [k for k, step in enumerate(steps) if step.numbers["A"] >= 20]
    w, after = steps[ends[0]].point, steps[ends[0] + 1]
    assert after.point == pytest.approx(w - problem.oracles["gradient"](w) / after.numbers["L"])


@pytest.mark.parametrize("accelerated", [False, True])
@pytest.mark.parametrize("warm", [False, True])
def test_halving_certifies_each_stage_with_a_true_duality_gap(accelerated, warm):
    problem = universal_hard_smoothed_max(n=8)
    steps, _ = drive(universal_epsilon_halving, problem, 300, accelerated=accelerated, warm=warm)
    for step in steps:
        error = problem.oracles["value"](step.point) - problem.optimum.value
        assert error <= min(step.numbers["certificate"], 0.5 ** step.numbers["stages"]) + 1e-15
    assert steps[-1].numbers["stages"] >= 4


@pytest.mark.parametrize("alpha", [0, 0.1, 1])
def test_the_auto_conditioned_steps_on_a_parabola(alpha):
    """On 2x² every estimate is L = 4, so η₁ = 0.1, η₂ = 1/16 and x₂ = (1 − 2.4η₂ + x₁)/2."""
    steps = on_the_line(auto_conditioned_fast_gradient, lambda x: 2 * x * x, lambda x: 4 * x, 3, alpha=alpha)
    assert [step.numbers["L"] for step in steps] == pytest.approx([4, 4, 4])
    assert [step.point[0] for step in steps[:2]] == pytest.approx([0.6, 0.725])
    assert [step.numbers["tau"] for step in steps] == pytest.approx([0, 1, 1.5])


def test_the_first_steps_of_distance_over_gradients_on_a_slope():
    steps = on_the_line(distance_over_gradients, abs, lambda x: 7 * np.sign(x), 3, first_distance=0.05)
    r = [0.1, 0.1 * (1 + 2**-0.5), 0.1 * (1 + 2**-0.5) * (1 + 3**-0.5)]
    assert [step.numbers["r"] for step in steps] == pytest.approx(r)
    assert steps[2].point[0] == pytest.approx(np.average([1, 1 - r[0], 1 - r[1]], weights=[0.1, *r[:2]]))


def test_distance_over_gradients_ends_at_a_stationary_start():
    assert on_the_line(distance_over_gradients, abs, np.zeros_like, 3) == []


@pytest.mark.parametrize("method", [universal_gradient, universal_dual_gradient, universal_similar_triangles])
def test_a_trial_outside_the_domain_is_rejected(method):
    def f(x):
        return 50 * x - math.log(x) if x > 0 else math.inf

    steps = on_the_line(method, f, lambda x: 50 - 1 / x, 400, epsilon=1e-9)
    assert steps[-1].point[0] > 0
    assert min(f(step.point[0]) for step in steps) < f(1) / 5
