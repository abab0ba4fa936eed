import pytest

import optbench


def test_largest_derivative_is_the_worst_over_the_curvatures():
    # Three steps of 1/L leave the derivative λ(1 − λ)³, which among 1/16, 1/8, …, 1 is largest at λ = 1/4.
    results = optbench.compare(["diagonal-quadratic:n=5:cond=16"], ["gradient-descent"], iterations=3, jobs=1)
    assert results.traces.largest_derivative.iloc[-1] == pytest.approx(27 / 256)
