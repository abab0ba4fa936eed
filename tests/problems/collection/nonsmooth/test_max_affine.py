import numpy as np
import pytest

from optbench import InputError
from optbench_problems.collection.nonsmooth.max_affine import linear_feasibility, max_affine


@pytest.mark.parametrize("constraints", [0, 3])
@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_the_least_value_on_a_grid(constraints, seed):
    problem = max_affine(n=2, constraints=constraints, seed=seed)
    grid = np.mgrid[-1:1:41j, -1:1:41j].reshape(2, -1).T
    least = min(problem.oracles["value"](x) for x in grid if problem.oracles["separate"](x) is None)
    assert problem.optimum.value - 1e-14 <= least <= problem.optimum.value + 0.1 * problem.constants["M"]
    assert problem.violation(problem.minimizer) < 1e-14


def test_the_optimum_is_certified_to_eleven_digits():
    optimum = max_affine(n=40, constraints=10).optimum
    assert optimum.kind == "certified"
    assert optimum.accuracy < 1e-11 * abs(optimum.value)


def test_solvable_inequalities_have_an_integer_solution():
    problem = linear_feasibility()
    assert problem.oracles["value"](problem.minimizer) == 0 < problem.oracles["value"](problem.start)
    assert np.array_equal(problem.minimizer, problem.minimizer.round())


def test_unsolvable_inequalities_stay_above_khachiyans_threshold():
    problem = linear_feasibility(m=20, solvable=False)
    assert problem.optimum.value + problem.optimum.accuracy >= 1 / 21
    assert problem.optimum.value >= 2 ** (1 - problem.constants["encoding_length"])


@pytest.mark.parametrize("build", [max_affine, linear_feasibility])
def test_too_large_a_program_is_refused(build):
    with pytest.raises(InputError, match="too many"):
        build(n=10**5)
