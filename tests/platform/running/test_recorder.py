import contextlib
import itertools
import math

import numpy as np
import pytest

import optbench
from optbench import Certificate, Optimum, Problem, Skip, Step, method
from toys import descend, descent, halving, run


@method(needs=())
def harmonic(oracle, model):
    for k in itertools.count(1):
        yield model.start / (k + 1)


def test_one_iteration_is_exactly_one_step():
    row = run(halving(), descent(), iterations=1)
    assert (row.status, row.iterations, row.calls, row.value, row.error) == (
        "budget",
        1,
        {"gradient": 1},
        1 / 8,
        1 / 4,
    )


@pytest.mark.parametrize(
    ("tolerances", "iterations"),
    [
        ({}, 10),
        ({"tol": 1 / 16}, 2),
        ({"atol": 1 / 32}, 2),
        ({"atol": 1e-9}, 15),
        ({"tol": 0.3, "atol": 1e-9}, 1),
    ],
)
def test_a_run_stops_at_the_first_point_within_the_tolerance(tolerances, iterations):
    row = run(halving(), descent(), **tolerances)
    assert (row.status, row.iterations) == ("solved", iterations)


def test_a_tolerance_of_zero_never_stops_early():
    row = run(halving(constants={"L": 1.0}), descent(), tol=0, iterations=4)
    assert (row.status, row.iterations, row.error) == ("budget", 4, 0)


@pytest.mark.parametrize(
    ("options", "told"),
    [({}, (0.5e-6, 1000)), ({"tol": 0, "iterations": 7}, (0.5e-12, 7)), ({"atol": 0.1}, (0.1, 1000))],
)
def test_a_method_is_told_the_unscaled_target_and_the_horizon(options, told):
    @method(needs=("target", "horizon"))
    def echo(oracle, model):
        yield Step(model.start, target=model.target, horizon=model.horizon)

    last = optbench.compare(halving(), echo, **options).traces.iloc[-1]
    assert (last["step.target"], last["step.horizon"]) == told


def test_the_schedule_is_dense_at_first_then_one_percent_apart_and_ends_with_the_last():
    recorded = optbench.compare(halving(), harmonic, tol=0, iterations=12_345).traces.iteration.to_numpy()
    assert list(recorded[:201]) == list(range(201))
    assert np.all(np.diff(recorded[200:]) <= recorded[200:-1] / 100)
    assert recorded[-1] == 12_345
    assert len(recorded) < 800


def test_exact_finds_a_dip_between_two_measurements():
    @method(needs=())
    def dipping(oracle, model):
        for k in itertools.count(1):
            yield model.start * (k != 1001)

    assert run(halving(), dipping, iterations=2000).status == "budget"
    row = run(halving(), dipping, iterations=2000, exact=True)
    assert (row.status, row.iterations) == ("solved", 1001)


def test_the_last_point_is_the_one_yielded_even_if_the_method_then_overwrites_it():
    @method(needs="value")
    def in_place(oracle, model):
        x = model.start
        while True:
            x[:] = 7
            oracle.value(x)
            x[:] = 0.5
            yield x

    row = run(halving(), in_place, budget=1001)
    assert (row.iterations, row.value) == (1001, 1 / 8)


def test_a_start_at_the_minimizer_is_solved_at_once():
    row = run(halving(start=np.zeros(1)), descent())
    assert (row.status, row.iterations, row.error, row.cost) == ("solved", 0, 0, 0)


@pytest.mark.parametrize("threshold", [0.3, 2.0], ids=["later", "from the start"])
@pytest.mark.parametrize("known", [{}, {"minimizer": None, "optimum": 0.0}, {"minimizer": None}])
def test_an_objective_of_nan_is_never_solved(threshold, known):
    oracles = {"value": lambda x: x @ x / 2 if x[0] > threshold else math.nan, "gradient": lambda x: x}
    row = run(halving(oracles=oracles, **known), descent())
    assert row.status == "diverged"
    assert "NaN" in row.reason


def test_a_point_of_nan_is_named():
    row = run(
        halving(oracles={"value": lambda x: 0.0 + x[0] ** 2, "gradient": lambda x: x * math.nan}), descent()
    )
    assert (row.status, row.reason) == ("diverged", "The iterate became NaN.")


@pytest.mark.parametrize("limit", [{}, {"iterations": 25}])
def test_a_step_that_is_too_long_and_ascent_diverge_with_their_curves_and_rank_last(limit):
    @method(needs=("gradient", "L"))
    def ascent(oracle, model):
        x = model.start
        while True:
            x = x + oracle.gradient(x) / model.L
            yield x

    results = optbench.compare(
        "quadratic:n=5", [ascent, "gradient-descent:step=3", "gradient-descent:step=0.1"], **limit
    )
    assert list(results.summary.status[:2]) == ["diverged", "diverged"]
    assert results.traces.groupby("method").size().min() > 10
    ranked = [
        line.split()[0] for line in str(results).splitlines() if line.startswith(("ascent", "gradient"))
    ]
    assert ranked[0] == "gradient-descent:step=0.1"


@pytest.mark.parametrize(
    "point", [None, np.zeros(3), np.zeros((2, 1)), "text", (np.zeros(2), 1.0), np.zeros(2) + 1j]
)
def test_yielding_something_that_is_no_point_fails(point):
    @method(needs=())
    def odd(oracle, model):
        yield point

    assert run(halving(start=np.ones(2), minimizer=np.zeros(2)), odd).status == "failed"


def test_a_method_that_owns_its_loop_is_recorded_like_a_generator():
    @method(needs=("gradient", "L"))
    def looping(oracle, model, report):
        for x in descend(oracle, model):
            report(x)

    row = run(halving(), looping)
    assert (row.status, row.iterations, row.calls) == ("solved", 10, {"gradient": 10})


def test_a_claim_of_success_counts_for_nothing():
    @method(needs=())
    def boasting(oracle, model):
        yield model.start / 2
        return "converged"

    row = run(halving(), boasting)
    assert (row.status, row.reason, row.error) == ("stopped", "Converged.", 1 / 4)


def test_a_function_that_returns_its_answer_is_told_to_yield():
    row = run(halving(), method(needs=())(lambda oracle, model: model.start))
    assert row.status == "failed"
    assert "yield" in row.reason


def test_a_method_may_skip_itself():
    @method(needs=())
    def choosy(oracle, model):
        raise Skip("the matrix is too large")
        yield

    row = run(halving(), choosy)
    assert (row.status, row.reason) == ("skipped", "The matrix is too large.")


@pytest.mark.parametrize(("witness", "status"), [(1.0, "infeasible"), (-1.0, "stopped")])
def test_only_a_verified_certificate_counts(witness, status):
    problem = Problem(
        np.zeros(1),
        {},
        objective=lambda x: 0.0,
        shape="constraints",
        violation=lambda x: 1.0,
        optimum=Optimum("infeasible"),
        certificates={"infeasible": lambda z: z[0] > 0},
    )

    @method(needs=(), handles="any")
    def prover(oracle, model):
        yield model.start
        return Certificate("infeasible", np.array([witness]))

    assert run(problem, prover).status == status


def test_a_resisting_oracle_is_fresh_for_each_run_and_scored_afterwards():
    def hiding():
        asked = []

        def value(x):
            asked.append(x[0])
            return 1.0

        def reveal(points):
            hidden = 1 + max([*asked, *(x[0] for x in points)])
            return Problem(np.zeros(1), {"value": lambda x: min(1.0, abs(x[0] - hidden))}, minimizer=[hidden])

        return Problem(np.zeros(1), {"value": value}, reveal=reveal)

    @method(needs="value")
    def walker(oracle, model, *, stride=1.0):
        for k in itertools.count(1):
            oracle.value(model.start + k * stride)
            yield model.start + k * stride

    results = optbench.compare(hiding, "walker:stride=5,1", plugins=walker, iterations=4, jobs=1)
    assert list(results.summary.error) == [1, 1]
    assert list(results.traces.distance[results.traces.iteration == 0]) == [21, 5]


def test_one_leap_from_which_a_method_recovers_is_no_divergence():
    @method(needs=())
    def leaping(oracle, model):
        yield from (model.start * 10.0**power for power in range(20, -9, -1))

    assert run(halving(), leaping).status == "solved"


def test_growth_that_a_theorem_foresees_is_no_divergence():
    row = run("quadratic:n=6:cond=1e10", "heavy-ball", iterations=1200)
    assert row.error > 1e3
    assert (row.status, row.guarantee) == ("budget", "held")


def test_a_method_that_swallows_the_end_of_its_run_is_charged_nothing_more():
    @method(needs=("gradient", "L"))
    def stubborn(oracle, model, report):
        x = model.start
        while True:
            with contextlib.suppress(BaseException):
                x = x - oracle.gradient(x) / model.L
                report(x)

    row = run(halving(), stubborn, timeout=600)
    assert (row.status, row.iterations, row.cost) == ("solved", 10, 10)


def test_the_default_horizon_is_recorded():
    @method(needs="value")
    def idle(oracle, model):
        while True:
            oracle.value(model.start)
            yield model.start

    assert 1000 in set(optbench.compare(halving(), idle, budget=1100).traces.iteration)


def test_a_start_outside_the_domain_of_a_term_is_no_divergence():
    oracles = {
        "value": lambda x: x @ x / 2,
        "gradient": lambda x: x,
        "prox": lambda v, step: np.minimum(v, 0),
    }
    problem = halving(oracles=oracles, composite=lambda x: math.inf if x[0] > 0 else 0.0)
    assert run(problem, "fista").status == "solved"
