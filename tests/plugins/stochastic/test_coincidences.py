"""Special cases in which a method is a simpler one, or has a closed form."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import solve_triangular

from optbench import Problem
from optbench.kit.testing import iterates
from optbench_problems.collection.learning.lasso import lasso
from optbench_problems.collection.learning.least_squares import least_squares
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.collection.quadratic.quadratic import quadratic
from optbench_stochastic.adaptive import adagrad, adam
from optbench_stochastic.coordinates import coordinate_descent, coordinate_linear_coupling
from optbench_stochastic.independent_runs import best_of_independent_runs
from optbench_stochastic.katyusha import katyusha
from optbench_stochastic.minibatch import minibatch_accelerated, minibatch_adaptive
from optbench_stochastic.sampling import indices
from optbench_stochastic.sgd import sgd
from optbench_stochastic.spider import spider
from optbench_stochastic.svrg import loopless_svrg, svrg
from optbench_stochastic.tables import sag, saga

SUM = logistic(m=9, n=3, l2=0.1)
ONE = least_squares(m=1, n=3)
EXACT = {"samples": "noisy-gradients"}


def descent(problem, h, count):
    x, prox = problem.start, problem.oracles.get("prox", lambda v, step: v)
    return np.array([x := prox(x - h * problem.oracles["gradient"](x), h) for _ in range(count)])


@pytest.mark.parametrize(
    ("method", "parameters"),
    [(sag, {}), (saga, {}), (loopless_svrg, {"probability": 0.3}), (sgd, {"decay": 0, "last": True})],
)
def test_with_one_component_it_is_gradient_descent(method, parameters):
    assert_allclose(iterates(method, ONE, 12, step=0.3, **parameters).points, descent(ONE, 0.3, 12))


def test_svrg_with_one_component_is_gradient_descent():
    path = descent(ONE, 0.3, 12)
    assert_allclose(iterates(svrg, ONE, 3, step=0.3, inner=4, anchor="last").points, path[3::4])
    assert_allclose(
        iterates(svrg, ONE, 1, step=0.3, inner=4).points[0], (ONE.start + path[:3].sum(axis=0)) / 4
    )


def test_svrg_with_one_inner_step_is_gradient_descent():
    assert_allclose(iterates(svrg, SUM, 8, step=0.3, inner=1, anchor="last").points, descent(SUM, 0.3, 8))


def test_a_random_anchor_or_answer_is_each_point_before_the_last_equally_often():
    path = np.array([ONE.start, *descent(ONE, 0.3, 3)])
    for method, count, parameters in [
        (svrg, 1, {"anchor": "random", "inner": 3}),
        (sgd, 3, {"rule": "nonconvex", "batch_size": 1}),
    ]:
        ends = [
            iterates(method, ONE, count, seed=seed, step=0.3, **parameters).points[-1] for seed in range(300)
        ]
        picked = [np.linalg.norm(path - end, axis=1).argmin() for end in ends]
        assert_allclose(np.bincount(picked) / 300, [1 / 3] * 3, atol=0.08)


def test_saga_with_one_component_is_proximal_gradient_descent():
    problem = lasso(m=1, n=4)
    assert_allclose(iterates(saga, problem, 12, step=0.3).points, descent(problem, 0.3, 12))


def test_sgd_with_the_whole_batch_averages_gradient_descent_as_its_rule_says():
    path = np.array([SUM.start, *descent(SUM, 0.3, 5)])
    for rule, averaged in [("minibatch", path[1:]), ("nonsmooth", path[:-1])]:
        assert_allclose(
            iterates(sgd, SUM, 5, rule=rule, step=0.3, batch_size=9).points[-1], averaged.mean(axis=0)
        )


def test_spider_with_one_component_is_normalized_gradient_descent():
    eta, g = 0.1 / (ONE.constants["L_max"] * np.sqrt(10)), ONE.oracles["gradient"](ONE.start)
    assert_allclose(iterates(spider, ONE, 1, epsilon=0.1, last=True).points[0], -eta * g / np.linalg.norm(g))


def test_cyclic_coordinate_descent_on_a_quadratic_is_gauss_seidel():
    problem = quadratic(n=5)
    A, x = problem.oracles["hessian"](problem.start), problem.start
    b = A @ problem.minimizer
    sweeps = [x := solve_triangular(A, b - np.triu(A, 1) @ x, lower=True) for _ in range(6)]
    assert_allclose(iterates(coordinate_descent, problem, 6).points, sweeps)


@pytest.mark.parametrize("on_line", [True, False])
@pytest.mark.parametrize("beta", [0, 0.5, 1])
def test_the_cheap_form_of_coupled_coordinates_is_the_printed_one(beta, on_line):
    L = SUM.structure["coordinate_L"]
    S, y, z, expected = (L**beta).sum(), SUM.start, SUM.start, []
    p = L**beta / S
    for k, i in zip(range(40), indices(np.random.default_rng(0), 3, p), strict=False):
        x = 2 / (k + 2) * z + k / (k + 2) * y
        g = SUM.oracles["gradient"](x)[i] * np.eye(3)[i]
        y, z = x - g / L[i], z - (k + 2) / (2 * S**2) * g / (p[i] * L[i] ** (1 - 2 * beta))
        expected.append(y)
    found = iterates(
        coordinate_linear_coupling,
        SUM,
        40,
        known={"rng": np.random.default_rng(0)},
        beta=beta,
        on_line=on_line,
    ).points
    assert_allclose(found, expected, atol=1e-12)


def test_katyusha_is_the_printed_method_once_the_penalty_is_moved_into_the_term():
    problem = logistic(m=9, n=3, l2=0.005)
    L, mu, draws = problem.constants["L_max"], 0.005, indices(np.random.default_rng(0), 9)
    tau = np.sqrt(18 * mu / (3 * L))
    alpha, y, z, w = 1 / (3 * tau * L), *[problem.start] * 3

    def part(x, i):
        return problem.oracles["component_gradient"](x, i) - mu * x

    for _ in range(3):
        whole, ys = np.mean([part(w, i) for i in range(9)], axis=0), []
        for _, i in zip(range(18), draws, strict=False):
            x = tau * z + w / 2 + (0.5 - tau) * y
            g = whole + part(x, i) - part(w, i)
            z, y = (z - alpha * g) / (1 + alpha * mu), (x - g / (3 * L)) / (1 + mu / (3 * L))
            ys.append(y)
        w = np.average(ys, axis=0, weights=(1 + alpha * mu) ** np.arange(18))
    assert_allclose(iterates(katyusha, problem, 3, known={"rng": np.random.default_rng(0)}).points[-1], w)


def test_without_noise_the_accelerated_batches_are_nesterovs_method():
    """On a linear function zₖ = −γk(k + 1)/2, and y is the mean of the zⱼ with the weights j."""
    slope = Problem(np.zeros(1), {"value": np.sum, "gradient": np.ones_like}, constants={"L": 0.25})
    k = np.arange(1, 9)
    expected = -np.cumsum(k * k * (k + 1) / 2) / (k * (k + 1) / 2)
    assert_allclose(iterates(minibatch_accelerated, slope, 8, **EXACT).points.ravel(), expected)


def test_the_adaptive_batches_accept_the_first_constant_that_is_half_the_curvature():
    bowl = Problem(np.ones(1), {"value": lambda x: 3 * x @ x, "gradient": lambda x: 6 * x})
    assert_allclose(
        iterates(minibatch_adaptive, bowl, 2, **EXACT).points.ravel(), [1 / 4, (1 / 4 + 1 / 16) / 2]
    )


def test_on_a_linear_function_the_steps_of_adagrad_and_adam_ignore_the_slope():
    slope = np.array([1e-3, -50, 0])
    problem, k = Problem(np.zeros(3), {"value": slope.dot, "gradient": lambda x: slope}), np.arange(1, 7)
    path = np.outer([0, *np.cumsum(k[:-1] ** -0.5)], -np.sign(slope))
    assert_allclose(iterates(adagrad, problem, 6, **EXACT).points, path.cumsum(axis=0) / k[:, None])
    assert_allclose(
        iterates(adam, problem, 6, **EXACT).points, np.outer(1e-3 * k, -np.sign(slope)), rtol=1e-4
    )


def test_the_best_of_several_runs_begins_with_one_run_and_only_improves():
    best = iterates(best_of_independent_runs, SUM, 12, inner="saga", steps=5).points
    assert_allclose(best[0], iterates(saga, SUM, 5, average=True).points[-1])
    values = [SUM.oracles["value"](x) for x in best]
    assert values == sorted(values, reverse=True)
    assert values[-1] < values[0]
