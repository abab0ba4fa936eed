import numpy as np
import pytest

from optbench_problems.collection.quadratic.acdf_quadratic import acdf_quadratic


def test_the_largest_eigenvalue_is_L():
    instance = acdf_quadratic(n=30)
    assert np.linalg.norm(instance.oracles["hessian"](instance.start), 2) == pytest.approx(1, abs=1e-14)


def test_the_directional_derivative_is_the_slope_of_the_values():
    instance = acdf_quadratic()
    f, (x, e) = instance.oracles["value"], np.random.default_rng(0).standard_normal((2, 10))
    assert instance.oracles["directional_derivative"](x, e) == pytest.approx((f(x + e) - f(x - e)) / 2)


def test_it_starts_where_the_authors_plot_does():
    instance = acdf_quadratic(n=1000)
    assert instance.oracles["value"](instance.start) == pytest.approx(3.36e-4, rel=0.05)
