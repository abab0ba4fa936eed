import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import optbench
from command_line import COMMAND
from optbench import Step, method
from processes import eventually, is_alive
from toys import descent, halving, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and sends POSIX signals")
FOREVER = 3600
STATE = []


@pytest.mark.parametrize("deaf", [False, True], ids=["asleep", "deaf to signals"])
def test_a_step_that_hangs_times_out_with_its_curve(deaf):
    @method(needs="value")
    def hanging(oracle, model):
        if deaf:
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
        yield model.start / 2
        oracle.value(model.start)
        time.sleep(FOREVER)

    results = optbench.compare(halving(), hanging, timeout=1)
    (row,) = results.summary.itertuples()
    assert (row.status, row.iterations, row.calls) == ("timeout", 1, {"value": 1})
    assert list(results.traces.value) == [1 / 2, 1 / 8]


@pytest.mark.slow
def test_a_limit_of_one_second_ends_a_step_within_two(tmp_path):
    @method(needs=())
    def sleeping(oracle, model):
        yield model.start / 2
        time.sleep(2)
        (tmp_path / "late").touch()

    assert list(optbench.compare(halving(), sleeping, timeout=1).summary.status) == ["timeout"]
    assert not (tmp_path / "late").exists()


@pytest.mark.parametrize(
    ("crash", "cause"),
    [
        (lambda: os._exit(0), "status 0"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "SIGKILL"),
        (
            lambda: (signal.signal(signal.SIGSEGV, signal.SIG_DFL), signal.raise_signal(signal.SIGSEGV)),
            "SIGSEGV",
        ),
        (lambda: sys.exit(3), "SystemExit"),
        (lambda: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_crash_fails_that_run_alone(crash, cause):
    @method(needs=())
    def crashing(oracle, model):
        yield model.start / 2
        crash()

    summary = optbench.compare(halving(), [crashing, descent()], jobs=1).summary
    assert list(summary.status) == ["failed", "solved"]
    assert cause in summary.reason[0]
    assert summary.value[0] == 1 / 8


def test_globals_and_arrays_that_a_run_changes_reach_no_other():
    @method(needs=("weights", "rng"))
    def vandal(oracle, model):
        STATE.append(1)
        model.start *= 2
        model.weights += 1
        yield Step(model.start, state=len(STATE), weight=model.weights[0])

    traces = optbench.compare(halving(structure={"weights": np.zeros(1)}), vandal, seeds=3, jobs=1).traces
    last = traces[traces.iteration == 1]
    assert last[["value", "step.state", "step.weight"]].to_numpy().tolist() == [[2, 1, 1]] * 3


def test_a_spawned_run_takes_lambdas_and_gives_the_same_numbers(monkeypatch):
    forked = run(halving(), descent())
    monkeypatch.setenv("OPTBENCH_START_METHOD", "spawn")
    spawned = run(halving(), descent())
    assert (spawned.status, spawned.calls, spawned.value) == ("solved", forked.calls, forked.value)


def test_a_run_that_a_fresh_process_cannot_load_says_why(monkeypatch):
    class Fragile:
        def __reduce__(self):
            return int, ("not a number",)

    monkeypatch.setenv("OPTBENCH_START_METHOD", "spawn")
    row = run(halving(structure={"fragile": Fragile()}), descent())
    assert row.status == "failed"
    assert row.reason.startswith("The run could not be loaded in a fresh process: ValueError")


def test_a_run_has_one_blas_thread():
    @method(needs=())
    def counting(oracle, model):
        from threadpoolctl import threadpool_info

        yield Step(model.start, threads=max(pool["num_threads"] for pool in threadpool_info()))

    assert optbench.compare(halving(), counting).traces["step.threads"].max() == 1


SLEEPER = """
import os, pathlib, subprocess, time
from optbench import method

@method(needs=())
def sleeper(oracle, model):
    helper = subprocess.Popen(["sleep", "3600"]) if os.environ["WITH_CHILD"] else None
    pathlib.Path("pids.tmp").write_text(f"{os.getpid()} {helper.pid if helper else ''}")
    os.rename("pids.tmp", "pids")
    time.sleep(3600)
    yield model.start
"""


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupt_keeps_finished_runs_and_leaves_no_process(tmp_path, interrupt):
    (tmp_path / "sleeper.py").write_text(SLEEPER)
    arguments = (
        "compare quadratic -m fista -m sleeper --plugin sleeper.py -j 1 --timeout 3600 --out out --no-report"
    )
    env = os.environ | {"WITH_CHILD": "" if interrupt == signal.SIGKILL else "yes"}
    with subprocess.Popen(
        [*COMMAND, *arguments.split()], cwd=tmp_path, env=env, stdout=subprocess.PIPE
    ) as command:
        started = eventually((tmp_path / "pids").exists)
        command.send_signal(interrupt)
        output = command.communicate()[0]
    assert started
    assert eventually(lambda: not any(map(is_alive, (tmp_path / "pids").read_text().split())))
    assert ["fista" in path.name for path in (tmp_path / "out/runs").iterdir()] == [True]
    if interrupt != signal.SIGKILL:
        assert command.returncode == 130
        assert b"solved" in output
        assert "fista" in (tmp_path / "out/summary.csv").read_text()
