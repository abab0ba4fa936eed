"""A problem whose library has started threads runs in a fresh process."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from command_line import bench, strict_json
from toys import descent, halving, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

PLUGIN = """
import functools
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
import numpy as np
from optbench import Problem, method, problem

SHARED = ThreadPoolExecutor(1)
SHARED.submit(int).result()

@functools.cache
def half():
    return 0.5

def bowl(pool, start):
    oracles = {"value": lambda x: sum(pool.map(lambda t: half() * t * t, x)), "gradient": np.array}
    return Problem(start, oracles, constants={"L": 2.0}, optimum=0)

@problem
def own_pool():
    return bowl(ThreadPoolExecutor(1), np.ones(2))

@problem
def shared_pool():
    return bowl(SHARED, np.ones(2))

@problem
def processes():
    pool = ProcessPoolExecutor(1)
    oracles = {"value": lambda x: x @ x / 2, "gradient": lambda x: pool.submit(np.array, x).result()}
    return Problem([1.0], oracles, constants={"L": 2.0}, minimizer=[0.0])

@problem
def unseeded():
    return bowl(SHARED, np.random.default_rng().random(2))

@problem
def cached():
    oracles = {"value": lambda x: half() * x @ x, "gradient": np.array}
    return Problem([1.0], oracles, constants={"L": 2.0}, optimum=0)

@method(needs=("gradient", "L"))
def pooled(oracle, model):
    x = model.start
    while True:
        x = x - SHARED.submit(np.divide, oracle.gradient(x), model.L).result()
        yield x
"""


@pytest.mark.slow
def test_threads_of_a_plugin_do_not_hang_its_runs(tmp_path):
    (tmp_path / "pools.py").write_text(PLUGIN)
    problems, methods = (
        ["own-pool", "shared-pool", "cached", "processes", "unseeded"],
        ["-m", "gradient-descent", "-m", "pooled"],
    )
    options = ["--plugin", "pools.py", "--format", "json", "--no-report"]
    done = bench("compare", *problems, *methods, *options, cwd=tmp_path, env={"OPTBENCH_START_METHOD": ""})
    rows = strict_json(done.stdout)
    assert [(row["status"], row["iterations"]) for row in rows[:8]] == [("solved", 10)] * 8
    assert ["Seed the problem's random numbers" in row["reason"] for row in rows[8:]] == [True, True]
    assert "start in fresh processes" in done.stderr


def test_a_problem_that_cannot_reach_a_fresh_process_does_not_blame_the_method(monkeypatch):
    monkeypatch.delenv("OPTBENCH_START_METHOD", raising=False)
    with ThreadPoolExecutor(1) as pool:
        problem = halving(oracles={"value": lambda x: pool.submit(x.dot, x / 2).result(), "gradient": abs})
        row = run(problem, descent(), timeout=1)
    assert row.status == "failed"
    assert "Give a function that builds the problem" in row.reason


def test_a_run_that_needs_none_of_the_threads_is_forked(tmp_path):
    (tmp_path / "plain.py").write_text(PLUGIN)
    arguments = ["cached", "-m", "gradient-descent", "--plugin", "plain.py", "--no-report"]
    done = bench("compare", *arguments, cwd=tmp_path, env={"OPTBENCH_START_METHOD": ""})
    assert done.returncode == os.EX_OK
    assert "fresh processes" not in done.stderr
