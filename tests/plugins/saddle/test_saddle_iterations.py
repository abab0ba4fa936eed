import math
from itertools import islice

import numpy as np
import pytest

from optbench import Model, Oracle
from optbench_problems.collection.saddle.bilinear_saddle import bilinear_saddle
from optbench_problems.collection.saddle.quadratic_saddle import quadratic_saddle
from optbench_saddle.anchored import extra_anchored_gradient
from optbench_saddle.best_response import by_prox, by_sliding
from optbench_saddle.descent_ascent import gradient_descent_ascent
from optbench_saddle.mirror_prox import mirror_prox
from optbench_saddle.optimistic import optimistic_gradient

# On xy, with z read as x + iy, the operator is a product with −i.
XY = Oracle(bilinear_saddle(n=1).oracles, mirror=lambda z, g, step: z - step * g)
START = Model(start=np.array([1.0, 0.0]), L=1.0, mu=0.0)


def points(steps, count):
    return np.array([complex(*z) for z in islice(steps, count)])


def test_mirror_prox_averages_the_trial_points():
    trials = (1 + 1j) * 1j ** np.arange(9)
    assert points(mirror_prox(XY, START), 9) == pytest.approx(np.cumsum(trials) / np.arange(1, 10))


def test_the_last_point_of_mirror_prox_spirals_inwards_on_xy():
    expected = (1 + 1j / 2 - 1 / 4) ** np.arange(1, 31)
    assert points(mirror_prox(XY, START, average=False), 30) == pytest.approx(expected)


def test_descent_ascent_spirals_outwards_on_xy():
    assert points(gradient_descent_ascent(XY, START), 50) == pytest.approx((1 + 0.1j) ** np.arange(1, 51))


def test_the_optimistic_last_point_is_z_and_not_the_trial_point():
    z, w, expected = 1, 1, []
    for _ in range(9):
        w = z + 1j * w / 3
        expected.append(z := z + 1j * w / 3)
    assert points(optimistic_gradient(XY, START, average=False), 9) == pytest.approx(expected)


def test_the_lee_kim_rule_is_mirror_prox_on_a_linear_operator():
    game = bilinear_saddle(n=4)
    oracle, model = Oracle(game.oracles, mirror=XY.mirror), Model(start=game.start, L=1.0)
    anchored = list(islice(extra_anchored_gradient(oracle, model, rule="lee-kim"), 20))
    np.testing.assert_allclose(anchored, list(islice(mirror_prox(oracle, model), 20)), atol=1e-14)


@pytest.mark.parametrize("respond", [by_prox, by_sliding])
@pytest.mark.parametrize(("L_y", "L_yy"), [(4, 16), (16, 2), (1, 0)])
@pytest.mark.parametrize("residual", [1e-2, 1e-8, 0.0])
def test_a_response_is_as_accurate_as_it_was_asked_to_be(respond, L_y, L_yy, residual):
    game = quadratic_saddle(n=5, L_y=L_y, L_yy=L_yy)
    oracle, x = Oracle(game.oracles), np.linspace(-1, 2, 5)
    y = respond(oracle, Model(game.constants), x, np.zeros(5), residual)
    assert math.dist(oracle.gradient_h(y), oracle.gradient_y(x, y)) <= residual + 1e-12
