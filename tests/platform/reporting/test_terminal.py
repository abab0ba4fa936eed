import numpy as np
import pytest

import optbench
from optbench import method
from optbench.reporting.terminal import ranked_table
from optbench.reporting.wording import amount, duration
from toys import halving


@method(needs=("gradient", "L"))
def stepping(oracle, model, *, size=1.0):
    x = model.start
    while True:
        x = x - size * oracle.gradient(x) / model.L
        yield x


@method(needs="hessian")
def unfit(oracle, model):
    yield model.start


@method(needs=())
def broken(oracle, model):
    yield np.zeros(5)


@pytest.fixture(scope="module")
def runs():
    methods = ["unfit", "broken", "stepping:size=9,0.01,0.1,1,2.000000000000000000000000000000000"]
    return optbench.compare(halving(), methods, plugins=[stepping, unfit, broken], iterations=30)._runs


def test_solved_rank_by_cost_then_unsolved_by_error_then_the_rest(runs):
    lines = ranked_table(runs, 200).plain.splitlines()[4:]
    ranked = [line.split()[0].partition("=")[2][:4] or line.split()[0] for line in lines if line[0] != " "]
    assert ranked == ["2.00", "1", "0.1", "0.01", "9", "broken", "unfit", "Tuned:"]


def test_nothing_is_cut_at_eighty_columns(runs):
    table = ranked_table(runs, 80).plain
    assert max(map(len, table.splitlines())) <= 80
    for text in (
        "size=2.000000000000000000000000000000000",
        "10 gradient",
        "Not provided by this problem: hessian",
        "f* = 0, exact",
    ):
        assert text in table


def test_numbers_are_formatted_briefly_and_correctly():
    assert [amount(x) for x in (0, 2.5, 4142, 123456.7, 2e7)] == ["0", "2.5", "4,142", "123,457", "2.00e+07"]
    assert [duration(x) for x in (2e-5, 0.0123, 0.9999, 19.96, 1234)] == [
        "0.02 ms",
        "12.3 ms",
        "1 s",
        "20 s",
        "1,234 s",
    ]
