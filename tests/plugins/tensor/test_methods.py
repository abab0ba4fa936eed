from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import optbench
from optbench import Model, Oracle, Problem, Step
from optbench_problems.collection.hard.tensor_hard_chain import tensor_hard_chain
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.collection.nonconvex.cosine_saddles import cosine_saddles
from optbench_problems.collection.smooth.log_sum_exp import log_sum_exp
from optbench_tensor import optbench_methods
from optbench_tensor.accelerated import cubic_newton_accelerated, tensor3_accelerated
from optbench_tensor.basic import tensor3_basic
from optbench_tensor.cubic_newton import cubic_newton, cubic_newton_adaptive
from optbench_tensor.gradient_regularized import gradient_regularized_newton
from optbench_tensor.monteiro_svaiter import rate_constant, tensor_monteiro_svaiter
from optbench_tensor.restarted import tensor_restarted
from optbench_tensor.superfast import superfast_second_order

METHODS = optbench_methods()
every_method = pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)


def run(method, problem, iterations, **parameters):
    R = np.inf if problem.minimizer is None else np.linalg.norm(problem.start - problem.minimizer)
    model = Model(problem.constants, start=problem.start, R=R)
    return list(islice(method(Oracle(problem.oracles), model, **parameters), iterations))


def points(steps):
    return np.array([step.point for step in steps])


def least_squares(A, b, mu=0.0):
    scale = np.maximum(np.linalg.norm(A, axis=0), 1)
    return Problem(
        np.zeros(A.shape[1]),
        {
            "value": lambda x: np.sum((A @ x - b) ** 2) / 2,
            "gradient": lambda x: (A @ x - b) @ A,
            "hessian": lambda x: A.T @ A,
            "third": lambda x, h: np.zeros_like(h),
        },
        constants={"L2": 0.0, "L3": 0.0, "mu": mu},
        properties="convex",
        minimizer=np.linalg.lstsq(A / scale, b)[0] / scale,
    )


def test_cubic_newton_shrinks_a_cube_by_its_closed_form():
    cube = Problem(
        np.ones(1),
        {
            "value": lambda x: abs(x[0]) ** 3 / 3,
            "gradient": lambda x: x * abs(x),
            "hessian": lambda x: np.diag(2 * abs(x)),
        },
        constants={"L2": 2.0},
    )
    assert points(run(cubic_newton, cube, 20)).ravel() == pytest.approx((2 - 2**0.5) ** np.arange(1, 21))


@pytest.mark.parametrize("method", [cubic_newton, cubic_newton_adaptive])
def test_cubic_methods_leave_a_maximum_and_every_saddle(method):
    assert np.cos(run(method, cosine_saddles(n=6), 40)[-1].point) == pytest.approx(-1, abs=1e-14)


@every_method
@pytest.mark.parametrize("kind", ["regular", "unscaled", "singular"])
def test_quadratics_are_solved_although_their_constants_are_zero(method, kind):
    rng = np.random.default_rng(0)
    A, b = rng.standard_normal((20, 4)), rng.standard_normal(20)
    A = {"regular": A, "unscaled": A * np.logspace(0, 5, 4), "singular": np.c_[A, A[:, 0], 0 * b]}[kind]
    problem = least_squares(A, b, mu=0.0 if kind == "singular" else 1.0)
    steps, f = run(method, problem, 60), problem.oracles["value"]
    searches = method in (cubic_newton_adaptive, gradient_regularized_newton)
    for step in steps[-1:] if searches else [steps[0], *steps]:
        assert f(step.point) == pytest.approx(f(problem.minimizer), rel=1e-13)


def test_rounding_is_not_amplified_on_a_nearly_quadratic_problem():
    A = np.random.default_rng(0).standard_normal((20, 4))
    problem = least_squares(A, A @ np.ones(4) / 3)
    problem = replace(problem, constants={"L2": 1e-25})
    assert points(run(cubic_newton_accelerated, problem, 60)) == pytest.approx(1 / 3, rel=1e-13)


@every_method
@pytest.mark.parametrize("start", [0.0, 1.0], ids=["optimal", "far"])
def test_points_may_be_matrices_and_the_start_may_be_optimal(method, start):
    problem = Problem(
        np.full((2, 2), start),
        {
            "value": lambda x: np.sum(x**2 / 2 + np.logaddexp(x, -x)),
            "gradient": lambda x: x + np.tanh(x),
            "hessian": lambda x: np.diag(2 - np.tanh(x).ravel() ** 2),
            "third": lambda x, h: -2 * np.tanh(x) * (1 - np.tanh(x) ** 2) * h**2,
        },
        constants={"mu": 1.0, "L2": 0.77, "L3": 2.0},
        minimizer=np.zeros((2, 2)),
    )
    last = [Step(problem.start), *run(method, problem, 30)][-1].point
    assert last == pytest.approx(problem.minimizer, abs=1e-3 * start)


@pytest.mark.parametrize(
    ("scheme", "exact", "parameters"),
    [
        ("basic", tensor3_basic, {}),
        ("accelerated", tensor3_accelerated, {}),
        ("monteiro-svaiter", tensor_monteiro_svaiter, {"order": 3}),
    ],
)
def test_differences_of_gradients_are_exact_on_a_quartic(scheme, exact, parameters):
    problem = tensor_hard_chain(p=3, m=4)
    expected = points(run(exact, problem, 8, **parameters))
    differenced = points(run(superfast_second_order, problem, 8, scheme=scheme, tau=1e-3))
    assert differenced == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("method", "p", "weights"),
    [
        (cubic_newton_accelerated, 2, lambda k, L: k * (k + 1) * (k + 2) / (36 * L)),
        (tensor3_accelerated, 3, lambda k, L: 5 * k * (k + 1) * (k + 2) * (k + 3) / (3024 * L)),
    ],
)
def test_weights_have_their_closed_form_and_adaptive_ones_are_larger(method, p, weights):
    problem = tensor_hard_chain(p=p, m=6)
    safe = weights(np.arange(1, 16), problem.constants[f"L{p}"])
    assert [step.numbers["A"] for step in run(method, problem, 15)] == pytest.approx(safe)
    adaptive = np.array([step.numbers["A"] for step in run(method, problem, 15, adaptive=True)])
    assert (adaptive >= safe * (1 - 1e-12)).all()
    assert adaptive[-1] > 2 * safe[-1]


def test_the_rate_constants_are_those_of_the_statement():
    assert [rate_constant(2), rate_constant(3)] == pytest.approx([114.55, 1911.47], abs=0.005)


@pytest.mark.parametrize("p", [2, 3])
def test_the_search_makes_the_weights_grow_at_the_optimal_rate(p):
    problem = tensor_hard_chain(p=p, m=8)
    scale = 2 * rate_constant(p) * problem.constants[f"L{p}"] * np.linalg.norm(problem.minimizer) ** (p - 1)
    steps = run(tensor_monteiro_svaiter, problem, 25, order=p)
    assert len(steps) == 25
    assert all(step.numbers["A"] >= k ** ((3 * p + 1) / 2) / scale for k, step in enumerate(steps, 1))


def test_the_search_stops_at_rounding_level_on_the_minimizer():
    problem = log_sum_exp(m=12, n=3)
    steps = run(tensor_monteiro_svaiter, problem, 200)
    assert len(steps) < 200
    assert steps[-1].point == pytest.approx(0, abs=1e-13)


@pytest.mark.parametrize(
    ("method", "multiple"), [(cubic_newton_adaptive, 2), (gradient_regularized_newton, 1)]
)
def test_searched_weights_stay_below_their_multiple_of_L2(method, multiple):
    problem = tensor_hard_chain(m=12)
    weights = [step.numbers["H"] for step in run(method, problem, 12, H0=1e-6)]
    assert 1e-6 < max(weights) <= multiple * problem.constants["L2"]


def test_stages_have_their_lengths_and_newton_takes_over_inside_its_region():
    problem = logistic(m=30, n=4, instance="unit-rows", l2=0.01)
    mu, L2 = problem.constants["mu"], problem.constants["L2"]
    length = (4 * 114.55 * L2 * np.linalg.norm(problem.start - problem.minimizer) / mu) ** (2 / 7)
    stages = [step.numbers["stages"] for step in run(tensor_restarted, problem, 30, newton=False)]
    assert stages.index(1) + 1 == np.ceil(length)
    steps = run(tensor_restarted, problem, 30)
    inside = [np.linalg.norm(problem.oracles["gradient"](step.point)) < mu**2 / L2 for step in steps]
    assert ["newton_steps" in step.numbers for step in steps].index(True) == inside.index(True) + 1


def verdicts(problem, methods):
    return list(optbench.compare([problem], methods, tol=0, iterations=60, jobs=1).summary.guarantee)


def test_a_weight_below_L2_is_outside_the_theorems():
    assert verdicts("log-sum-exp:m=12:n=3", ["cubic-newton:H=1"]) == ["not-applicable"]


def test_acceleration_with_a_wrong_constant_is_caught():
    def overcautious(oracle, model, *, adaptive: bool = False):
        yield from cubic_newton_accelerated(oracle, Model(start=model.start, L2=100 * model.L2))

    broken = replace(cubic_newton_accelerated, function=overcautious, name="overcautious")
    assert verdicts("log-sum-exp:m=12:n=3", [cubic_newton_accelerated, broken]) == ["held", "violated"]


def test_a_cubic_step_that_ignores_negative_curvature_is_caught():
    def convexified(oracle, model, *, H: float | None = None):
        while True:  # at a zero gradient, the convex part of the model has its minimum at h = 0
            curvature = -np.linalg.eigvalsh(oracle.hessian(model.start))[0]
            yield Step(model.start, r=0.0, negative_curvature=curvature)

    broken = replace(cubic_newton, function=convexified, name="convexified")
    results = optbench.compare(["cosine-saddles:n=1"], [broken], tol=0, iterations=100, jobs=1)
    assert list(results.summary.guarantee) == ["violated"]
