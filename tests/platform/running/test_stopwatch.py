"""What a method's time leaves out, and methods that misbehave around the end of a run."""

import importlib
import io
import multiprocessing
import signal
import sys
import time

import pytest

from optbench import method
from toys import descend, halving, run


def after(action):
    @method(needs=("gradient", "L"))
    def delayed(oracle, model):
        action()
        yield from descend(oracle, model)

    return delayed


@pytest.fixture
def slow_module(tmp_path, monkeypatch):
    def write(seconds):
        (tmp_path / "slow_module.py").write_text(f"import time\ntime.sleep({seconds})\n")
        monkeypatch.syspath_prepend(tmp_path)

    return write


@pytest.mark.parametrize("load", [importlib.import_module, lambda name: __import__(name)])
def test_an_import_is_off_the_clock(slow_module, load):
    slow_module(0.6)
    row = run(halving(), after(lambda: load("slow_module")))
    assert row.status == "solved"
    assert row.seconds < 0.6


def test_printing_is_off_the_clock(monkeypatch):
    class SlowStream(io.StringIO):
        def write(self, text):
            time.sleep(0.6)

    monkeypatch.setattr(sys, "stdout", SlowStream())
    assert run(halving(), after(lambda: print("step", end=""))).seconds < 0.6


def test_a_time_out_that_went_on_imports_says_so(slow_module):
    slow_module(60)
    row = run(halving(), after(lambda: importlib.import_module("slow_module")), timeout=0.5)
    assert row.status == "timeout"
    assert "Imports took" in row.reason
    assert "Imports" not in run(halving(), after(lambda: time.sleep(60)), timeout=0.2).reason


@pytest.mark.parametrize("deaf", [False, True])
def test_a_solved_run_that_blocks_while_it_unwinds_is_solved(deaf):
    @method(needs=("gradient", "L"))
    def blocking(oracle, model):
        try:
            yield from descend(oracle, model)
        finally:
            if deaf:
                signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGALRM})
            time.sleep(600)

    row = run(halving(), blocking, timeout=1 if deaf else 500)
    assert (row.status, row.iterations) == ("solved", 10)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_call_from_a_child_process_is_refused():
    @method(needs=("gradient", "L"))
    def delegating(oracle, model):
        child = multiprocessing.get_context("fork").Process(target=oracle.gradient, args=(model.start,))
        child.start()
        child.join()
        yield from descend(oracle, model)

    row = run(halving(), delegating)
    assert row.status == "failed"
    assert "from a child process" in row.reason
