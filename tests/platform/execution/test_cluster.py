"""A real scheduler and workers on 127.0.0.1, in a folder that holds none of the client's files."""

import functools
import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import optbench
from command_line import COMMAND, bench, strict_json
from optbench import InputError, method
from optbench.execution.cluster import client, packing
from optbench.storage.run_file import read_run
from processes import eventually, is_alive
from toys import descent, halving

distributed = pytest.importorskip("distributed")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and sends POSIX signals"),
]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
PATIENCE = 600
"""Seconds that only a hang takes."""
TIMES = ("seconds", "oracle_seconds")


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, file = folder, [], folder / "scheduler.json"
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", file)
        assert eventually(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_worker(self, threads=1):
        """Return once it has joined, so that no command finds the scheduler without workers."""
        with distributed.Client(self.address, timeout=PATIENCE, set_as_default=False) as watching:
            before = set(watching.nthreads())
            worker = self.start(
                "worker", self.address, "--no-nanny", "--nthreads", str(threads), "--local-directory", "."
            )
            assert eventually(lambda: set(watching.nthreads()) - before)
        return worker


@contextmanager
def started(folder):
    cluster = Cluster(folder)
    try:
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with started(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.add_worker(threads=2)
        yield cluster.address


@pytest.fixture
def own_cluster(tmp_path_factory):
    with started(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster


def timeless(output):
    return [{key: value for key, value in row.items() if key not in TIMES} for row in strict_json(output)]


MINE = """
from optbench import method
import shrinking

@method(needs=("gradient", "L"))
def mine(oracle, model):
    import stepping
    print("a method's chatter must not reach the channel to the worker")
    x = model.start
    while True:
        x = stepping.step(x, oracle.gradient(x), shrinking.factor() / model.L)
        yield x
"""


def test_a_cluster_gives_the_same_numbers_from_files_that_only_the_client_has(address, tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "shrinking.py").write_text("def factor():\n    return 0.5\n")
    (tmp_path / "stepping.py").write_text("def step(x, g, h):\n    return x - h * g\n")
    (tmp_path / "data.svm").write_text("1 1:1 2:2\n-1 1:2 3:1\n1 2:1 3:3\n-1 1:1 2:-1\n")
    arguments = [
        *("compare", "data.svm", "quadratic:n=5", "klee-minty", "lipschitz-resisting-oracle"),
        *(
            "-m",
            "mine",
            "-m",
            "saga",
            "-m",
            "newton",
            "-m",
            "primal-dual-interior-point",
            "-m",
            "grid-search",
        ),
        *("--plugin", "mine.py", "--seeds", "2", "--iterations", "40", "--format", "json", "--no-report"),
        *("--timeout", PATIENCE),
    ]
    here = bench(*arguments, cwd=tmp_path)
    there = bench(*arguments, "--scheduler", address, "--out", "there", cwd=tmp_path)
    assert (here.returncode, there.returncode) == (0, 0), here.stderr + there.stderr
    assert timeless(there.stdout) == timeless(here.stdout)
    made = [run for run in map(read_run, (tmp_path / "there/runs").iterdir()) if run.status != "skipped"]
    assert {run.method for run in made} == {
        "mine",
        "saga",
        "newton",
        "primal-dual-interior-point",
        "grid-search",
    }
    assert {(run.environment["host"], run.environment["jobs"]) for run in made} == {(socket.gethostname(), 2)}

    (tmp_path / "stepping.py").write_text("def step(x, g, h):\n    return x\n")
    edited = bench(*arguments, "--scheduler", address, cwd=tmp_path)
    errors = [row["error"] for row in strict_json(edited.stdout) if row["method"] == "mine" and row["error"]]
    assert errors == [1, 1]


def test_a_client_takes_objects_and_runs_that_hang_crash_or_eat_memory_end_alone(address):
    @method(needs=())
    def deaf(oracle, model):
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        yield signal.pause()

    @method(needs=())
    def crashing(oracle, model):
        yield model.start / 2
        os.kill(os.getpid(), signal.SIGKILL)

    @method(needs=())
    def greedy(oracle, model):
        yield np.ones(1 << 32)[:1]

    @method(needs=())
    def killing_its_agent(oracle, model):
        os.kill(os.getppid(), signal.SIGKILL)
        yield signal.pause()

    methods = [crashing, greedy, killing_its_agent, descent()]
    with distributed.Client(address, timeout=PATIENCE, set_as_default=False) as mine:
        # Only the run that never ends has a short time-out, which a slow machine would impose on any other.
        assert list(optbench.compare(halving(), deaf, timeout=1, scheduler=mine).summary.status) == [
            "timeout"
        ]
        summary = optbench.compare(
            halving(), methods, timeout=PATIENCE, memory="200MB", scheduler=mine, repeats=2
        ).summary
        assert mine.status == "running"
    assert list(summary.status) == ["failed", "failed", "failed", "solved"]
    assert summary.value[0] == 1 / 8
    for cause, reason in zip(("SIGKILL", "--memory", "lost"), summary.reason, strict=False):
        assert cause in reason


WRAPPER = """
import functools
from optbench import method

@functools.cache
def step(k):
    return step(k - 1) / 2 if k else 1.0

@method(needs="gradient")
def wrapping(oracle, model):
    from clarabel import DefaultSettings
    x = model.start
    for k in range(1, 3):
        x = x - step(k) * oracle.gradient(x)
        yield x

@method(needs=())
def faulty(oracle, model):
    yield 1 / 0
"""


def test_a_plugin_may_cache_a_function_and_be_named_after_its_library(address, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (plugin := tmp_path / "clarabel.py").write_text(WRAPPER)
    summary = optbench.compare(
        halving(), ["wrapping", "faulty"], plugins=plugin, timeout=PATIENCE, scheduler=address
    ).summary
    assert summary.value[0] == (1 / 2 * 3 / 4) ** 2 / 2
    assert summary.reason[1].endswith(f"({plugin}, line 19)")


def test_a_problem_may_cache_a_function(address):
    @functools.cache
    def curvature():
        return 1.0

    oracles = {"value": lambda x: curvature() * x @ x / 2, "gradient": lambda x: curvature() * x}
    options = {"iterations": 2, "timeout": PATIENCE, "scheduler": address}
    assert optbench.compare(halving(oracles=oracles), descent(), **options).summary.value[0] == 1 / 32


def test_a_worker_with_another_numpy_is_named(address, monkeypatch):
    here = client.place(1)
    monkeypatch.setattr(client, "place", lambda _: here | {"versions": here["versions"] | {"numpy": "1.0"}})
    with pytest.warns(UserWarning, match=f"A worker has numpy {np.__version__}, and the client 1.0"):
        optbench.compare(halving(), descent(), scheduler=address)


def test_a_problem_that_cannot_be_pickled_fails_alone(address):
    with socket.socket() as opaque:
        bound = halving(structure={"connection": opaque})
        problems = {"a": bound, "b": halving()}
        summary = optbench.compare(problems, descent(), timeout=PATIENCE, scheduler=address).summary
    assert list(summary.status) == ["failed", "solved"]
    assert "cannot be sent" in summary.reason[0]


def test_a_worker_with_other_code_is_refused(address, monkeypatch):
    monkeypatch.setattr(packing, "package_digest", lambda name: "an older release")
    with pytest.raises(InputError, match="and the client have different code in optbench"):
        optbench.compare("quadratic", "fista", scheduler=address)


@pytest.mark.parametrize("listens", [False, True], ids=["closed", "silent"])
def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch, listens):
    monkeypatch.setattr(client, "_CONNECT_SECONDS", 0.5)
    monkeypatch.setattr(client, "_REPLY_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        if listens:
            unused.listen()
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            optbench.compare("quadratic", "fista", scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    for wrong in ("", 8786):
        with pytest.raises(InputError, match="A scheduler is an address"):
            optbench.compare("quadratic", "fista", scheduler=wrong)


GATED = """
import os, pathlib, time
from optbench import method

FOLDER = pathlib.Path(__file__).parent

@method(needs=("rng",))
def gated(oracle, model):
    (FOLDER / f"{os.getpid()}.pid").touch()
    while not (FOLDER / "open").exists():
        time.sleep(0.01)
    yield model.start * model.rng.random()
"""


@contextmanager
def gated_command(cluster, folder):
    """Yield the command once `fista` is stored and a run of `gated` is under way."""
    (folder / "gated.py").write_text(GATED)
    arguments = (
        "compare quadratic -m fista -m gated --plugin gated.py --timeout 3600 --out out --no-report -j 1"
    )
    with subprocess.Popen(
        [*COMMAND, *arguments.split(), "--format", "json", "--scheduler", cluster.address],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as command:
        try:
            assert eventually(lambda: any(folder.glob("*.pid")))
            yield command
        finally:
            command.kill()


def running(folder):
    return [path for path in folder.glob("*.pid") if is_alive(Path(path).stem)]


def test_no_run_is_lost_with_the_only_worker(own_cluster, tmp_path):
    worker = own_cluster.add_worker()
    with gated_command(own_cluster, tmp_path) as command:
        worker.kill()
        assert eventually(lambda: not running(tmp_path))
        (tmp_path / "open").touch()
        own_cluster.add_worker()
        output, errors = command.communicate(timeout=PATIENCE)
    assert command.returncode == 0, errors
    alone = bench(
        "compare", "--config", "out/experiment.toml", "--format", "json", "--no-report", cwd=tmp_path
    )
    assert timeless(output) == timeless(alone.stdout)
    assert [row["seed"] for row in timeless(output)] == [None, 0, 1, 2, 3, 4]


@pytest.mark.parametrize("cause", ["interrupt", "scheduler"])
def test_finished_runs_survive_an_interrupt_or_the_scheduler(own_cluster, tmp_path, cause):
    worker = own_cluster.add_worker()
    with gated_command(own_cluster, tmp_path) as command:
        command.send_signal(signal.SIGINT) if cause == "interrupt" else own_cluster.scheduler.kill()
        errors = command.communicate(timeout=PATIENCE)[1]
    assert command.returncode == (130 if cause == "interrupt" else 2)
    assert "--out out" in errors.splitlines()[-1]
    assert "Traceback" not in errors
    assert [read_run(path).method for path in (tmp_path / "out/runs").iterdir()] == ["fista"]
    if cause == "scheduler":
        worker.kill()  # left alone, it waits half a minute for its task before it exits
    assert eventually(lambda: not running(tmp_path))


@pytest.mark.parametrize("node", ["worker", "scheduler"])
def test_an_interrupt_ends_the_command_though_a_node_is_frozen(own_cluster, tmp_path, node):
    worker = own_cluster.add_worker()
    with gated_command(own_cluster, tmp_path) as command:
        (worker if node == "worker" else own_cluster.scheduler).send_signal(signal.SIGSTOP)
        command.send_signal(signal.SIGINT)
        errors = command.communicate(timeout=PATIENCE)[1]
    assert (command.returncode, "Traceback" in errors) == (130, False)
    assert [read_run(path).method for path in (tmp_path / "out/runs").iterdir()] == ["fista"]


def test_a_run_does_not_inherit_the_allocator_setting_of_a_dask_worker(tmp_path, monkeypatch):
    @method(needs=())
    def reads(oracle, model):
        yield model.start
        return f"Set to {os.environ.get('MALLOC_TRIM_THRESHOLD_')}."

    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "65536")  # as Dask's nanny does
    with started(tmp_path) as cluster:
        cluster.add_worker()
        summary = optbench.compare(halving(), reads, scheduler=cluster.address).summary
    assert list(summary.reason) == ["Set to None."]
