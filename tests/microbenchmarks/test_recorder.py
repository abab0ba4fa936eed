"""Whole runs in one variable, where nearly all the time goes to counting and recording."""

import pytest

import optbench
from toys import descent, halving

STEPS = 5000


@pytest.mark.parametrize("exact", [False, True], ids=["on-schedule", "every-iteration"])
def test_counting_and_recording(benchmark, exact):
    slow = halving(constants={"L": 1e4})
    results = benchmark(optbench.compare, slow, descent(), tol=0, iterations=STEPS, exact=exact, jobs=1)
    (row,) = results.summary.itertuples()
    assert row.calls == {"gradient": STEPS}
    assert row.error == pytest.approx((1 - 1e-4) ** (2 * STEPS))
