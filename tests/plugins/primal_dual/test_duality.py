from itertools import islice

import numpy as np
import pytest
from scipy.optimize import brentq, linprog

import optbench
from optbench import Model, Oracle, Problem, method
from optbench_primal_dual.augmented_lagrangian import augmented_lagrangian
from optbench_primal_dual.dual_gradient import dual_gradient, dual_similar_triangles
from optbench_primal_dual.multiplier_recovery import gradient_with_multiplier_recovery
from optbench_primal_dual.penalty import penalty_method
from optbench_primal_dual.price_bisection import price_bisection
from optbench_primal_dual.sinkhorn import proximal_sinkhorn, rounded, sinkhorn
from optbench_problems.collection.constrained.optimal_transport import optimal_transport
from optbench_problems.collection.constrained.resource_allocation import resource_allocation
from optbench_problems.collection.hard.chebyshev_linear_system import chebyshev_linear_system

ENTROPY = "entropy-linear-program:m=3:n=8"


def run(solver, problem, steps, **parameters):
    model = Model({**problem.constants, **problem.structure}, start=problem.start.copy(), target=1e-6)
    return list(islice(solver(Oracle(problem.oracles), model, **parameters), steps))


def test_the_penalty_follows_its_closed_form_from_outside():
    # ½(x − 3)² + t(x − 1)₊² is least at 1 + 2/(1 + 2t).
    oracles = {
        "value": lambda x: (x[0] - 3) ** 2 / 2,
        "gradient": lambda x: x - 3,
        "constraints": lambda x: (x - 1, np.ones((1, 1))),
    }
    problem = Problem([0.0], oracles, structure={"equalities": (np.empty((0, 1)), np.empty(0))})
    excess = [step.point[0] - 1 for step in run(penalty_method, problem, 4)]
    assert excess == pytest.approx([2 / (1 + 2 * t) for t in (1, 10, 100, 1000)], rel=1e-3)


def test_the_augmented_lagrangian_is_the_proximal_point_method_on_the_dual():
    problem = chebyshev_linear_system(steps=3)
    sigma = problem.structure["equalities"][0].diagonal()
    for k, step in enumerate(run(augmented_lagrangian, problem, 5, rho=2.0, reduction=1e-10), 1):
        assert step.point == pytest.approx(problem.minimizer * (1 - (1 + 2 * sigma**2) ** -k))


def test_the_dual_gradient_answers_with_the_mean_of_landwebers_iterates():
    problem = chebyshev_linear_system(steps=3)
    sigma = problem.structure["equalities"][0].diagonal()
    iterates = [problem.minimizer * (1 - (1 - sigma**2) ** k) for k in range(6)]
    assert run(dual_gradient, problem, 6)[-1] == pytest.approx(np.mean(iterates, axis=0))


def test_dual_methods_keep_above_chebyshevs_floor():
    methods = ["dual-gradient", "dual-similar-triangles", "regularized-dual-gradient"]
    floors = optbench.compare("chebyshev-linear-system", methods, tol=0, iterations=12, jobs=1).floors
    assert floors.tested.astype(bool).tolist() == [True] * 3
    assert not floors.beaten.any()


def test_a_dual_step_that_is_too_long_is_caught():
    @method(needs=dual_gradient.needs, guarantee=dual_gradient.guarantees, handles=dual_gradient.handles)
    def reckless(oracle, model):
        yield from dual_gradient(oracle, Model(start=model.start, equalities=model.equalities, dual_L=0.2))

    summary = optbench.compare("chebyshev-linear-system", reckless, tol=0, iterations=30, jobs=1).summary
    assert summary.guarantee[0] == "violated"


def test_the_universal_form_needs_no_constant_and_converges():
    problem = chebyshev_linear_system(steps=3)
    bare = Problem(problem.start, problem.oracles, structure=problem.structure)
    last = run(dual_similar_triangles, bare, 300, universal=True)[-1]
    assert last.point == pytest.approx(problem.minimizer, abs=2e-3)


def test_the_price_halves_its_distance_to_the_one_that_clears_the_market():
    problem = resource_allocation()
    clearing = brentq(lambda p: problem.oracles["lagrangian_minimizer"](p).sum() - 5, 0, 10, xtol=1e-14)
    for k, step in enumerate(run(price_bisection, problem, 35), 1):
        assert abs(step.numbers["price"] - clearing) <= problem.constants["multiplier_bound"] / 2**k


def test_the_recovered_multipliers_are_those_of_the_upper_bounds():
    c = np.array([3.0, 0.5, 2.0])
    oracle = Oracle(gradient=lambda y: y - c, project=lambda v: np.minimum(v, 1))
    steps = gradient_with_multiplier_recovery(oracle, Model(start=np.zeros(3), L=1.0))
    assert next(islice(steps, 5, None)).normal == pytest.approx([2, 0, 1])


@pytest.mark.parametrize(
    ("problem", "methods"),
    [
        ("planted-qcqp:n=4:m=2", ["penalty-method", "augmented-lagrangian", "loaded-functional-bisection"]),
        ("planted-qcqp:n=4:m=1", ["price-bisection"]),
        ("quadratic-constraints:n=4:m=2", ["loaded-functional-bisection"]),
        ("planted-lp:n=6", ["penalty-method", "augmented-lagrangian"]),
        (
            ENTROPY,
            ["penalty-method", "augmented-lagrangian", "dual-similar-triangles", "regularized-dual-gradient"],
        ),
    ],
)
def test_the_defaults_reach_the_target(problem, methods):
    summary = optbench.compare(problem, methods, jobs=1).summary
    assert set(summary.status) == {"solved"}
    assert "violated" not in set(summary.guarantee)


def test_rounding_gives_exact_sums_and_leaves_a_feasible_plan_alone():
    rows, columns = np.array([0.25, 0.75]), np.array([0.5, 0.5])
    for X in (np.array([[0.9, 0.0], [0.1, 0.2]]), np.zeros((2, 2))):
        plan = rounded(X, rows, columns)
        assert plan.min() >= 0
        assert np.r_[plan.sum(axis=1), plan.sum(axis=0)] == pytest.approx(np.r_[rows, columns])
    assert (rounded(np.outer(rows, columns), rows, columns) == np.outer(rows, columns)).all()


def test_sinkhorn_survives_a_kernel_that_underflows():
    problem = optimal_transport(n=4)
    assert problem.violation(run(sinkhorn, problem, 5, epsilon=1e-6)[-1].point) < 1e-15


def test_proximal_steps_are_scalings_of_the_last_plan_times_the_kernel():
    problem = optimal_transport(n=4)
    C, rows, columns = problem.structure["transport"]
    X = np.outer(rows, columns)
    for step in run(proximal_sinkhorn, problem, 3, L=0.5, epsilon=1e-10):
        X = X * np.exp(-C / 0.5)
        for _ in range(200):
            X *= (rows / X.sum(axis=1))[:, None]
            X *= columns / X.sum(axis=0)
        assert step.point == pytest.approx(X.ravel())


@pytest.mark.parametrize(
    ("solver", "parameters"),
    [(sinkhorn, {}), (proximal_sinkhorn, {}), (proximal_sinkhorn, {"adaptive": True})],
)
def test_transport_is_solved_to_epsilon(solver, parameters):
    problem = optimal_transport(n=4)
    C, rows, columns = problem.structure["transport"]
    sums = np.vstack([np.kron(np.eye(4), np.ones(4)), np.kron(np.ones(4), np.eye(4))])
    exact = linprog(C.ravel(), A_eq=sums, b_eq=np.r_[rows, columns]).fun
    assert (
        -1e-12 <= C.ravel() @ run(solver, problem, 200, epsilon=0.02, **parameters)[-1].point - exact <= 0.02
    )
