import numpy as np
import pytest

from optbench_problems.collection.nonsmooth.holder_regression import holder_regression


@pytest.mark.parametrize("nu", [0, 0.3, 1])
def test_in_one_variable_the_constant_is_attained_across_the_minimizer(nu):
    problem = holder_regression(nu=nu, m=1, n=1)
    g, x = problem.oracles["gradient" if nu else "subgradient"], problem.minimizer
    assert abs(g(x + 0.5) - g(x - 0.5))[0] == pytest.approx(problem.constants["L_nu"], rel=1e-6)


@pytest.mark.parametrize(("nu", "extra"), [(0, {"M"}), (0.5, set()), (1, {"L"})])
def test_only_the_ends_of_the_dial_state_the_usual_constants(nu, extra):
    problem = holder_regression(nu=nu)
    assert problem.constants.keys() == {"nu", "L_nu"} | extra
    assert ("gradient" in problem.oracles) == (nu > 0)
    assert problem.oracles["value"](problem.minimizer) == 0
    assert np.linalg.norm(problem.minimizer) == pytest.approx(1)
