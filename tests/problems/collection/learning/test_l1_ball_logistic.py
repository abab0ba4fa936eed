import numpy as np
import pytest

from optbench_problems.collection.learning.l1_ball_logistic import l1_ball_logistic
from public_data import data_file, needs_data


@needs_data
@pytest.mark.parametrize(
    ("name", "radius", "optimum", "nonzeros"),
    [("heart_scale", 2, 0.452972115020, 6), ("a1a", 5, 0.398196583905, 10)],
)
def test_public_data_have_the_known_optimum(name, radius, optimum, nonzeros):
    problem = l1_ball_logistic(data=str(data_file(f"libsvm/{name}")), radius=radius)
    assert problem.optimum.value == pytest.approx(optimum, abs=1e-12)
    assert np.count_nonzero(problem.minimizer) == nonzeros


@pytest.mark.parametrize("radius", [0.01, 2, 1000])
def test_the_optimum_is_that_of_an_independent_solver(radius):
    from scipy.optimize import LinearConstraint, minimize

    problem, split = l1_ball_logistic(m=60, n=4, radius=radius), np.hstack([np.eye(4), -np.eye(4)])
    found = minimize(
        lambda u: problem.oracles["value"](split @ u),
        np.zeros(8),
        method="SLSQP",
        bounds=[(0, None)] * 8,
        constraints=LinearConstraint(np.ones(8), ub=radius),
        tol=1e-14,
    )
    assert problem.optimum.value == pytest.approx(found.fun, abs=1e-9)
    assert problem.optimum.accuracy < 1e-11


def test_slopes_variance_and_curvature_are_those_of_the_components():
    problem = l1_ball_logistic(m=30, n=4, radius=3)
    x, A = problem.start, problem.structure["rows"]
    components = np.array([problem.oracles["batch_gradient"].function(x, [i]) for i in range(30)])
    assert problem.oracles["batch_slopes"].function(x, range(30))[:, None] * A == pytest.approx(components)
    assert components.var(axis=0).sum() <= problem.constants["sigma"] ** 2
    # The curvature is largest at 0, along a diameter.
    largest = 6**2 * problem.oracles["hessian"](np.zeros(4)).diagonal().max()
    assert largest <= problem.constants["curvature"] == pytest.approx(largest)
