import functools
import threading

import numpy as np
import pytest

from command_line import bench
from optbench import Problem
from optbench.instances.copying import independent_copy


def holding(data):
    return Problem(np.zeros(1), {"value": lambda x: data})


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (2, 5000),
        ("a", "b"),
        (True, False),
        ({"a": 1.0, "b": 2.0}, {"a": 2.0, "b": 1.0}),
        (np.eye(2, 3), np.eye(2, 3).reshape(3, 2)),
    ],
)
def test_the_digest_sees_any_change_of_data(first, second):
    digests = [independent_copy(holding(data)).content for data in (first, first, second)]
    assert digests[0] == digests[1] != digests[2]


def test_the_digest_is_the_same_in_another_process(tmp_path):
    arguments = "compare lasso traffic:side=2 lp:n=3 maxquad logistic:set=simplex --iterations 1 --out out"
    outputs = [
        bench(*arguments.split(), "--no-report", cwd=tmp_path, env={"PYTHONHASHSEED": seed}).stdout
        for seed in "12"
    ]
    runs = len(list((tmp_path / "out/runs").iterdir()))
    assert f"({runs} of {runs} runs reused)" in outputs[1]


def test_a_copy_has_its_own_lru_cache():
    square = functools.lru_cache(lambda number: number**2)
    copy = independent_copy(Problem(np.zeros(1), {"value": lambda x: square(x[0])}))
    assert copy.problem.oracles["value"]([3.0]) == 9
    assert square.cache_info().currsize == 0


def test_what_cannot_be_copied_is_shared_and_the_rest_is_not():
    lock, seen = threading.Lock(), []
    copy = independent_copy(holding((lock, seen)))
    copied_lock, copied_seen = copy.problem.oracles["value"](0)
    assert copied_lock is lock
    assert copied_seen is not seen
    assert copy.content is None
