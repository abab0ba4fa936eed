import numpy as np
import pytest

from optbench_problems.collection.hard.kelley_exponential import kelley_exponential


@pytest.mark.parametrize("directions", ["pairs", "greedy"])
def test_every_point_of_the_adversary_minimizes_the_model(directions):
    problem = kelley_exponential(n=5, region="ball", directions=directions)
    Z = np.array([problem.start, *map(problem.oracles["tie_break"], range(1, 130))])
    f, G = (np.array([problem.oracles[kind](z) for z in Z]) for kind in ("value", "subgradient"))
    for k in range(2, len(Z)):
        # The first two cuts make |y|, so the model's minimum is 0.
        assert (f[:k] + ((Z[k] - Z[:k]) * G[:k]).sum(axis=1)).max() == pytest.approx(0, abs=1e-15)
        assert f[: k + 1].min() == pytest.approx(problem.lower_bounds[0].bound(k + 1))
    assert np.linalg.norm(Z, axis=1).max() <= 1 + 1e-15
