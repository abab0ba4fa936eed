import numpy as np
import pytest

import optbench
from optbench import InputError
from optbench_problems.collection.conic.qcqp import qcqp
from optbench_problems.collection.quadratic.quadratic import quadratic
from optbench_problems.geometry import Simplex, constrain
from optbench_problems.modifiers.recording import recorded
from toys import halving


def test_the_barrier_of_a_ball_is_recorded_and_is_infinite_outside():
    barrier = recorded(qcqp(n=2), record="barrier").measures["barrier"]
    assert barrier(np.array([0.6, 0.0])) == pytest.approx(-np.log(0.64))
    assert barrier(np.array([0.8, 0.8])) == np.inf


def test_a_problem_without_a_set_has_no_barrier_to_record():
    with pytest.raises(InputError, match="add set="):
        recorded(quadratic(n=2), record="barrier")


def test_the_gradient_norm_is_recorded_for_a_method_that_asks_for_no_gradient():
    results = optbench.compare(
        "worst-smooth-convex:n=5:record=gradient-norm", "zo-finite-difference", iterations=1
    )
    assert results.traces.gradient_norm[0] == pytest.approx(0.25)  # ∇f(0) = −(L/4)e₁
    assert list(results.summary.calls[0]) == ["value"]


def test_the_frank_wolfe_gap_is_the_best_fall_of_the_linear_model():
    problem = constrain(halving(start=np.full(2, 0.5), minimizer=None), Simplex((2,)))
    gap = recorded(problem, record="frank-wolfe-gap").measures["frank_wolfe_gap"]
    assert gap(np.array([0.75, 0.25])) == pytest.approx(0.75**2 + 0.25**2 - 0.25)
