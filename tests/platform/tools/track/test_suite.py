"""The classes of `asv_suite`, called as asv calls them, on runs that are worked out by hand."""

import itertools
import time

import pytest

from optbench import InputError, Skip, asv_suite, method, problem
from optbench.catalog import registry
from optbench.catalog.plugins import object_plugin
from optbench.tools.track import benchmarks, suite
from optbench.tools.track.counts import UNSOLVED
from toys import descent, halving


@problem
def half():
    return halving()


@problem
def unbuildable():
    raise ZeroDivisionError("a slip")


@method(needs=("value", "gradient"))
def valued(oracle, model, *, values: int = 2):
    x = model.start
    while True:
        for _ in range(values):
            oracle.value(x)
        x = x - oracle.gradient(x) / 2
        yield x


@method(needs="gradient")
def faulty(oracle, model, *, fault: str = "stall"):
    if fault == "raise":
        raise ZeroDivisionError
    if fault == "decline":
        raise Skip("Not this one.")
    while True:
        time.sleep(60 if fault == "hang" else 0)
        yield model.start + 0 * oracle.gradient(model.start)


@method(needs="gradient")
def dipping(oracle, model):
    for k in itertools.count(1):
        oracle.gradient(model.start)
        yield model.start * (k != 1001)


@method(needs="hessian")
def why_inapplicable(oracle, model):
    yield model.start


@pytest.fixture(autouse=True)
def toys_are_installed(monkeypatch):
    toys = object_plugin("toys", [half, unbuildable, descent(), valued, faulty, dipping, why_inapplicable])
    monkeypatch.setattr(registry, "installed_plugins", lambda: [toys])
    monkeypatch.setenv("OPTBENCH_CACHE", "")  # a benchmark sets it for its process


@pytest.fixture
def call(tmp_path):
    def call(made, benchmark, problem, method):
        instance = made()
        instance.setup(str(tmp_path), problem, method)
        return getattr(instance, benchmark)(str(tmp_path), problem, method)

    return call


def test_each_count_is_that_of_the_first_solved_iteration(call):
    # 4^-10 is the first power below 1e-6.
    counts = ["gradient", "value", "cost", "iterations"]
    made = asv_suite("Toys", problems="half", methods=["descent", "valued", "valued:values=3"], counts=counts)
    names = ["track_gradient_calls", "track_value_calls", "track_cost", "track_iterations"]
    assert [[call(made, name, "half", method) for name in names] for method in made.params[1]] == [
        [10, 0, 10, 10],
        [10, 20, 30, 10],
        [10, 30, 40, 10],
    ]


def test_every_iteration_is_measured(call):
    made = asv_suite("Toys", problems="half", methods="dipping", budget=2000)
    assert call(made, "track_cost", "half", "dipping") == 1001


def test_suites_that_share_asvs_folder_keep_their_own_counts(call):
    coarse, fine = (asv_suite("Toys", problems="half", methods="descent", tol=tol) for tol in (0.1, 1e-6))
    assert [call(made, "track_cost", "half", "descent") for made in (coarse, fine)] == [2, 10]
    assert coarse.version != fine.version


def test_a_problem_is_run_once_for_all_benchmarks(call, monkeypatch):
    made = asv_suite("Toys", problems="half", methods=["descent", "valued"], counts=["cost", "value"])
    call(made, "track_cost", "half", "descent")
    monkeypatch.setattr(benchmarks, "measure", None)
    assert call(made, "track_value_calls", "half", "valued") == 20


@pytest.mark.parametrize("name", ["faulty", "faulty:fault=raise"])
def test_a_run_that_misses_the_tolerance_has_the_cap_and_no_time(call, name):
    from asv_runner.benchmarks.mark import SkipNotImplemented

    made = asv_suite("Toys", problems="half", methods=name, budget=50, timed=name)
    assert call(made, "track_cost", "half", name) == UNSOLVED
    with pytest.raises(SkipNotImplemented):
        call(made, "time_to_tolerance", "half", name)


@pytest.mark.parametrize(
    ("problem", "name"),
    [
        ("later", "descent"),
        ("half:later=1", "descent"),
        ("half", "later"),
        ("half", "descent:later=1"),
        ("half", "misfit"),
        ("half", "faulty:fault=decline"),
    ],
)
def test_a_pair_that_the_commit_lacks_is_not_applicable_and_moves_no_other(call, problem, name):
    made = asv_suite("Toys", problems=[problem, "half"], methods=[name, "valued"])
    with pytest.raises(NotImplementedError):
        call(made, "track_cost", problem, name)
    assert call(made, "track_cost", "half", "valued") == 30


@pytest.mark.parametrize(
    ("problem", "name", "words"),
    [
        ("unbuildable", "descent", "a slip"),
        ("half", "valued:values=1,2", "stands for 2 names"),
        ("half", "faulty:fault=hang", "ran on half for 0.05 s"),
    ],
)
def test_a_pair_with_no_valid_count_fails_the_benchmark(call, monkeypatch, problem, name, words):
    monkeypatch.setattr(suite, "RUN_SECONDS", 0.05)
    with pytest.raises(RuntimeError, match=words) as raised:
        call(asv_suite("Toys", problems=problem, methods=name), "track_cost", problem, name)
    assert not isinstance(raised.value, NotImplementedError)


def test_asv_reads_the_methods_own_clock(tmp_path, monkeypatch):
    from asv_runner.benchmarks.time import TimeBenchmark

    monkeypatch.setattr(benchmarks.Measured, "seconds", 1000.0)
    instance = asv_suite("Toys", problems="half", methods=["valued", "descent"], timed="descent")()
    timing = TimeBenchmark("time", instance.time_to_tolerance, [instance.time_to_tolerance, instance])
    timing.set_param_idx(0)
    timing.set_cache(str(tmp_path))
    timing.do_setup()
    assert timing.params == [["'half'"], ["'descent'"]]
    assert timing.do_run()["samples"] == [1000, 1000, 1000]


def test_names_and_versions_under_which_history_is_filed_stay_as_they_are():
    made = asv_suite(
        "Two words", problems="half", methods={"b", "c", "a"}, iterations=50, counts="batch_gradient"
    )
    assert (made.__name__, made.params) == ("TwoWords", (["half"], ["a", "b", "c"]))
    assert made.version == "--tol 1e-6 --budget 100000 --iterations 50 --seeds 3 --exact"
    benchmark = made.track_batch_gradient_calls
    assert (benchmark.pretty_name, benchmark.unit) == ("Two words: batch gradient calls to 1e-6", "calls")


Taken = asv_suite("Taken", problems="half", methods="descent")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"title": "2nd"}, "starts with a letter"),
        ({"title": "taken"}, "title of another"),
        ({"methods": []}, "needs a problem, a method and a count"),
        ({"tol": 0}, "tol above 0"),
        ({"budget": -1}, "budget must be"),
        ({"counts": "gradient calls"}, "not a kind of call"),
        ({"timed": "valued"}, "does not list"),
    ],
)
def test_bad_arguments_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        asv_suite(**{"title": "Toys", "problems": "half", "methods": "descent", **changes})
