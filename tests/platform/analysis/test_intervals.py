import math

import numpy as np
import pytest

from optbench.analysis.intervals import Interval, bootstrap
from optbench.analysis.ranking import rank_methods, winners
from scripted import bowl, gambler, runs_of, spender


@pytest.mark.parametrize("size", [1, 2, 3, 5, 7])
def test_the_interval_is_that_of_all_resamples_listed_one_by_one(size):
    samples = np.arange(size, 0, -1) ** 2.0
    medians = np.median(samples[np.indices([size] * size, dtype=np.int8).reshape(size, -1)], axis=0)
    low, high = np.quantile(medians, [0.025, 0.975], method="inverted_cdf")
    assert bootstrap(samples.tolist()) == Interval(np.median(samples), low, high, size)


def test_an_infinite_sample_widens_the_interval_and_gives_no_nan():
    assert bootstrap([1.0, 2.0, math.inf]) == Interval(2, 1, math.inf, 3)


def test_overlapping_intervals_tie_and_a_lucky_seed_wins_nothing():
    methods = [
        gambler("lucky", 2, 2, "stall"),
        gambler("best", 10, 14, 12),
        gambler("near", 13, 20, 21),
        gambler("far", 15, 16, 17),
        spender("steady", 14),
    ]
    (ranking,) = rank_methods(runs_of(bowl(), methods, seeds=3)).values()
    assert [
        (item.method, found.median, found.low, found.high) for item, found in winners(ranking, "cost")
    ] == [
        ("best", 12, 10, 14),
        ("steady", 14, 14, 14),
        ("near", 20, 13, 21),
    ]
    assert "lucky" not in [item.method for item, _ in winners(ranking, "time")]
