"""An example worked by hand. The cost to the target, on bowls of dimension 1 to 4:

| | a | b | c | d |
| 1 | 10 | 10 | 40 | 5 |
| 2 | 20 | 10 | diverged | 10 |
| 3 | 90 | failed | 30 | skipped |
| 4 | stalled | stalled | stalled | stalled |
"""

import math

import numpy as np
import pytest

from optbench import Optimum
from optbench.analysis.profiles import Efforts, steps, tolerances
from optbench.analysis.ranking import rank_methods
from scripted import bowl, clairvoyant, runs_of, spender

INF = math.inf


@pytest.fixture(scope="module")
def rankings():
    methods = [
        spender("a", 10, 20, 90, "stall"),
        spender("b", 10, 10, "fail", "stall"),
        spender("c", 40, "diverge", 30, "stall"),
        spender("d", 5, 10, "skip", "stall"),
        clairvoyant,
    ]
    return rank_methods(runs_of({f"p{n}": bowl(n) for n in (1, 2, 3, 4)}, methods, budget=100))


def corners(figures):
    return [dict(zip(*steps(column), strict=True)) for column in figures.T]


def test_the_performance_profile_counts_ties_for_both_and_failures_for_none(rankings):
    assert corners(Efforts.of(rankings, "cost").ratios()) == [
        {2: 2 / 4, 3: 3 / 4},
        {1: 1 / 4, 2: 2 / 4},
        {1: 1 / 4, 8: 2 / 4},
        {1: 2 / 4},
    ]


def test_the_data_profile_is_in_units_of_the_dimension_plus_one(rankings):
    a, _, c, _ = corners(Efforts.of(rankings, "cost").budgets())
    assert (a, c) == ({10 / 2: 1 / 4, 20 / 3: 2 / 4, 90 / 4: 3 / 4}, {30 / 4: 1 / 4, 40 / 2: 2 / 4})


def test_the_mean_counts_an_unsolved_problem_as_twice_the_budget_and_is_nan_after_a_skip(rankings):
    efforts = Efforts.of(rankings, "cost")
    products = np.array([20 * 30 * 100 * 210, 20 * 20 * 210 * 210, 50 * 210 * 40 * 210, np.nan])
    assert efforts.means() == pytest.approx(products**0.25 - 10, nan_ok=True)
    assert [efforts.methods[column] for column in efforts.order()] == ["a", "b", "c", "d"]


def test_a_looser_tolerance_takes_the_first_crossing_unless_the_run_diverged_or_failed(rankings):
    assert Efforts.of(rankings, "cost", 1e-2).spent.tolist() == [
        [1, 1, 1, 1],
        [1, 1, INF, 1],
        [1, INF, 1, INF],
        [1, 1, 1, 1],
    ]


def test_a_method_of_unknown_cost_is_compared_by_time_alone(rankings):
    by_cost, by_time = Efforts.of(rankings, "cost"), Efforts.of(rankings, "time")
    assert (by_cost.methods, by_cost.unknown_cost) == (["a", "b", "c", "d"], ["clairvoyant"])
    solved = dict(zip(by_time.methods, np.isfinite(by_time.spent).sum(axis=0), strict=True))
    assert solved == {"a": 3, "b": 2, "c": 2, "d": 2, "clairvoyant": 4}


@pytest.mark.parametrize(
    ("options", "accuracy", "offered"),
    [
        ({}, 0, [None, 1e-4, 1e-2, 1e-1]),
        ({"tol": 3e-4}, 0, [None, 1e-2, 1e-1]),
        ({"atol": 1e-4}, 0, [None, 1e-2, 1e-1]),  # the initial gap is 1/2, so runs stop at the error 2e-4
        ({"tol": 0}, 1e-7, [1e-6, 1e-4, 1e-2, 1e-1]),
        ({}, 1e-3, [1e-2, 1e-1]),
    ],
)
def test_no_tolerance_is_offered_below_the_target_or_the_accuracy(options, accuracy, offered):
    problem = bowl(optimum=Optimum(0.0, "certified", accuracy))
    assert tolerances(rank_methods(runs_of(problem, spender("a", 2), **options))) == offered


def test_a_start_that_is_optimal_is_a_tie():
    runs = runs_of(bowl(optimum=0.5), [spender("a", 2), spender("b", 3)])
    assert Efforts.of(rank_methods(runs), "cost").ratios().tolist() == [[1, 1]]
