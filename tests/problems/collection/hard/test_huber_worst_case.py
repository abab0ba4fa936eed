import numpy as np
import pytest

import optbench
from optbench_problems.collection.hard.huber_worst_case import huber_worst_case


@pytest.mark.parametrize("N", [1, 5, 50])
@pytest.mark.parametrize(("parameters", "scale"), [("", 1), (":L=3:R=2:n=5", 12)])
def test_gradient_descent_ends_exactly_at_its_bound(N, parameters, scale):
    results = optbench.compare(
        [f"huber-worst-case{parameters}"], ["gradient-descent"], tol=0, iterations=N, jobs=1
    )
    assert results.summary.gap.item() == pytest.approx(scale / (4 * N + 2), rel=1e-13)


def test_the_two_pieces_meet():
    problem, t = huber_worst_case(horizon=2), 1 / 5
    for x in (t * (1 - 1e-12), t * (1 + 1e-12)):
        assert problem.oracles["value"](np.array([x])) == pytest.approx(t**2 / 2)
        assert problem.oracles["gradient"](np.array([x])) == pytest.approx(t)
