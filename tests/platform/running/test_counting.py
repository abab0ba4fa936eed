import math

import numpy as np
import pytest

import optbench
from optbench import Deferred, Query, Skip, method
from toys import descent, halving, run


def test_value_and_gradient_counts_one_of_each():
    @method(needs="value_and_gradient")
    def both(oracle, model):
        while True:
            oracle.value_and_gradient(model.start)
            yield model.start

    row = run(halving(), both, iterations=3)
    assert (row.calls, row.cost) == ({"value": 3, "gradient": 3}, 6)


def test_cost_weighs_each_kind_in_gradients():
    nothing = dict.fromkeys(
        ("hessian", "component_gradient", "partial_derivative", "exotic", "priced"), lambda: 0
    )
    problem = halving(
        start=np.ones(4),
        minimizer=np.zeros(4),
        oracles={"value": lambda x: x @ x, **nothing},
        constants={"components": 8},
        costs={"priced": 100},
    )
    kinds = (*nothing, "prox", "project")

    @method(needs=kinds)
    def one_of_each(oracle, model):
        for kind in nothing:
            getattr(oracle, kind)()
        yield oracle.project(oracle.prox(model.start, 1.0))

    row = run(problem, one_of_each)
    assert row.calls == dict.fromkeys(kinds, 1)
    assert row.cost == 4 + 1 / 8 + 1 / 4 + 1 + 100


def test_a_batch_counts_as_its_length():
    batch = Query(lambda x, rows: x, counts={"component_gradient": lambda x, rows: len(rows)})
    problem = halving(oracles={"value": lambda x: x @ x, "batch": batch}, constants={"components": 10})

    @method(needs="batch")
    def batches(oracle, model):
        while True:
            yield oracle.batch(model.start, range(3))

    row = run(problem, batches, budget=1)
    assert (row.status, row.calls) == ("budget", {"component_gradient": 9})


def test_fractional_prices_spend_the_whole_budget():
    problem = halving(
        oracles={"value": lambda x: x @ x, "component_gradient": lambda: 0}, constants={"components": 10}
    )

    @method(needs="component_gradient")
    def endless(oracle, model):
        while True:
            oracle.component_gradient()
            yield model.start

    assert run(problem, endless, budget=30).calls == {"component_gradient": 300}


@pytest.mark.parametrize("caught", [Exception, BaseException])
def test_budget_interrupts_a_line_search_that_catches_errors(caught):
    @method(needs="value")
    def searching(oracle, model):
        yield model.start / 2
        try:
            while True:
                oracle.value(model.start)
        except caught:
            yield 0 * model.start

    row = run(halving(), searching, budget=7.5)
    assert (row.status, row.calls, row.iterations, row.value) == ("budget", {"value": 7}, 1, 1 / 8)


def test_the_hosts_measuring_is_not_counted():
    assert run(halving(), descent(), iterations=5, tol=0, exact=True).calls == {"gradient": 5}


@pytest.mark.parametrize(
    ("read", "name"), [(lambda o, m: m.L, "model.L"), (lambda o, m: o.value, "oracle.value")]
)
def test_an_undeclared_need_fails_by_name(read, name):
    @method(needs="gradient")
    def peeking(oracle, model):
        yield read(oracle, model)

    row = run(halving(), peeking)
    assert row.status == "failed"
    assert name in row.reason


def test_a_method_without_oracles_has_an_unknown_cost():
    @method(needs="answer")
    def reader(oracle, model):
        yield model.answer

    row = run(halving(structure={"answer": np.zeros(1)}), reader)
    assert row.status == "solved"
    assert math.isnan(row.cost)


def test_a_noisy_oracle_makes_a_run_random_and_the_host_measures_the_truth():
    noisy = Query(
        lambda x, rng: x @ x + rng.normal(), random=True, noise={"gaussian-value": 1}, exact=lambda x: x @ x
    )

    @method(needs=("value", "noise"))
    def listener(oracle, model):
        yield optbench.Step(model.start, heard=oracle.value(model.start), level=model.noise)

    first, second = (
        optbench.compare(halving(oracles={"value": noisy}), listener, seeds=3).traces for _ in "12"
    )
    steps = first[first.iteration == 1]
    assert list(steps.seed) == [0, 1, 2]
    assert list(steps.value) == list(steps["step.level"]) == [1, 1, 1]
    assert steps["step.heard"].nunique() == 3
    assert first["step.heard"].equals(second["step.heard"])


def test_deferred_structure_is_built_only_for_a_run_that_declares_it():
    def refuse():
        raise Skip("It cannot be made.")

    def reader(need):
        return method(needs=need, name=need)(lambda oracle, model: iter([getattr(model, need)]))

    problem = halving(structure={"answer": Deferred(lambda: np.zeros(1)), "absent": Deferred(refuse)})
    summary = optbench.compare(problem, [reader("answer"), reader("absent")]).summary
    assert list(summary.status) == ["solved", "skipped"]
