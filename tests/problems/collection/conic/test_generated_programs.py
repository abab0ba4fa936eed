import numpy as np
import pytest
from scipy.optimize import linprog, minimize

from optbench import InputError
from optbench_problems.collection.conic.lp import lp
from optbench_problems.collection.conic.lp_norm_approximation import lp_norm_approximation
from optbench_problems.collection.conic.planted_lp import planted_lp
from optbench_problems.collection.conic.sdp import sdp


@pytest.mark.parametrize("seed", range(4))
def test_an_unbounded_draw_is_replaced(seed):
    faces = lp(n=3, m=6, seed=seed).structure["polytope"]
    # The polytope is bounded if positive multiples of the normals add up to 0.
    assert linprog(np.zeros(6), A_eq=faces.A.T, b_eq=np.zeros(3), bounds=(1, None)).success


def test_a_change_of_variables_keeps_the_program():
    plain, changed = lp(n=4), lp(n=4, cond=1e4)
    T = np.linalg.lstsq(plain.structure["polytope"].A, changed.structure["polytope"].A)[0]
    assert np.linalg.cond(T) == pytest.approx(1e4)
    np.testing.assert_allclose(T @ changed.minimizer, plain.minimizer)
    assert changed.optimum.value == pytest.approx(plain.optimum.value)


def test_a_head_start_leaves_the_rest_of_the_slack_at_each_face_of_the_optimal_vertex():
    problem = lp(n=4, head_start=0.999)
    faces, f = problem.structure["polytope"], problem.oracles["value"]
    np.testing.assert_allclose(np.sort(faces.b - faces.A @ problem.start)[:4], 0.001)
    assert f(problem.start) == pytest.approx(0.999 * problem.optimum.value)


def test_the_planted_vertex_is_the_one_that_the_simplex_method_finds():
    problem = planted_lp()
    A, b = problem.structure["equalities"]
    assert A.shape == (20, 50)
    found = linprog(problem.oracles["gradient"](problem.start), A_eq=A, b_eq=b)
    np.testing.assert_allclose(problem.minimizer, found.x, atol=1e-9)


def test_the_semidefinite_program_starts_at_its_centre():
    problem = sdp()
    z = problem.start.ravel()
    gradient, hessian = (problem.oracles[f"barrier_{kind}"].function(z) for kind in ("gradient", "hessian"))
    assert abs(hessian.solve(gradient)).max() < 1e-14


@pytest.mark.parametrize("p", [1.0, 1.01, 1.5, 2.0, np.pi])
@pytest.mark.parametrize(("n", "m"), [(5, 20), (6, 7), (4, 2)])
def test_the_minimum_of_a_power_sum_is_certified_to_eleven_digits(n, m, p):
    problem = lp_norm_approximation(n=n, m=m, p=p)
    assert problem.optimum.accuracy < 1e-11 * problem.oracles["value"](problem.start)
    assert ("cone_program" in problem.structure) == (p not in (1.01, np.pi))


def test_a_quasi_newton_method_finds_the_same_minimum_on_a_side_of_the_box():
    problem = lp_norm_approximation(n=6, m=7, p=2.5)
    f, g = problem.oracles["value"], problem.oracles["gradient"]
    found = minimize(f, problem.start, jac=g, bounds=[(-1, 1)] * 6, tol=1e-15)
    assert abs(found.x).max() == 1
    assert problem.optimum.value == pytest.approx(found.fun, rel=1e-11)


@pytest.mark.parametrize("p", [1.0, 1.3, 1.9])
def test_the_holder_constant_holds_and_is_attained_by_one_term(p):
    rng = np.random.default_rng(0)
    for problem, least in [
        (lp_norm_approximation(p=p), 0),
        (lp_norm_approximation(n=1, m=1, p=p, seed=2), 0.98),
    ]:
        g = problem.oracles["gradient" if p > 1 else "subgradient"]
        pairs = rng.uniform(-3, 3, (300, 2, problem.start.size))
        ratio = max(np.linalg.norm(g(x) - g(y)) / np.linalg.norm(x - y) ** (p - 1) for x, y in pairs)
        assert least <= ratio / problem.constants["L_nu"] <= 1


@pytest.mark.parametrize(
    ("build", "parameters", "message"),
    [
        (lp, {"n": 5, "m": 9}, "m ≥ 2n"),
        (lp, {"relax": True}, "only with data="),
        (lp, {"n": 5, "data": "a.mps"}, "generated instance"),
        (sdp, {"n": 3, "rank": 3}, "rank < n"),
        (sdp, {"n": 3, "m": 6}, "m < n"),
        (planted_lp, {"n": 4, "m": 4}, "m < n"),
    ],
)
def test_sizes_that_do_not_fit_are_refused(build, parameters, message):
    with pytest.raises(InputError, match=message):
        build(**parameters)
