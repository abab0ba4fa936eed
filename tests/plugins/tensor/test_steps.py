import numpy as np
import pytest
from numpy.linalg import norm
from scipy.optimize import minimize

from optbench import Model, Oracle
from optbench_problems.collection.hard.tensor_hard_chain import tensor_hard_chain
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.collection.smooth.log_sum_exp import log_sum_exp
from optbench_tensor.steps import QuarticStep, expand, tensor_step

PROBLEMS = {
    "chain": lambda p: tensor_hard_chain(p=p, m=5),
    "log-sum-exp": lambda p: log_sum_exp(m=12, n=5),
    "logistic": lambda p: logistic(m=30, n=5),
}


def steps_from_random_points(name, p):
    problem = PROBLEMS[name](p)
    oracle = Oracle(problem.oracles)
    step = tensor_step(oracle, Model(problem.constants), p)
    return oracle, step, [expand(oracle, x) for x in np.random.default_rng(0).standard_normal((6, 5))]


@pytest.mark.parametrize("shift", [0, 0.3])
@pytest.mark.parametrize(("p", "c", "K"), [(2, (2 / 3) ** (1 / 2), 1.5), (3, (5 / 7) ** (1 / 3), 1.4)])
@pytest.mark.parametrize("name", PROBLEMS)
def test_steps_obey_the_two_inequalities_behind_the_theorems(name, p, c, K, shift):
    _, step, models = steps_from_random_points(name, p)
    for at in models:
        T = step(at, shift)
        gradient = T.gradient + shift * T.h
        assert T.verified
        assert -gradient @ T.h >= c * (norm(gradient) ** (p + 1) / step.L) ** (1 / p)
        assert norm(gradient) <= K * step.L * norm(T.h) ** p


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_inner_loop_converges_to_the_minimizer_of_the_third_order_model(name):
    oracle, step, models = steps_from_random_points(name, 3)
    never_accepted = QuarticStep(np.zeros_like, step.L, step.third)
    for at in models[:2]:

        def omega(h, at=at):
            cubic = oracle.third(at.x, h) @ h / 6
            return at.g @ h + h @ oracle.hessian(at.x) @ h / 2 + cubic + step.L / 4 * (h @ h) ** 2

        reference = minimize(omega, np.zeros(5), method="BFGS", jac="3-point", tol=1e-10)
        assert never_accepted(at).h == pytest.approx(reference.x, abs=1e-6)


def test_a_step_that_cannot_pass_its_test_says_so():
    oracle, step, models = steps_from_random_points("logistic", 3)
    assert not QuarticStep(oracle.gradient, step.L, step.third, error=100)(models[0]).verified
