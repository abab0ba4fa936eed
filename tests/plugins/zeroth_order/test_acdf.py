"""ACDF against the figures and formulas of Vorontsova, Gasnikov, Gorbunov and Dvurechensky 2019."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from optbench.kit.testing import iterates
from optbench_problems.collection.quadratic.acdf_quadratic import acdf_quadratic
from optbench_zeroth_order.acdf import acdf, acds, derivative_free_mirror_descent
from optbench_zeroth_order.sphere_moments import is_proved, prox_structure

EPSILON, DELTA = 1e-4, 2.1715e-10


@pytest.mark.parametrize(("n", "published"), [(10, 17215), (1000, 527756)])
def test_the_theoretical_counts_are_the_published_ones(n, published):
    geometry, C = prox_structure(n, 1, "paper")
    corners = np.eye(n)
    Theta = geometry.divergence(corners[0], corners[-1])
    assert math.ceil(4 * math.sqrt(Theta * C / EPSILON)) == published


@pytest.mark.slow
def test_the_published_1106_iterations_are_typical_of_the_doubled_step():
    def iterations(seed, preset):
        instance, rng = acdf_quadratic(seed=seed), np.random.default_rng([seed, 1])
        f = instance.oracles["value"]
        noisy = replace(instance, oracles={"value": lambda x: f(x) + rng.uniform(-DELTA, DELTA)})
        known = {"noise": DELTA, "rng": np.random.default_rng(seed + 1000)}
        run = iterates(acdf, noisy, 3000, known=known, preset=preset)
        return next(k for k, x in enumerate(run.points, 1) if f(x) <= EPSILON)

    doubled, printed = ([iterations(seed, preset) for seed in range(50)] for preset in ("notebook", "paper"))
    assert np.percentile(doubled, 25) < 1106 < np.percentile(doubled, 90)
    assert np.median(printed) / np.median(doubled) == pytest.approx(math.sqrt(2), rel=0.05)


def _mirror_step(z, g, a):
    """Minimize ⟨g, y − z⟩ + V_z(y) numerically, with d = ‖·‖ₐ²/(2(a − 1))."""

    def d(x):
        return np.linalg.norm(x, a) ** 2 / (2 * (a - 1))

    slope = np.array([(d(z + h) - d(z - h)) / 2e-6 for h in 1e-6 * np.eye(z.size)])
    return minimize(lambda y: (g - slope) @ y + d(y), z, jac="3-point", tol=1e-12).x


def _sphere(rng, n):
    e = rng.standard_normal(n)
    return e / np.linalg.norm(e)


def test_values_that_are_asked_at_once_give_the_same_points():
    instance, known = acdf_quadratic(), {"noise": 1e-4}
    f = instance.oracles["value"]
    pair = replace(instance, oracles={"value_pair": lambda x, y: (f(x), f(y))}, objective=f)
    at_once = iterates(acdf, pair, 20, known=known, at_once=True).points
    assert_allclose(at_once, iterates(acdf, instance, 20, known=known).points)


def test_acdf_is_algorithm_1_with_a_numerical_mirror_step():
    n, a, delta, instance = 8, 1.5, 1e-4, acdf_quadratic(n=8)
    y = z = np.linspace(-1, 2, n)  # of both signs, which the mirror step must keep
    known = {"noise": delta, "rng": np.random.default_rng(0)}
    found = iterates(acdf, replace(instance, start=y), 6, known=known, p=a).points
    f, rng, t, C = instance.oracles["value"], np.random.default_rng(0), 2e-2, math.sqrt(3) * 5 * n ** (5 / 3)
    for k in range(6):
        e, x = _sphere(rng, n), 2 / (k + 2) * z + k / (k + 2) * y
        s = (f(x + t * e) - f(x)) / t
        y, z = x - s * e, _mirror_step(z, (k + 2) / (4 * C) * n * s * e, a)
        assert_allclose(found[k], y, atol=1e-6)


def test_mirror_descent_answers_with_the_mean_before_the_last_step():
    n, instance = 8, acdf_quadratic(n=8)
    found = iterates(
        derivative_free_mirror_descent, instance, 5, known={"rng": np.random.default_rng(0)}, p=2
    ).points
    rng, xs = np.random.default_rng(0), [instance.start]
    for k in range(5):
        assert_allclose(found[k], np.mean(xs, axis=0), atol=1e-7)
        e = _sphere(rng, n)
        xs.append(xs[-1] - instance.oracles["gradient"](xs[-1]) @ e * e / 4)  # αn = 1/(4L) for C = n²


def test_the_doubled_step_without_noise_is_acds():
    instance = acdf_quadratic()
    assert_allclose(
        iterates(acdf, instance, 100, preset="notebook").points,
        iterates(acds, instance, 100).points,
        atol=1e-5,
    )


@pytest.mark.parametrize("n", [1, 2, 5, 8, 100])
@pytest.mark.parametrize("p", [1, 1.01, 1.5, 2])
def test_every_proved_constant_covers_the_sampled_moment(n, p):
    e = np.random.default_rng(0).standard_normal((2000, n))
    e /= np.linalg.norm(e, axis=1, keepdims=True)
    for preset in ("paper", "formula", "notebook", "sharp"):
        geometry, C = prox_structure(n, p, preset)
        squares = np.linalg.norm(e, geometry.q, axis=1) ** 2
        moment = squares.mean() - 3 * squares.std() / math.sqrt(len(e))  # sharp is within sampling error
        margin = 1 if n**2 == C else 4 / 3
        assert C > 0
        assert not is_proved(n, p, preset) or margin * n**2 * moment <= C * (1 + 1e-12)


def test_the_euclidean_constants_have_closed_forms():
    found = [prox_structure(10, 2, preset)[1] for preset in ("paper", "formula", "notebook", "sharp")]
    assert_allclose(found, [100, 300 * math.sqrt(3), 150 * math.sqrt(3), 400 / 3])
