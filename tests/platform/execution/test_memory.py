import os
import signal
import sys

import numpy as np
import pytest

import optbench
from optbench import InputError, method
from optbench.execution.memory import memory_limit
from toys import descent, halving

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks, and caps the address space")
MEGABYTE = 2**20


def holding(megabytes):
    return lambda: (np.ones(megabytes * MEGABYTE // 8), signal.pause())


@pytest.mark.parametrize(
    ("eat", "way"),
    [
        (holding(100), "fork"),
        (holding(100), "spawn"),
        (holding(10**5), "fork"),
        (lambda: [bytes([1]) * MEGABYTE for _ in iter(int, 1)], "fork"),
        (lambda: os.wait() if os.fork() else holding(100)(), "fork"),
    ],
    ids=["a little over", "spawned", "all at once", "without end", "in a child"],
)
def test_a_method_that_eats_memory_fails_alone_with_its_curve(eat, way, monkeypatch):
    @method(needs=())
    def greedy(oracle, model):
        yield model.start / 2
        eat()

    monkeypatch.setenv("OPTBENCH_START_METHOD", way)
    summary = optbench.compare(halving(), [greedy, descent()], memory="50MB", timeout=600).summary
    assert list(summary.status) == ["failed", "solved"]
    assert summary.reason[0].startswith("The run took more than the 50 MB of memory allowed (--memory).")
    assert summary.value[0] == 1 / 8


def test_the_problems_own_data_does_not_count():
    @method(needs="data")
    def reading(oracle, model):
        for _ in range(20):
            yield model.start * model.data.mean()
        yield model.start * 0

    data = np.ones(100 * MEGABYTE // 8)
    data.setflags(write=False)
    summary = optbench.compare(halving(structure={"data": data}), reading, memory="50MB", timeout=600).summary
    assert list(summary.status) == ["solved"]


@pytest.mark.parametrize(
    ("size", "megabytes"),
    [("500MB", 500), ("2g", 2048), ("1.5 GiB", 1536), ("4096K", 4), ("512", 512), (64, 64)],
)
def test_sizes_are_read_in_powers_of_1024(size, megabytes):
    assert memory_limit(size) == megabytes * MEGABYTE


@pytest.mark.parametrize("size", ["2", "2000000000", "0MB", "-1GB", "lots", "", "1e3", True])
def test_a_size_whose_unit_would_be_a_guess_is_refused(size):
    with pytest.raises(InputError, match="memory must be"):
        memory_limit(size)
