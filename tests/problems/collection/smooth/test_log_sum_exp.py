import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.special import logsumexp

from optbench_problems.collection.smooth.log_sum_exp import SmoothMaximum, log_sum_exp


@pytest.mark.parametrize("gamma", [1e-8, 1e-2, 0.5, 1e4])
def test_the_origin_is_stationary_and_nothing_overflows(gamma):
    problem = log_sum_exp(gamma=gamma)
    assert problem.oracles["gradient"](problem.minimizer) == pytest.approx(0, abs=1e-15)
    assert np.isfinite(problem.oracles["hessian"](1e6 * problem.start)).all()
    assert problem.optimum.value < problem.oracles["value"](1e6 * problem.start) < math.inf


def test_the_value_is_that_of_scipy():
    A = np.random.default_rng(0).standard_normal((7, 4))
    x, b = A[0], A[:, 0]
    assert SmoothMaximum(A, b, 0.3).value(x) == pytest.approx(0.3 * logsumexp((A @ x - b) / 0.3), rel=1e-14)


def test_two_rows_attain_every_constant():
    f = SmoothMaximum(np.array([[1.0], [-1.0]]), np.zeros(2), 0.3)
    constants, one, t = f.constants(), np.ones(1), 1e-5
    assert f.hessian(0 * one).item() == pytest.approx(constants["L"])
    assert -f.third(0.3 * math.atanh(3**-0.5) * one, one).item() == pytest.approx(constants["L2"])
    assert -f.third(t * one, one).item() / t == pytest.approx(constants["L3"])


@pytest.mark.parametrize("m", [50, 2001])
def test_the_constants_cover_the_farthest_pair_of_rows(m):
    A = np.random.default_rng(0).uniform(5, 6, (m, 3))
    d = math.sqrt(4 * SmoothMaximum(A, np.zeros(m), 1.0).constants()["L"])
    assert 1 <= d / pdist(A).max() < (1 + 1e-12 if m == 50 else 1.2)
