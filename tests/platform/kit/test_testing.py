from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import optbench
from optbench import Deferred, InputError, Optimum, Problem, Query, Skip, Step, method
from optbench.kit.pnorm import PNorm
from optbench.kit.testing import iterates
from optbench_accelerated.fista import fista
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.collection.quadratic.quadratic import quadratic
from optbench_stochastic.sgd import sgd

BOWL = Problem(
    np.array([8.0, -16.0]),
    {"value": lambda x: x @ x / 2, "gradient": lambda x: x.copy()},
    constants={"L": 2.0},
    optimum=0.0,
)
HALVED = [[4, -8], [2, -4], [1, -2]]
NOISY = replace(
    BOWL,
    oracles={
        **BOWL.oracles,
        "gradient": Query(
            lambda x, *, rng: x + rng.standard_normal(2),
            random=True,
            noise={"gaussian-gradient": 1.5},
            exact=lambda x: x,
        ),
    },
)


@method(needs=("gradient", "L"))
def descent(oracle, model):
    x = model.start
    while True:
        x -= (g := oracle.gradient(x)) / model.L  # in place, so the points must be copied
        yield Step(x, first=g[0])


@method(needs=("gradient", "L"))
def descent_with_callback(oracle, model, report):
    for step in descent(oracle, model):
        with suppress(Exception):
            report(step)


@method(needs=("gradient", "rng"))
def random_steps(oracle, model):
    x = model.start
    while True:
        yield (x := x - model.rng.uniform() * oracle.gradient(x))


def model_of(needs, problem=BOWL, **options):
    @method(needs=needs)
    def spy(oracle, model):
        yield model.start
        return vars(model)

    return iterates(spy, problem, 7, **options).returned


@pytest.mark.parametrize("descend", [descent, descent_with_callback])
def test_it_returns_the_points_numbers_and_calls_of_exactly_so_many_steps(descend):
    run = iterates(descend, BOWL, 3)
    assert run.points.tolist() == HALVED
    assert run.path.tolist() == [[8, -16], *HALVED]
    assert run.numbers == [{"first": 8}, {"first": 4}, {"first": 2}]
    assert (run.calls, run.calls["value"], run.returned) == ({"gradient": 3}, 0, None)


@pytest.mark.parametrize("afterwards", ["report", "call", "raise", "return"])
def test_a_solver_that_catches_the_stop_adds_nothing(afterwards):
    @method(needs=("gradient", "L"))
    def stubborn(oracle, model, report):
        with suppress(BaseException):
            descent_with_callback(oracle, model, report)
        if afterwards == "raise":
            raise RuntimeError("the callback failed")
        if afterwards != "return":
            (report if afterwards == "report" else oracle.gradient)(model.start)
        return "Interrupted."

    run = iterates(stubborn, BOWL, 3)
    assert (run.points.tolist(), run.calls, run.returned) == (HALVED, {"gradient": 3}, None)


def test_an_early_termination_is_returned():
    @method(needs=())
    def generator(oracle, model):
        yield from ()
        return "Nothing to do."

    @method(needs=())
    def callback(oracle, model, report):
        return "Nothing to do."

    for run in (iterates(generator, BOWL, 3), iterates(callback, BOWL, 3)):
        assert (run.points.shape, run.numbers, run.returned) == ((0, 2), [], "Nothing to do.")


def test_calls_count_as_their_queries_say():
    batch = Query(lambda x, rows: x, counts={"component_gradient": lambda x, rows: len(rows)})

    @method(needs=("value_and_gradient", "batch"))
    def asking(oracle, model):
        oracle.value_and_gradient(model.start)
        yield oracle.batch(model.start, rows=range(5))

    run = iterates(asking, replace(BOWL, oracles={**BOWL.oracles, "batch": batch}), 1)
    assert run.calls == {"value": 1, "gradient": 1, "component_gradient": 5}


def test_the_model_holds_only_what_is_declared():
    assert model_of("gradient").keys() == {"start", "dimension"}
    model = model_of(("gradient", "horizon", "target", "noise", "optimum"), NOISY)
    assert [model[name] for name in ("horizon", "target", "noise", "optimum")] == [7, 1e-6, 1.5, 0]
    assert model_of(("value", "noise"), NOISY)["noise"] == 0
    assert model_of("optimum", replace(BOWL, optimum=Optimum(3.0, "estimated")))["optimum"] == 3


@pytest.mark.parametrize(("needs", "undeclared"), [("gradient", "model.L"), ("L", "oracle.gradient")])
def test_reading_something_undeclared_fails(needs, undeclared):
    with pytest.raises(AttributeError, match=undeclared):
        iterates(replace(descent, needs=needs), BOWL, 1)


def test_declaring_the_geometry_selects_its_constants():
    problem = replace(BOWL, geometry=PNorm(1.5), geometry_constants={"L": 5.0})
    assert model_of("L", problem)["L"] == 2
    model = model_of(("L", "geometry"), problem)
    assert (model["L"], model["geometry"]) == (5, PNorm(1.5))


def test_known_adds_and_replaces_entries():
    model = model_of(("L", "M"), known={"L": 4.0, "M": 9.0, "target": 1.0})
    assert (model["L"], model["M"], "target" in model) == (4, 9, False)


def test_deferred_structure_is_built_only_if_declared():
    def refuse():
        raise Skip("Too large.")

    problem = replace(BOWL, structure={"graph": Deferred(lambda: "built"), "table": Deferred(refuse)})
    assert model_of("graph", problem)["graph"] == "built"
    with pytest.raises(Skip, match="Too large"):
        model_of("table", problem)


def test_parameters_select_the_needs_and_may_share_a_name_with_an_argument():
    @method(needs=lambda p: "L" if p.scaled else ())
    def echo(oracle, model, *, steps, seed=5, scaled=True):
        yield np.array([steps, seed]) * (model.L if scaled else 1)

    assert iterates(echo, BOWL, 1, steps=3, seed=4).points.tolist() == [[6, 8]]
    assert iterates(echo, replace(BOWL, constants={}), 1, steps=3, scaled=False).points.tolist() == [[3, 0]]
    with pytest.raises(InputError, match="echo needs a value for: steps"):
        iterates(echo, BOWL, 1)


@pytest.mark.parametrize(("chosen", "problem"), [(descent, NOISY), (random_steps, BOWL)])
def test_the_seed_decides_the_draws(chosen, problem):
    first, again, other = (iterates(chosen, problem, 3, seed=seed).points for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


@pytest.mark.parametrize(
    ("chosen", "problem"),
    [
        (random_steps, NOISY),
        (descent_with_callback, NOISY),
        (fista, quadratic(n=4)),
        (sgd, logistic(m=9, n=3)),
    ],
    ids=["two-streams", "callback", "fista", "sgd"],
)
def test_values_and_calls_are_those_of_a_comparison_with_the_same_seed(chosen, problem):
    results = optbench.compare([problem], [chosen], tol=0, iterations=6, seeds=2, jobs=1)
    seed = 0 if chosen is fista else 1
    run, trace = iterates(chosen, problem, 6, seed=seed), results.traces.tail(7)
    assert_allclose([problem.oracles["value"](x) for x in run.path], trace.value, rtol=1e-12)
    assert run.calls == results.summary.calls.iloc[-1]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("fista", BOWL, 1), {}, "decorated with @method"),
        ((descent.function, BOWL, 1), {}, "decorated with @method"),
        ((descent, quadratic, 1), {}, "a built Problem, .* not a ProblemDefinition"),
        *(((descent, BOWL, steps), {}, "at least 1") for steps in (0, -1, 2.5, True, None)),
        ((fista, BOWL, 1), {"backtrack": True}, "no parameter 'backtrack'. Did you mean 'backtracking'"),
        ((descent, BOWL, 1), {"known": {"horizn": 5}}, "'horizn', .* Did you mean 'horizon'"),
        ((descent, BOWL, 1), {"known": {"gradient": abs}}, "'gradient', which is not in the model"),
        ((replace(descent, needs=("hessian", "L", "M")), BOWL, 1), {}, "this problem: hessian, M. "),
        ((replace(descent, needs="optimum"), replace(BOWL, optimum=Optimum("unbounded")), 1), {}, "optimum"),
    ],
)
def test_bad_input_is_named(arguments, options, message):
    with pytest.raises(InputError, match=message):
        iterates(*arguments, **options)


@pytest.mark.parametrize(
    ("function", "error", "message"),
    [
        (lambda oracle, model: model.start, TypeError, "must yield its points"),
        (lambda oracle, model: iter([model.start, np.zeros(3)]), ValueError, r"\(3,\) .* at iteration 2"),
        (lambda oracle, model: iter([None]), ValueError, "type object at iteration 1"),
        (lambda oracle, model, report: 1 / 0, ZeroDivisionError, "division"),
    ],
)
def test_a_fault_of_the_method_reaches_the_caller(function, error, message):
    with pytest.raises(error, match=message):
        iterates(replace(descent, function=function), BOWL, 2)
