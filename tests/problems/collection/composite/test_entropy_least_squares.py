import numpy as np
import pytest

from optbench_problems.collection.composite.entropy_least_squares import entropy_least_squares


@pytest.mark.parametrize("weight", [1e-4, 0.05, 10])
def test_the_planted_point_is_fixed_by_the_mirror_step(weight):
    problem = entropy_least_squares(weight=weight)
    x = problem.minimizer
    assert problem.oracles["mirror"](x, problem.oracles["gradient"](x), 3.0) == pytest.approx(x, abs=1e-12)


def test_the_constant_in_the_one_norm_is_the_largest_entry_of_the_hessian():
    problem = entropy_least_squares(m=5, n=9)
    gradient = problem.oracles["gradient"]
    hessian = np.array([gradient(e) - gradient(0 * e) for e in np.eye(9)])
    assert problem.geometry_constants["L"] == pytest.approx(np.abs(hessian).max())
