import numpy as np
import pytest
from numpy.testing import assert_allclose

from optbench import InputError
from optbench_problems.collection.hard.worst_quadratics import worst_smooth_convex, worst_strongly_convex

CHAINS = [
    worst_smooth_convex(n=1),
    worst_smooth_convex(n=11, L=3.0),
    worst_smooth_convex(n=12, p=8),
    worst_strongly_convex(n=1),
    worst_strongly_convex(n=15, cond=30.0, L=2.0),
]


def best_with_support(problem, j):
    """Return the least gap and distance among the points whose entries beyond j are 0."""
    A, b = problem.oracles["hessian"](problem.start), -problem.oracles["gradient"](problem.start)
    x = np.zeros_like(b)
    x[:j] = np.linalg.solve(A[:j, :j], b[:j])
    return {
        "gap": problem.oracles["value"](x) - problem.optimum,
        "distance": np.linalg.norm(problem.minimizer[j:]),
    }


@pytest.mark.parametrize("problem", CHAINS)
def test_the_minimizer_the_optimum_and_the_spectrum_are_as_stated(problem):
    assert_allclose(problem.oracles["gradient"](problem.minimizer), 0, atol=1e-15)
    assert problem.oracles["value"](problem.minimizer) == pytest.approx(problem.optimum, rel=1e-14)
    spectrum = np.linalg.eigvalsh(problem.oracles["hessian"](problem.start))
    assert problem.constants.get("mu", 0) <= spectrum[0] <= spectrum[-1] <= problem.constants["L"]


@pytest.mark.parametrize("problem", CHAINS)
def test_a_gradient_reaches_exactly_one_entry_further(problem):
    for j in range(problem.start.size):
        x = np.where(np.arange(problem.start.size) < j, np.pi, 0)
        assert not problem.oracles["gradient"](x)[j + 1 :].any()


@pytest.mark.parametrize("problem", CHAINS)
def test_every_floor_is_true_throughout_its_range(problem):
    for floor in problem.lower_bounds:
        for j in floor.valid:
            assert 0 < floor.bound(j) <= best_with_support(problem, j)[floor.measure] * (1 + 1e-9)


@pytest.mark.parametrize(("problem", "index"), [(CHAINS[1], 0), (CHAINS[4], 1)])
def test_the_exact_floors_are_attained(problem, index):
    floor = problem.lower_bounds[index]
    for j in floor.valid:
        assert floor.bound(j) == pytest.approx(best_with_support(problem, j)[floor.measure], rel=1e-12)


@pytest.mark.parametrize(("N", "ratio"), [(1, 1.52), (5, 1.14), (20, 1.04), (100, 1.007)])
def test_the_theorems_floor_is_for_half_the_chain(N, ratio):
    exact, theorem, _ = worst_smooth_convex(n=2 * N + 1).lower_bounds
    assert theorem.valid == range(N + 1)
    assert exact.bound(N) / theorem.bound(N) == pytest.approx(ratio, abs=0.005)


def test_the_strongly_convex_optimum_is_that_of_the_infinite_chain():
    assert worst_strongly_convex(n=60, cond=100.0, L=100.0).optimum == pytest.approx(-10.125)


def test_a_chain_longer_than_the_dimension_is_refused():
    with pytest.raises(InputError, match="p=6"):
        worst_smooth_convex(n=5, p=6)
