from dataclasses import replace

import numpy as np
import pytest

import optbench
from optbench_problems.collection.nonconvex.rayleigh_stiefel import rayleigh_stiefel
from optbench_problems.collection.quadratic.quadratic import quadratic

DESCENT, CONJUGATE = "riemannian-gradient-descent", "riemannian-conjugate-gradient"
BOWL = quadratic(n=20, cond=4)
FLAT = replace(
    BOWL,
    oracles={**BOWL.oracles, "tangent": lambda x, v: v, "retract": np.add},
    constants={**BOWL.constants, "L_retraction": 1.0},
)


def run(problem, method, **settings):
    return optbench.compare([problem], [method], timeout=600, jobs=1, **settings)


@pytest.mark.parametrize(
    ("riemannian", "euclidean"),
    [
        (DESCENT, "gradient-descent"),
        (f"{DESCENT}:rule=armijo", "gradient-descent:rule=armijo"),
        (CONJUGATE, "conjugate-gradient"),
    ],
)
def test_in_flat_space_it_is_the_euclidean_method(riemannian, euclidean):
    ours, theirs = (run(FLAT, name, tol=0, iterations=8).traces.gap for name in (riemannian, euclidean))
    np.testing.assert_allclose(ours, theirs, rtol=1e-7)


def test_momentum_on_the_sphere_is_carried_by_projection():
    problem, a = rayleigh_stiefel(n=5, m=1), np.linspace(1, 10, 5)
    x, d = problem.start[:, 0], np.zeros(5)
    for _ in range(6):
        d = 0.8 * (d - (x @ d) * x) + 0.1 * (a * x - (x @ (a * x)) * x)
        x = (x - d) / np.linalg.norm(x - d)
    summary = run(problem, f"{DESCENT}:step=0.9:momentum=0.8", iterations=6).summary
    assert summary.value[0] == pytest.approx(x @ (a * x) / 2, rel=1e-12)
    assert summary.guarantee[0] == "not-applicable"


@pytest.mark.parametrize("m", [1, 3])
def test_every_method_reaches_the_eigenvalues_on_the_manifold_and_conjugate_gradients_first(m):
    methods = [CONJUGATE, f"{DESCENT}:momentum=0.8", f"{DESCENT}:rule=armijo", DESCENT]
    results = optbench.compare(f"rayleigh-stiefel:m={m}", methods, tol=1e-13, timeout=600, jobs=1)
    assert set(results.summary.status) == {"solved"}
    assert "violated" not in set(results.summary.guarantee)
    assert results.traces.violation.max() < 1e-14
    steps = results.summary.set_index("method").iterations
    assert steps[CONJUGATE] < steps[methods[1]] < steps[DESCENT] / 2


@pytest.mark.parametrize("method", [CONJUGATE, f"{DESCENT}:rule=armijo"])
def test_a_search_ends_at_rounding_level(method):
    summary = run("rayleigh-stiefel:n=8:m=2", method, tol=0, iterations=2000).summary
    assert (summary.status[0], summary.guarantee[0]) == ("stopped", "held")
    assert summary.error[0] < 1e-13


def test_a_step_that_is_too_long_for_the_curvature_is_caught():
    problem = replace(rayleigh_stiefel(n=8, m=1), constants={"L_retraction": 4.0})  # the truth is 9
    assert run(problem, DESCENT, tol=0, iterations=30).summary.guarantee[0] == "violated"


def test_momentum_with_a_search_is_declined():
    assert run("rayleigh-stiefel", f"{DESCENT}:rule=armijo:momentum=0.5").summary.status[0] == "skipped"
