import numpy as np
import pytest

from optbench_problems.collection.nonsmooth.split_nonsmooth import split_nonsmooth


def test_the_parts_add_up_and_the_cheap_one_attains_its_bound():
    problem, x = split_nonsmooth(n=6), np.linspace(-1, 1, 6)
    cheap = problem.oracles["cheap_subgradient"](x)
    np.testing.assert_allclose(
        problem.oracles["expensive_gradient"](x) + cheap, problem.oracles["subgradient"](x)
    )
    assert np.linalg.norm(cheap) == pytest.approx(problem.constants["M_cheap"])


def test_no_coordinate_move_improves_the_minimizer():
    problem = split_nonsmooth()
    f, x = problem.oracles["value"], problem.minimizer
    assert 0 < np.count_nonzero(x) < x.size
    assert all(f(x + 1e-5 * e) > f(x) for e in (*np.eye(x.size), *-np.eye(x.size)))
