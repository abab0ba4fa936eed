import numpy as np
import pytest

import optbench
from optbench import InputError
from optbench_problems.collection.hard.tensor_hard_chain import tensor_hard_chain

every_order = pytest.mark.parametrize("p", [1, 2, 3])


@every_order
def test_the_minimizer_is_stationary_and_has_the_optimal_value(p):
    problem = tensor_hard_chain(p=p, m=7, n=9)
    assert not problem.oracles["gradient"](problem.minimizer).any()
    assert problem.oracles["value"](problem.minimizer) == pytest.approx(problem.optimum, rel=1e-15)


@every_order
def test_no_derivative_reaches_more_than_one_coordinate_further(p):
    oracles = tensor_hard_chain(p=p, m=7).oracles
    x, h = np.array([3.0, 1, 2, 0, 0, 0, 0]), np.arange(7.0) ** 2
    assert np.flatnonzero(oracles["gradient"](x)).max() == 3
    if p > 1:
        assert np.flatnonzero(oracles["hessian"](x) @ h).max() == 3
    if p == 3:
        assert np.flatnonzero(oracles["third"](x, h)).max() == 3


@every_order
def test_the_floor_is_attained_by_the_minimizer_of_a_shorter_chain(p):
    problem = tensor_hard_chain(p=p, m=7)
    for j in range(7):
        gap = problem.oracles["value"](np.maximum(j - np.arange(7.0), 0)) - problem.optimum
        assert problem.lower_bounds[0].bound(j) == pytest.approx(gap)


@every_order
@pytest.mark.parametrize("N", [1, 5, 20, 1000])
def test_the_rate_follows_from_the_floor_and_is_sharp_for_long_chains(p, N):
    reached, rate = tensor_hard_chain(p=p, m=2 * N + 1).lower_bounds
    assert rate.valid == range(N + 1)
    assert 1 - 2 / (N + 1) < rate.bound(N) / reached.bound(N) <= 1


def test_the_third_derivative_is_the_second_difference_of_the_gradient():
    oracles = tensor_hard_chain(p=3, m=4, n=6).oracles
    x, h = np.random.default_rng(0).standard_normal((2, 6))
    g = oracles["gradient"]
    assert oracles["third"](x, h) == pytest.approx(g(x + h) + g(x - h) - 2 * g(x))


@pytest.mark.parametrize(("p", "printed"), [(2, 2), (3, 6)])
def test_the_constant_holds_where_the_printed_one_fails(p, printed):
    problem = tensor_hard_chain(p=p, m=6)
    directions = [*np.random.default_rng(0).standard_normal((200, 6)), np.array([0, -1.0, 2, -1, 0, 0])]
    # Along a ray from 0, f + x₁ is a multiple of tᵖ⁺¹, and its derivative of order p has this slope.
    slopes = [
        (p + 1) * printed * (problem.oracles["value"](h) + h[0]) / np.linalg.norm(h) ** (p + 1)
        for h in directions
    ]
    assert 3 * printed < max(slopes) <= problem.constants[f"L{p}"]


@pytest.mark.parametrize(
    ("p", "methods"),
    [
        (2, ["cubic-newton-adaptive:H0=1e-3", "gradient-regularized-newton", "tensor-monteiro-svaiter"]),
        (3, ["tensor3-basic", "superfast-second-order"]),
    ],
)
def test_tensor_methods_are_bound_and_stay_above_the_floors(p, methods):
    floors = optbench.compare([f"tensor-hard-chain:p={p}:m=41"], methods, tol=0, iterations=15, jobs=1).floors
    assert len(floors) == 2 * len(methods)
    assert not floors.beaten.any()


def test_newton_steps_are_not_bound_on_the_quadratic_chain():
    results = optbench.compare(["tensor-hard-chain:p=1"], ["cubic-newton"], jobs=1)
    assert list(results.summary.iterations) == [1]
    assert results.floors.empty


def test_a_chain_longer_than_the_dimension_is_refused():
    with pytest.raises(InputError, match="raise n"):
        tensor_hard_chain(m=5, n=4)
