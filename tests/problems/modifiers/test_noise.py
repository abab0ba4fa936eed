from dataclasses import replace

import numpy as np
import pytest

from optbench import InputError, LowerBound, Problem
from optbench.contract.derived import noiseless, offered_oracles
from optbench_problems.modifiers import bregman_geometry, noisy

H = np.array([4.0, 1.0, 0.5])
POINTS = np.random.default_rng(0).standard_normal((60, 3))


def f(x):
    return (x - 1) @ (H * (x - 1)) / 2


def gradient(x):
    return H * (x - 1)


BOWL = Problem(
    np.zeros(3),
    {"value_and_gradient": lambda x: (f(x), gradient(x)), "partial_derivative": lambda x, i: gradient(x)[i]},
    constants={"L": 4, "mu": 0.5},
    minimizer=np.ones(3),
    structure={"eigenvalues": H},
    lower_bounds=[LowerBound(lambda j: 0.1, valid=range(2))],
)


def answers(problem, kind, points=POINTS):
    query = offered_oracles(problem)[kind]
    extra = {"rng": np.random.default_rng(0)} if query.random else {}
    return [query.function(x, **extra) for x in points]


@pytest.mark.parametrize("mode", ["random", "fixed", "adversarial"])
def test_bounded_value_errors_fill_their_range_through_every_oracle(mode):
    problem = noisy(BOWL, noise="bounded-value", noise_level=0.01, noise_mode=mode)
    for values in (answers(problem, "value"), [both[0] for both in answers(problem, "value_and_gradient")]):
        errors = np.array(values) - [f(x) for x in POINTS]
        assert -0.01 <= errors.min() < -0.008
        assert 0.008 < errors.max() <= 0.01
    assert not offered_oracles(problem)["gradient"].noise


@pytest.mark.parametrize("mode", ["random", "fixed", "adversarial"])
@pytest.mark.parametrize("kind", ["bounded-gradient", "relative-gradient"])
def test_gradient_errors_have_the_stated_length_through_every_oracle(kind, mode):
    problem, exact = noisy(BOWL, noise=kind, noise_level=0.3, noise_mode=mode), gradient(POINTS)
    length = 0.3 * np.linalg.norm(exact, axis=1) if kind == "relative-gradient" else 0.3
    fused = [both[1] for both in answers(problem, "value_and_gradient")]
    for gradients in (answers(problem, "gradient"), answers(problem, "subgradient"), fused):
        assert np.linalg.norm(gradients - exact, axis=1) == pytest.approx(length)


@pytest.mark.parametrize(("kind", "exact"), [("value", f), ("gradient", gradient)])
def test_gaussian_errors_have_mean_zero_and_the_stated_mean_square(kind, exact):
    problem = noisy(BOWL, noise=f"gaussian-{kind}", noise_level=2)
    errors = np.array(answers(problem, kind, np.zeros((4000, 3)))) - exact(np.zeros(3))
    assert abs(errors.mean(axis=0)).max() < 0.1
    assert np.sum(errors**2) / 4000 == pytest.approx(4, rel=0.07)


@pytest.mark.parametrize(("mode", "distinct"), [("random", 2), ("fixed", 1)])
def test_only_random_errors_differ_at_one_point(mode, distinct):
    problem = noisy(BOWL, noise="bounded-value", noise_mode=mode)
    assert len({*answers(problem, "value", [np.zeros(3), -np.zeros(3)])}) == distinct


def test_a_pair_of_values_favours_the_move_away_from_the_minimizer():
    problem = noisy(BOWL, noise="bounded-value", noise_level=0.1, noise_mode="adversarial")
    pair, x, e = offered_oracles(problem)["value_pair"], np.array([2.0, 1, 1]), np.array([0.01, 0.5, 0])
    assert pair.function(x, x + e) == pytest.approx((f(x) + 0.1, f(x + e) - 0.1))
    assert pair.function(x, x - e) == pytest.approx((f(x) - 0.1, f(x - e) + 0.1))
    assert (pair.counts, pair.noise) == ({"value": 2}, {"bounded-value": 0.1})


def test_adversaries_hide_the_minimizer():
    flat = noisy(BOWL, noise="bounded-value", noise_level=0.1, noise_mode="adversarial")
    assert {*answers(flat, "value", 1 + 0.05 * POINTS)} == {0.1}
    stalled = noisy(BOWL, noise="bounded-gradient", noise_level=0.1, noise_mode="adversarial")
    assert answers(stalled, "gradient", [np.array([1, 1, 1.2])])[0] == pytest.approx(0)


@pytest.mark.parametrize("mode", ["fixed", "adversarial"])
@pytest.mark.parametrize("geometry", ["euclidean", "p-norm"])
def test_inexact_model_is_sandwiched_with_the_stated_constants(mode, geometry):
    problem = bregman_geometry(BOWL, geometry=geometry)
    problem = noisy(problem, noise="inexact-model", noise_level=0.1, noise_mode=mode)
    norms = [(np.linalg.norm, problem.constants)]
    norms += [(problem.geometry.norm, problem.geometry_constants)] if problem.geometry else []
    excess = []
    for y in POINTS[:15]:
        value, g = answers(problem, "value", [y])[0], answers(problem, "gradient", [y])[0]
        for d in 0.15 * POINTS:
            above = f(y + d) - value - g @ d
            for norm, c in norms:
                assert above >= c["mu"] / 2 * norm(d) ** 2
                excess.append(above - c["L"] / 2 * norm(d) ** 2)
    assert 0.02 < max(excess) <= 0.1


@pytest.mark.parametrize(
    "kind",
    [
        "bounded-value",
        "gaussian-value",
        "bounded-gradient",
        "gaussian-gradient",
        "relative-gradient",
        "inexact-model",
    ],
)
def test_the_host_measures_the_truth_and_no_method_goes_round_the_noise(kind):
    problem = noisy(BOWL, noise=kind, noise_level=0.5)
    oracles, x = offered_oracles(problem), POINTS[0]
    assert noiseless(oracles["value"])(x) == f(x)
    assert (noiseless(oracles["gradient"])(x) == gradient(x)).all()
    assert oracles["value_and_gradient"].noise == {kind: 0.5}
    assert "partial_derivative" not in oracles
    assert not problem.structure
    assert not problem.lower_bounds


def test_level_zero_changes_nothing():
    assert noisy(BOWL, noise="bounded-value", noise_level=0) is BOWL


@pytest.mark.parametrize(
    ("problem", "parameters", "message"),
    [
        (BOWL, {"noise": "relative-gradient", "noise_level": 1}, "below 1"),
        (BOWL, {"noise": "gaussian-value", "noise_mode": "fixed"}, "is random"),
        (BOWL, {"noise": "inexact-model", "noise_mode": "random"}, "must agree"),
        (replace(BOWL, properties=("convex", "local-constants")), {"noise": "inexact-model"}, "everywhere"),
        (replace(BOWL, oracles={"value": f}), {"noise": "bounded-gradient"}, "needs a gradient"),
        (replace(BOWL, reveal=lambda points: BOWL), {"noise": "bounded-value"}, "fixed function"),
        (noisy(BOWL, noise="bounded-value"), {"noise": "gaussian-value"}, "noisy already"),
    ],
)
def test_noise_that_cannot_be_given_is_refused(problem, parameters, message):
    with pytest.raises(InputError, match=message):
        noisy(problem, **parameters)
