import numpy as np
import pytest

from optbench import InputError
from optbench_problems.collection.constrained.sparse_simplex_quadratic import sparse_simplex_quadratic
from optbench_problems.collection.nonconvex.rosenbrock import rosenbrock
from optbench_problems.geometry import penalize
from optbench_problems.geometry.terms import L1Norm
from optbench_problems.modifiers import recorded


def test_the_gap_of_half_the_squared_norm_on_a_simplex_is_the_squared_norm_less_the_least_entry():
    gap = recorded(sparse_simplex_quadratic(n=3), record="frank-wolfe-gap").measures["frank_wolfe_gap"]
    assert gap(np.array([0.5, 0.3, 0.2])) == pytest.approx(0.38 - 0.2)


def test_the_gap_needs_a_linear_oracle_and_no_term():
    for problem in (rosenbrock(), penalize(sparse_simplex_quadratic(n=3), L1Norm(1.0))):
        with pytest.raises(InputError, match="needs a set with a linear oracle, and no composite term"):
            recorded(problem, record="frank-wolfe-gap")
