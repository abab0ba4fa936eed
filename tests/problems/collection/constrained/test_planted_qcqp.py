import numpy as np
import pytest
from scipy.optimize import minimize

from optbench import InputError
from optbench_problems.collection.constrained.planted_qcqp import planted_qcqp


@pytest.mark.parametrize("seed", range(3))
def test_the_planted_multipliers_solve_the_problem_and_lie_within_their_bound(seed):
    problem = planted_qcqp(seed=seed)
    h, J = problem.oracles["constraints"](problem.minimizer)
    multipliers = np.linalg.lstsq(J.T, -problem.oracles["gradient"](problem.minimizer))[0]
    assert not h.any()
    assert multipliers.min() >= 0.5
    assert multipliers.sum() <= problem.constants["multiplier_bound"]
    assert problem.oracles["lagrangian_minimizer"](multipliers) == pytest.approx(problem.minimizer, abs=1e-14)


def test_the_lagrangian_oracle_agrees_with_bfgs_and_keeps_to_the_dual_range():
    problem = planted_qcqp()
    f, constraints = problem.oracles["value"], problem.oracles["constraints"]
    for weights in problem.constants["multiplier_bound"] * np.eye(3):
        least = minimize(lambda x, w=weights: f(x) + w @ constraints(x)[0], problem.start)
        assert problem.oracles["lagrangian_minimizer"](weights) == pytest.approx(least.x, abs=1e-5)
        assert f(problem.minimizer) - least.fun <= problem.constants["dual_range"]


def test_as_many_constraints_as_variables_are_refused():
    with pytest.raises(InputError, match="fewer constraints"):
        planted_qcqp(n=3, m=3)
