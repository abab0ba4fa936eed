import math

import numpy as np
import pytest
from scipy.optimize import minimize

from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.collection.nonconvex.cosine_saddles import cosine_saddles
from optbench_problems.collection.smooth.log_sum_exp import log_sum_exp
from optbench_problems.numerics.matrices import stored
from optbench_problems.objectives.logistic_loss import LogisticLoss

PROBLEMS = {
    "logistic": lambda: logistic(m=12, n=3),
    "unit-rows": lambda: logistic(m=12, n=3, instance="unit-rows"),
    "log-sum-exp": lambda: log_sum_exp(m=5, n=3),
    "cosine-saddles": lambda: cosine_saddles(n=3),
}
every_problem = pytest.mark.parametrize("name", PROBLEMS)
STEP = 1e-5


@every_problem
def test_the_third_derivative_is_the_derivative_of_the_hessian(name):
    oracles = PROBLEMS[name]().oracles
    for x, h in np.random.default_rng(0).standard_normal((5, 2, 3)):
        change = oracles["hessian"](x + STEP * h) - oracles["hessian"](x - STEP * h)
        assert oracles["third"](x, h) == pytest.approx(change @ h / (2 * STEP), abs=1e-7)


@every_problem
@pytest.mark.parametrize("p", [2, 3])
def test_a_search_for_the_largest_derivative_stays_below_the_constant(name, p):
    problem = PROBLEMS[name]()
    third = problem.oracles["third"]

    def derivative(z):
        """A symmetric form has its norm on the diagonal, so one direction is enough."""
        x, h = z[:3], z[3:] / np.linalg.norm(z[3:])
        D = third(x, h) if p == 2 else (third(x + STEP * h, h) - third(x - STEP * h, h)) / (2 * STEP)
        return -abs(D @ h)

    starts = np.random.default_rng(0).standard_normal((3, 6))
    largest = -min(minimize(derivative, z, method="L-BFGS-B", options={"maxiter": 20}).fun for z in starts)
    assert 0.2 < largest / problem.constants[f"L{p}"] <= 1 + 1e-8


@pytest.mark.parametrize("row", [[3.0, -4.0], [3.0, -4.0, 0, 0, 0]], ids=["dense", "sparse"])
def test_equal_samples_attain_the_logistic_constants(row):
    loss, h = LogisticLoss(stored(np.array([row, row])), 0.1), np.array(row) / 5
    constants = loss.constants()
    assert -loss.third(math.log(2 + math.sqrt(3)) / 5 * h, h) @ h == pytest.approx(constants["L2"])
    assert -loss.third(STEP * h, h) @ h / STEP == pytest.approx(constants["L3"])
