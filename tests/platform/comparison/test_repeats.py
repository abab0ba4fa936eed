import math
import statistics

import pytest

import optbench
from optbench import InputError, method
from optbench.analysis.cost_to_target import to_target
from optbench.storage.run_file import read_run
from scripted import bowl, gambler, spender


def test_solved_runs_are_timed_again_and_still_have_one_row_each():
    methods = [spender("solves", 3), spender("stalls", "stall"), gambler("random", 2, 4)]
    results = optbench.compare(bowl(), methods, seeds=2, repeats=3, jobs=1)
    first = results._runs[0]
    assert [len(run.timings) for run in results._runs] == [3, 1, 3, 3]
    assert results.summary.cost.tolist() == [3, 1, 2, 4]
    assert results.summary.seconds[0] == statistics.median(first.timings)
    found = to_target([first], "time")
    assert [found.low, found.median, found.high] == sorted(first.timings)


def test_resuming_adds_only_the_missing_timings(tmp_path):
    def timings(repeats):
        optbench.compare("quadratic:n=2", "fista", repeats=repeats, out=tmp_path, report=False)
        (path,) = tmp_path.glob("runs/*")
        return read_run(path).timings

    two, three = timings(2), timings(3)
    assert (len(three), three[:2], timings(None)) == (3, two, three)


def test_a_repeat_that_fails_is_named_and_never_counts_as_fast(tmp_path):
    @method(needs="gradient")
    def once(oracle, model):
        (tmp_path / "done").touch(exist_ok=False)
        yield 0 * model.start

    with pytest.warns(UserWarning, match="A repeat of once .* was not solved.*FileExistsError"):
        (run,) = optbench.compare(bowl(), once, repeats=3)._runs
    assert run.seconds == math.inf
    assert to_target([run], "time") is None


def test_repeats_must_be_a_count():
    with pytest.raises(InputError, match="repeats must be a whole number"):
        optbench.compare("quadratic", "fista", repeats=0)
