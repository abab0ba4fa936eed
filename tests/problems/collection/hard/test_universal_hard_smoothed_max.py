import numpy as np
import pytest

from optbench_problems.collection.hard.universal_hard_smoothed_max import universal_hard_smoothed_max


def test_in_one_variable_it_is_x_minus_a_quarter():
    assert universal_hard_smoothed_max(n=1).optimum.value == pytest.approx(-1.25)


@pytest.mark.parametrize("n", [2, 32, 512])
def test_the_minimizer_points_against_its_gradient_and_the_floor_has_the_optimal_order(n):
    problem = universal_hard_smoothed_max(n=n)
    g = problem.oracles["gradient"](problem.minimizer)
    assert problem.minimizer == pytest.approx(-g / np.linalg.norm(g), abs=1e-10)
    assert problem.optimum.accuracy < 1e-14
    [floor] = problem.lower_bounds
    assert floor.bound(n - 1) >= 1 / (2 * n**0.5)
    assert floor.bound(0) == pytest.approx(problem.oracles["value"](problem.start) - problem.optimum.value)


@pytest.mark.parametrize("scale", [1e-3, 0.1, 10])
def test_a_gradient_reveals_at_most_one_coordinate(scale):
    problem, rng = universal_hard_smoothed_max(n=20), np.random.default_rng(0)
    for j in range(20):
        for known in (-rng.uniform(size=j), rng.standard_normal(j)):
            x = np.r_[scale * known, np.zeros(20 - j)]
            assert not problem.oracles["gradient"](x)[j + 1 :].any()
