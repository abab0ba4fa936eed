import math

import numpy as np
import pytest

from optbench.contract.derived import true_constants
from optbench_problems.collection.constrained.simplex_least_squares import simplex_least_squares


def test_constants_are_the_hessians_norms_in_each_geometry():
    problem = simplex_least_squares(n=30)
    hessian = np.array([problem.oracles["gradient"](problem.minimizer + e) for e in np.eye(30)])
    entropic = true_constants(problem, own_geometry=True)
    assert problem.constants["L"] == pytest.approx(np.linalg.norm(hessian, 2))
    assert entropic["L"] == pytest.approx(np.abs(hessian).max())
    assert entropic["Theta"] == pytest.approx(math.log(30))
