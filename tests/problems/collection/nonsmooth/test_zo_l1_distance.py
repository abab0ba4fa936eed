import numpy as np
import pytest

from optbench_problems.collection.nonsmooth.zo_l1_distance import zo_l1_distance


@pytest.mark.parametrize("n", [1, 5, 100])
def test_no_constant_depends_on_the_dimension(n):
    instance = zo_l1_distance(n=n)
    f, g = instance.oracles["value"](instance.start), instance.oracles["subgradient"](instance.start)
    found = [f, np.linalg.norm(instance.minimizer), np.linalg.norm(g), *map(instance.constants.get, "MD")]
    assert found == pytest.approx([0.5, 0.5, 1, 1, 2])
