from functools import cache

import numpy as np
import pytest

from barrier_runs import certifies, drive
from optbench.contract.derived import offered_oracles
from optbench.instances.measures import objective_of, violation_of
from optbench_interior_point.barrier_method import barrier_method
from optbench_interior_point.primal_dual.method import primal_dual_interior_point
from optbench_problems.collection.conic.extremal_ellipsoids import extremal_ellipsoids
from optbench_problems.collection.conic.geometric_programming import geometric_programming
from optbench_problems.collection.conic.lp import lp
from optbench_problems.collection.conic.lp_norm_approximation import lp_norm_approximation
from optbench_problems.collection.conic.lp_repeated_constraint import lp_repeated_constraint
from optbench_problems.collection.conic.planted_lp import planted_lp
from optbench_problems.collection.conic.qcqp import qcqp
from optbench_problems.collection.conic.sdp import sdp
from optbench_problems.collection.conic.separable_entropy import separable_entropy
from optbench_problems.collection.conic.socp_sum_of_norms import socp_sum_of_norms

# Each with its ν from Nesterov 2010, §4.3, plus 1 where a cap or a ball bounds the set.
CASES = {
    "lp": (lambda: lp(n=3), 12),
    "repeated": (lambda: lp_repeated_constraint(nu=5), 5),
    "planted": (lambda: planted_lp(n=7), 7 + 1),
    "qcqp": (qcqp, 2 + 1),
    "norms": (lambda: socp_sum_of_norms(n=2), 2 * 4 + 1),
    "sdp": (lambda: sdp(n=4), 4),
    "enclosing": (lambda: extremal_ellipsoids(n=2), 8 + 2 + 1 + 1),
    "fixed": (lambda: extremal_ellipsoids(n=3, kind="inscribed-fixed-centre"), 6 + 3 + 1 + 1),
    "inscribed": (lambda: extremal_ellipsoids(n=2, kind="inscribed"), 2 * 4 + 2 + 1 + 1),
    "entropy": (separable_entropy, 2 * 6 + 1),
    "geometric": (geometric_programming, 2 * 3 + 1 + 1),
    **{f"p={p}": (lambda p=p: lp_norm_approximation(n=3, m=5, p=p), 4 * 5 + 3 + 2) for p in (1, 1.4, 3)},
}


@cache
def built(name):
    return CASES[name][0]()


def optimum(problem):
    return getattr(problem.optimum, "value", problem.optimum)


@pytest.mark.parametrize(
    ("name", "kind"), [*((name, "barrier") for name in CASES), ("planted", "relaxed"), ("qcqp", "relaxed")]
)
def test_the_oracles_are_those_of_a_self_concordant_barrier(name, kind):
    problem, rng = built(name), np.random.default_rng(0)
    model, oracles = problem.structure[f"{kind}_model"](problem.start), offered_oracles(problem)
    gradient, hessian = oracles[f"{kind}_gradient"].function, oracles[f"{kind}_hessian"].function
    z, h = model.start, 1e-5
    for _ in range(10):
        solve = hessian(z).solve
        v, w = (rng.standard_normal(z.size) for _ in range(2))
        u = solve(v) / np.sqrt(v @ solve(v))  # of length 1 in the local norm
        change = (gradient(z + h * u) - gradient(z - h * u)) / (2 * h)
        assert change @ u == pytest.approx(1, abs=1e-6)
        assert change @ solve(w) == pytest.approx(w @ u, abs=1e-6 * np.sqrt(w @ solve(w)))
        third = (gradient(z + 100 * h * u) - 2 * gradient(z) + gradient(z - 100 * h * u)) @ u / (100 * h) ** 2
        assert abs(third) <= 2 + 1e-3
        assert gradient(z) @ solve(gradient(z)) <= model.nu
        z = z + 0.9 * u


@pytest.mark.parametrize("name", CASES)
def test_the_barrier_model_brackets_the_stated_optimum(name):
    problem = built(name)
    last = drive(barrier_method, problem, lambda step: step.centred and certifies(1e-7)(step)).steps[-1]
    assert last.barrier_nu == CASES[name][1]
    assert -1e-13 < objective_of(problem)(last.x) - optimum(problem) < 1e-7
    assert objective_of(problem)(problem.minimizer) == pytest.approx(optimum(problem), abs=1e-12)
    if violation := violation_of(problem):
        assert max(map(violation, (problem.start, last.x, problem.minimizer))) < 1e-13


@pytest.mark.parametrize("name", [name for name in CASES if name not in ("entropy", "geometric")])
def test_the_cone_program_has_the_same_solution(name):
    problem = built(name)
    x = drive(primal_dual_interior_point, problem, limit=16).steps[-1].x
    assert objective_of(problem)(x) == pytest.approx(optimum(problem), abs=1e-7)


@pytest.mark.parametrize("name", [name for name in CASES if name != "norms"])
def test_a_point_far_outside_is_infeasible_and_has_no_hessian(name):
    problem = built(name)
    model = problem.structure["barrier_model"](problem.start)
    assert violation_of(problem)(problem.start + 100) > 1
    assert problem.oracles["barrier_hessian"].function(model.start - 1e3 * model.c) is None


@pytest.mark.parametrize("name", ["lp", "planted", "qcqp", "geometric"])
def test_the_derivatives_of_the_inequalities_match_finite_differences(name):
    problem, rng, h = built(name), np.random.default_rng(0), 1e-6
    constraints, x, d = (
        problem.oracles["constraints"],
        problem.minimizer,
        rng.standard_normal(problem.start.size),
    )
    (g, J), (ahead, J_ahead), (behind, J_behind) = (constraints(x + s * h * d) for s in (0, 1, -1))
    weights = rng.uniform(size=g.size)
    assert g.max() == pytest.approx(0, abs=1e-12)
    np.testing.assert_allclose(J @ d, (ahead - behind) / (2 * h), atol=1e-8)
    expected = weights @ (J_ahead - J_behind) / (2 * h)
    np.testing.assert_allclose(problem.oracles["constraint_hessian"](x, weights) @ d, expected, atol=1e-8)


@pytest.mark.parametrize("name", ["planted", "qcqp"])
def test_the_relaxed_hessian_takes_a_curvature_in_kappa(name):
    problem = built(name)
    z = problem.structure["relaxed_model"](problem.start).start
    hessian, identity = problem.oracles["relaxed_hessian"].function, np.eye(z.size)
    plain, stiff = (np.linalg.inv([hessian(z, curvature).solve(e) for e in identity]) for curvature in (0, 7))
    np.testing.assert_allclose(stiff - plain, np.diag(7 * identity[-1]), atol=1e-10)
