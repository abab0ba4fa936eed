import numpy as np
import pytest

import optbench
from optbench import InputError, Optimum, Problem, method
from optbench.comparison import collector
from toys import descent, halving, run


def visiting(*points):
    @method(needs=(), handles="any")
    def visitor(oracle, model):
        yield from (np.array(point, ndmin=1) for point in points)

    return visitor


def test_an_infeasible_point_with_a_low_value_is_not_solved():
    oracles = {"value": lambda x: x[0], "project": lambda x: np.clip(x, 0, 1)}
    row = run(halving(oracles=oracles, constants={}), visiting(-1e-3))
    assert (row.status, row.error) == ("stopped", 1e-3)


@pytest.mark.parametrize(("point", "error"), [(3.4, 0.1), (2.9, 0.1), (3.0, 0)])
def test_with_constraints_the_error_is_the_larger_of_gap_and_violation(point, error):
    problem = Problem(
        np.zeros(1),
        {"value": lambda x: x[0]},
        shape="constraints",
        violation=lambda x: max(0, 3 - x[0]),
        optimum=3,
    )
    assert run(problem, visiting(point)).error == pytest.approx(error)


def test_a_maximum_is_shown_with_its_own_sign():
    row = run(halving(oracles={"value": lambda x: x @ x - 17}, maximize=True), visiting(0.5))
    assert (row.value, row.optimum, row.gap) == (16.75, 17, 0.25)


def test_a_target_finer_than_the_optimum_is_not_judged():
    row = run(halving(optimum=Optimum(0.0, "certified", 1e-4)), descent(), tol=1e-8)
    assert (row.status, row.iterations) == ("stopped", 7)
    assert "1.0e-04" in row.reason


def test_a_stated_optimum_that_a_run_beats_is_a_failure():
    row = run(halving(minimizer=None, optimum=0.1), descent())
    assert row.status == "failed"
    assert "better than the problem's optimum" in row.reason


def test_a_stated_optimum_above_the_start_is_bad_input():
    with pytest.raises(InputError, match="above the value at its start"):
        run(halving(minimizer=None, optimum=3), descent())


def test_a_method_that_has_not_converged_keeps_its_true_error():
    row = run(halving(minimizer=None), descent(), iterations=2)
    assert (row.status, row.optimum_kind) == ("budget", "estimated")
    assert row.error == pytest.approx(1 / 16)


@pytest.mark.parametrize("is_spilled", [False, True])
def test_a_beaten_estimate_is_lowered_and_every_run_is_scored_again(is_spilled, monkeypatch):
    if is_spilled:
        monkeypatch.setattr(collector, "_MANY", 1)
    # The host finds the well at 0, of depth 0, and misses the one at 10, of depth 1.
    oracles = {
        "value": lambda x: min(x[0] ** 2, (x[0] - 10) ** 2 - 1),
        "gradient": lambda x: 2 * x if x[0] < 4.95 else 2 * (x - 10),
    }
    problem = Problem(np.ones(1), oracles, constants={"L": 4.0})
    with pytest.warns(UserWarning, match="visitor beat the estimate"):
        summary = optbench.compare(problem, [descent(), visiting(10.5)], iterations=50).summary
    assert list(summary.status) == ["budget", "stopped"]
    assert list(summary.optimum) == pytest.approx([-1, -1])
    assert list(summary.error) == pytest.approx([1 / 2, 1 / 8], rel=1e-5)


def test_the_host_never_warms_a_runs_cache():
    def cached():
        seen = []

        def value(x):
            seen.append(x)
            return x @ x

        return Problem(np.ones(1), {"value": value, "seen": lambda: len(seen)}, optimum=0)

    @method(needs="seen")
    def curious(oracle, model):
        while True:
            yield optbench.Step(model.start, seen=oracle.seen())

    assert list(optbench.compare(cached, curious, iterations=3).traces["step.seen"][1:]) == [0, 0, 0]


@pytest.mark.parametrize(
    ("minimizer", "kind", "status"),
    [(1, "exact", "solved"), (0, "exact", "stopped"), (1, "certified", "stopped")],
)
def test_the_accuracy_of_f_star_makes_only_an_exact_minimizer_an_optimal_start(minimizer, kind, status):
    problem = Problem(
        np.ones(1),
        {"value": lambda x: 1e-30 * x[0] ** 2},
        minimizer=np.full(1, minimizer),
        optimum=Optimum(0.0, kind, 2e-30),
    )
    assert run(problem, visiting(1.0)).status == status


def test_a_huge_entry_does_not_hide_another_that_is_outside_the_set():
    oracles = {"value": lambda x: x[1], "project": lambda v: np.maximum(v, 0)}
    orthant = Problem(np.ones(2), oracles, optimum=0)

    @method(needs=(), handles="set")
    def outside(oracle, model):
        yield np.array([1e12, -5.0])

    assert run(orthant, outside).status == "stopped"
