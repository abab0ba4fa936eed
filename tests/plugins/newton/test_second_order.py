from dataclasses import replace

import numpy as np
import pytest

import optbench
from optbench import Oracle, Problem
from optbench.kit.testing import iterates
from optbench_newton.damped import damped_newton
from optbench_newton.gradient_then_newton import gradient_then_newton
from optbench_newton.hessian_free import hessian_free_newton
from optbench_newton.linear_systems import ShiftedSolve, eigen_solve, ldl_solve
from optbench_newton.negative_curvature import negative_curvature_descent
from optbench_newton.newton import newton
from optbench_newton.products import hessian_product
from optbench_newton.trust_region import steihaug_step
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.collection.nonconvex.cosine_saddles import cosine_saddles
from optbench_problems.collection.smooth.flat_power import flat_power
from optbench_problems.collection.smooth.linear_minus_log import linear_minus_log
from optbench_problems.collection.smooth.newton_divergence import newton_divergence

LOSS = logistic(m=40, n=6, l2=0.01)


def cubic(L2):
    """x²/2 − |x|³/6, on which Newton's local bound is attained. Its true L₂ is 1."""
    oracles = {
        "value": lambda x: x[0] ** 2 / 2 - abs(x[0]) ** 3 / 6,
        "gradient": lambda x: x - x * abs(x) / 2,
        "hessian": lambda x: np.diag(1 - abs(x)),
    }
    return Problem(np.array([0.6]), oracles, constants={"L2": L2, "mu_star": 1.0}, minimizer=np.zeros(1))


def test_the_local_bound_of_pure_newton_is_attained(judged):
    row = judged(cubic(1.0), "newton:variant=pure", tol=0, iterations=10)
    assert (row.guarantee, row.tightness) == ("held", pytest.approx(1, abs=1e-6))
    assert judged(cubic(0.999), "newton:variant=pure", tol=0, iterations=10).guarantee == "violated"


def test_pure_newton_cubes_its_distance_where_a_search_converges(judged):
    t = iterates(newton, newton_divergence(), 3, variant="pure").path[:, 0]
    np.testing.assert_allclose(t[1:], -(t[:-1] ** 3))
    assert judged("newton-divergence", "newton:variant=pure").status == "diverged"
    assert judged("newton-divergence", "newton").status == "solved"


def test_a_singular_minimum_makes_newton_linear():
    np.testing.assert_allclose(iterates(newton, flat_power(p=4), 9).path[:, 0], (2 / 3) ** np.arange(10))


@pytest.mark.parametrize("variant", ["shift", "eigen", "ldl"])
def test_an_indefinite_hessian_is_mended(judged, variant):
    row = judged("rosenbrock:instance=indefinite", f"newton:variant={variant}", tol=1e-14, iterations=20)
    assert (row.status, row.guarantee) == ("solved", "held")


def test_the_shift_doubles_until_it_suffices_and_starts_from_half_of_that_next_time():
    solve, g = ShiftedSolve(), np.ones(2)
    np.testing.assert_allclose(solve(np.diag([1.0, -1.0]), g), [1 / 2.024, 1 / 0.024])
    np.testing.assert_allclose(solve(np.diag([1.0, 2.0]), g), [1, 1 / 2])
    np.testing.assert_allclose(solve(np.diag([1.0, -0.1]), g), [1 / 1.512, 1 / 0.412])


@pytest.mark.parametrize("solve", [eigen_solve, ldl_solve])
def test_raised_eigenvalues_give_a_definite_matrix_even_with_two_by_two_pivots(solve):
    B = np.random.default_rng(1).normal(size=(6, 6))
    H = B + B.T - 2 * np.diag(B.diagonal())
    inverse = np.array([solve(H, e) for e in np.eye(6)])
    np.testing.assert_allclose(inverse, inverse.T, atol=1e-6)
    assert np.linalg.eigvalsh(inverse)[0] > 1e-3
    # The change is positive semidefinite, and its rank is the number of negative eigenvalues.
    change = np.linalg.eigvalsh(np.linalg.inv(inverse) - H)
    assert change[0] > -1e-6
    assert (change > 1e-6).sum() == (np.linalg.eigvalsh(H) < 0).sum()


@pytest.mark.parametrize(("epsilon", "steps"), [(1e-2, 12), (1e-6, 35)])
def test_the_damped_phase_has_the_known_length(epsilon, steps):
    lam = abs(1 - epsilon * iterates(damped_newton, linear_minus_log(epsilon=epsilon), 40).path[:, 0])
    assert np.argmax(lam < 0.25) == steps
    np.testing.assert_allclose(lam[steps + 1], lam[steps] ** 2)


def test_a_damped_step_attains_its_decrease_towards_the_boundary(judged):
    # From x = 1 with ε = 5, λ = 4 and the step lands on the minimizer 1/5: f falls by exactly 4 − ln 5.
    assert judged("linear-minus-log:epsilon=5", "damped-newton", tol=1e-14).iterations == 1

    def timid(oracle, model, *, M_f=2.0, beta=0.25):
        for step in damped_newton(oracle, model, M_f=M_f * 1.01, beta=beta):
            yield optbench.Step(step.point, decrement=step.numbers["decrement"] / 1.01)

    broken = replace(damped_newton, function=timid, name="timid")
    assert judged("linear-minus-log:epsilon=5", broken, iterations=1).guarantee == "violated"


def test_damped_newton_scales_with_its_constant_and_claims_nothing_for_too_small_a_one(judged):
    problem = linear_minus_log()
    oracles = {kind: lambda *x, f=f: f(*x) / 25 for kind, f in problem.oracles.items()}
    np.testing.assert_allclose(
        iterates(damped_newton, replace(problem, oracles=oracles), 14, M_f=10).path,
        iterates(damped_newton, problem, 14).path,
    )
    assert judged("linear-minus-log", "damped-newton:M_f=1.9", iterations=3).guarantee == "not-applicable"


@pytest.mark.parametrize(("kind", "error"), [("forward", 1e-6), ("central", 1e-9)])
def test_differences_have_their_order_of_accuracy_for_a_vector_of_any_length(kind, error):
    oracle, x, v = Oracle(LOSS.oracles), np.linspace(-1, 1, 6), 1e-9 * np.arange(6.0)
    exact, found = oracle.hvp(x, v), hessian_product(oracle, x, oracle.gradient(x), kind)(v)
    assert np.linalg.norm(found - exact) < error * np.linalg.norm(exact)


@pytest.mark.parametrize(("forcing", "power"), [("linear", 0), ("superlinear", 0.5), ("quadratic", 1)])
def test_each_inexact_step_meets_its_forcing_term(forcing, power):
    x = iterates(hessian_free_newton, LOSS, 4, forcing=forcing).path
    for point, d in zip(x, np.diff(x, axis=0), strict=False):
        length = np.linalg.norm(g := LOSS.oracles["gradient"](point))
        assert np.linalg.norm(LOSS.oracles["hvp"](point, d) + g) <= min(0.5, length**power) * length


def test_hessian_free_newton_takes_the_antigradient_where_the_curvature_is_negative():
    problem = replace(cosine_saddles(n=2), start=np.array([0.1, 0.2]))
    np.testing.assert_allclose(
        iterates(hessian_free_newton, problem, 1).path[1], problem.start + np.sin(problem.start)
    )


@pytest.mark.parametrize("radius", [1e-5, 1e-3, 10])
@pytest.mark.parametrize("lowest", [-1, 0, 0.1])
def test_steihaugs_step_predicts_its_model_and_beats_the_cauchy_point(lowest, radius):
    h, g = np.linspace(lowest, 3, 7), np.full(7, 1e-4)
    s, predicted, on_boundary = steihaug_step(lambda v: h * v, g, radius)
    assert predicted == pytest.approx(-g @ s - s @ (h * s) / 2, rel=1e-9, abs=0)
    assert predicted >= np.linalg.norm(g) * min(radius, np.linalg.norm(g) / 3) / 2
    assert np.linalg.norm(s) == pytest.approx(radius) if on_boundary else np.linalg.norm(s) < radius
    assert on_boundary or lowest > 0


@pytest.mark.parametrize("curvature", ["hessian", "hvp", "forward", "central"])
def test_negative_curvature_leads_from_a_maximum_to_the_minimum(curvature):
    x = iterates(negative_curvature_descent, cosine_saddles(), 1000, epsilon=0.01, curvature=curvature).path
    assert len(x) < 1000
    assert np.linalg.norm(x[1]) == pytest.approx(0.2 if curvature == "hessian" else 0.1)
    np.testing.assert_allclose(np.cos(x[-1]), -1, atol=1e-4)


def test_the_krylov_search_finds_one_faint_negative_eigenvalue_among_many():
    h = np.r_[-0.0101, np.linspace(0, 1, 999)]
    oracles = {"value": lambda x: x @ (h * x) / 2, "gradient": lambda x: h * x, "hvp": lambda x, v: h * v}
    problem = Problem(np.zeros(1000), oracles, constants={"L": 1.0, "L2": 1.0})
    _, x = iterates(negative_curvature_descent, problem, 1, delta=0.01, curvature="hvp").path
    assert x @ (h * x) <= -0.005 * (x @ x) < 0


def test_the_switch_to_newton_waits_for_a_small_gradient():
    x, gradient = iterates(gradient_then_newton, LOSS, 300).path, LOSS.oracles["gradient"]
    g = np.array([*map(gradient, x)])
    lengths = np.linalg.norm(g, axis=1)
    first = np.argmax(np.abs(x[1:] - x[:-1] + g[:-1] / LOSS.constants["L"]).max(axis=1) > 1e-12)
    assert first % 3 == 0
    assert lengths[first] <= 1e-2
    assert lengths[first + 1] <= lengths[first] ** 1.5
    # Below about 1e-11, the power 3/2 asks for less than the rounding of the gradient.
    assert lengths[first + 4] < 1e-11
