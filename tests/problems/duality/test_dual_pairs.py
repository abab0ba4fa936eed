import numpy as np
import pytest

import optbench
from optbench import InputError
from optbench_problems.collection.constrained.entropy_linear_program import entropy_linear_program
from optbench_problems.collection.constrained.planted_qcqp import planted_qcqp
from optbench_problems.collection.constrained.resource_allocation import resource_allocation
from optbench_problems.collection.hard.chebyshev_linear_system import chebyshev_linear_system
from optbench_problems.collection.hard.klee_minty import klee_minty
from optbench_problems.collection.learning.lasso import lasso
from optbench_problems.collection.smooth.ridge_and_entropy_duals import ridge_and_entropy_duals


def least(problem):
    x = problem.minimizer
    return problem.oracles["value"](x) + (problem.composite(x) if problem.composite else 0)


@pytest.mark.parametrize(
    ("build", "dual", "parameters"),
    [
        (entropy_linear_program, "dual", {}),
        (resource_allocation, "dual", {}),
        (resource_allocation, "producers", {"demand": 0.1}),
        (ridge_and_entropy_duals, "dual", {"weight": 3.0}),
        (ridge_and_entropy_duals, "dual", {"weight": 3.0, "regularizer": "entropy"}),
    ],
)
def test_the_planted_solutions_close_the_duality_gap(build, dual, parameters):
    assert least(build(form="primal", **parameters)) == pytest.approx(-least(build(form=dual, **parameters)))


@pytest.mark.parametrize(
    "problem",
    [
        "entropy-linear-program:m=3:n=8:form=dual",
        "resource-allocation:form=dual",
        "chebyshev-linear-system:steps=4:form=least-squares",
        "ridge-and-entropy-duals:m=4:n=6:weight=3:form=primal,dual",
        "ridge-and-entropy-duals:m=4:n=6:weight=3:form=primal:regularizer=entropy",
    ],
)
def test_the_other_forms_are_what_they_say(problem):
    optbench.check(problem)


@pytest.mark.parametrize("build", [entropy_linear_program, chebyshev_linear_system, planted_qcqp])
def test_the_stated_multipliers_are_those_of_the_optimality_conditions(build):
    problem = build()
    x = problem.minimizer
    J = np.vstack([problem.oracles["constraints"](x)[1], problem.structure["equalities"][0]])
    multipliers = np.linalg.lstsq(J.T, -problem.oracles["gradient"](x))[0]
    assert np.linalg.norm(multipliers) == pytest.approx(problem.constants["multiplier_norm"])
    assert problem.oracles["lagrangian_minimizer"](multipliers) == pytest.approx(x)


@pytest.mark.parametrize("steps", [3, 10])
def test_the_best_krylov_point_attains_chebyshevs_floor(steps):
    A, b = chebyshev_linear_system(steps=steps).structure["equalities"]
    krylov = b[:, None] * A.diagonal()[:, None] ** (2 * np.arange(1, steps + 1))
    assert np.linalg.norm(krylov @ np.linalg.lstsq(krylov, b)[0] - b) == pytest.approx(1 / (2 * steps + 1))


@pytest.mark.parametrize(
    ("form", "regularizer"), [("primal", "ridge"), ("dual", "ridge"), ("dual", "entropy")]
)
def test_partial_derivatives_and_their_constants(form, regularizer):
    problem = ridge_and_entropy_duals(m=4, n=6, weight=3.0, form=form, regularizer=regularizer)
    x, partial = problem.minimizer + 0.1, problem.oracles["partial_derivative"]
    for i, unit in enumerate(np.eye(x.size)):
        assert partial(x, i) == pytest.approx(problem.oracles["gradient"](x)[i])
        assert partial(x + unit, i) - partial(x, i) <= problem.structure["coordinate_L"][i] * (1 + 1e-12)


@pytest.mark.parametrize(("m", "n"), [(8, 5), (5, 8)])
def test_the_prox_of_the_lassos_loss_is_stationary(m, n):
    problem, v = lasso(m=m, n=n, nonzeros=2), np.arange(n) - 2.0
    for step in (0.5, 30.0):
        x = problem.structure["splitting"][0].prox(v, step)
        assert x + step * problem.oracles["gradient"](x) == pytest.approx(v)


def test_parameters_without_a_meaning_are_refused():
    with pytest.raises(InputError, match="m < n"):
        entropy_linear_program(m=5, n=5)
    with pytest.raises(InputError, match="instance=cube"):
        klee_minty(p=3, instance="beale")
