"""An oracle that writes into its argument or reuses its output changes no count and no verdict."""

import numpy as np
import pytest

import optbench
from optbench import Problem, Query, method, problem
from toys import halving, run

CURVATURES = np.linspace(0.01, 1, 10)


@problem
def bowl(*, style: str = "fresh"):
    buffer = np.empty(10)

    def value(x):
        x = np.subtract(x, 1, out=x if style == "in-place" else None)
        return CURVATURES @ x**2 / 2

    def gradient(x):
        return np.multiply(CURVATURES, x - 1, out=buffer if style == "buffer" else None)

    def spread(x):
        return np.ptp(np.negative(x, out=x if style == "measure" else None))

    known = {"constants": {"L": 1.0, "mu": 0.01}, "minimizer": np.ones(10), "measures": {"spread": spread}}
    return Problem(np.zeros(10), {"value": value, "gradient": gradient}, **known)


@pytest.mark.parametrize("modifier", ["", ":rescale=2"])
def test_counts_and_verdicts_are_those_of_fresh_arrays(modifier):
    problems, methods = f"bowl:style=fresh,buffer,in-place,measure{modifier}", ["l-bfgs", "gradient-descent"]
    summary = optbench.compare(problems, methods, plugins=bowl).summary
    assert set(summary.status) == {"solved"}
    assert set(summary.guarantee) == {"held"}
    assert (summary.groupby("method")[["cost", "iterations", "value"]].nunique() == 1).all(axis=None)


@pytest.mark.parametrize(
    ("style", "message"),
    [
        ("buffer", "oracle gradient overwrites its earlier answer"),
        ("in-place", "oracle value writes into its argument"),
        ("measure", "function spread writes into its argument"),
    ],
)
def test_the_check_names_the_function(style, message):
    with pytest.raises(AssertionError, match=message):
        optbench.check(f"bowl:style={style}", plugins=bowl)


def test_the_check_passes_fresh_arrays():
    assert optbench.check("bowl", plugins=bowl) is None


def test_a_large_coordinate_oracle_that_writes_changes_no_iterate():
    def partial_derivative(x, i):
        x -= 1
        return x[i]

    @method(needs="partial_derivative")
    def asks(oracle, model):
        for _ in range(300):
            oracle.partial_derivative(model.start, 0)
        yield model.start

    oracles = {"value": lambda x: x @ x, "partial_derivative": partial_derivative}
    assert run(Problem(np.ones(5000), oracles, optimum=0), asks).value == 5000


@pytest.mark.parametrize("need", ["gradient", "subgradient", "value_and_gradient"])
def test_an_implied_oracle_is_counted_as_its_source(need):
    @method(needs=need)
    def asks(oracle, model):
        getattr(oracle, need)(model.start)
        yield model.start

    value, value_calls = {"value": lambda x: x @ x / 2}, need == "value_and_gradient"
    counted = halving(oracles=value | {"gradient": Query(np.copy, counts={"value": 5})})
    assert run(counted, asks).calls == {"value": 5 + value_calls}
    assert run(halving(costs={"gradient": 3}), asks).cost == 3 + value_calls


def test_the_start_is_in_c_order_whatever_the_problem_gives():
    @method(needs=())
    def flat(oracle, model):
        model.start.reshape(-1)[:] = 0
        yield model.start

    transposed = Problem(np.ones((3, 2)).T, {"value": lambda x: np.sum(x**2)}, optimum=0)
    assert run(transposed, flat).status == "solved"
