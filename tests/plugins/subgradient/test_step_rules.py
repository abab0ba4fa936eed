import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import optbench
from optbench import Model, Oracle
from optbench_problems.collection.nonsmooth.nonsmooth_ridge import nonsmooth_ridge
from optbench_problems.geometry import Simplex, constrain
from optbench_problems.modifiers import bregman_geometry
from optbench_subgradient.projected import subgradient

TIGHT = "worst-nonsmooth:n=16:form=lipschitz:ball=false:M=3:R=2"


def queried(calls, **parameters):
    """The points at which it asks for a subgradient of 2x, told that M = 4, R = 3, N = 9 and ε = 0.1."""
    points = []
    oracle = Oracle(subgradient=lambda x: points.append(x[0]) or np.array([2.0]), project=lambda x: x)
    model = Model(start=np.zeros(1), M=4.0, R=3.0, horizon=9, target=0.1)
    list(islice(subgradient(oracle, model, output="mean", **parameters), calls))
    return points


@pytest.mark.parametrize(
    ("parameters", "lengths"),
    [
        ({}, [3, 3 / math.sqrt(2), math.sqrt(3)]),
        ({"normalize": False}, [1.5, 1.5 / math.sqrt(2), 1.5 / math.sqrt(3)]),
        ({"rule": "constant"}, [1, 1, 1]),
        ({"rule": "constant", "normalize": False}, [0.5] * 3),
        ({"rule": "constant", "normalize": False, "step": 0.2}, [0.4] * 3),
        ({"rule": "harmonic", "step": 6}, [6, 3, 2]),
        ({"rule": "target"}, [0.05] * 3),
        ({"rule": "target", "normalize": False}, [0.0125] * 3),
    ],
)
def test_each_rule_takes_the_steps_of_its_formula(parameters, lengths):
    np.testing.assert_allclose(-np.diff(queried(4, **parameters)), lengths)


def test_every_rule_for_the_horizon_attains_both_bounds_on_the_worst_function():
    # The 16th point needs only 15 calls, so the floor MR/√16 still holds for it. Here ε = MR/√N.
    methods = ["subgradient:rule=constant:normalize=true,false", "subgradient:rule=target:step=1.5"]
    results = optbench.compare(TIGHT, [*methods, "mirror-descent"], tol=0, iterations=16, jobs=1)
    np.testing.assert_allclose(results.summary.gap, 3 * 2 / 4)
    np.testing.assert_allclose(results.summary.tightness, 1)
    assert set(results.summary.guarantee) == {"held"}
    np.testing.assert_allclose(results.floors.closest, [1, 1, 1])


@pytest.mark.slow
def test_every_variant_declares_what_it_reads_and_keeps_its_bounds():
    grid = "rule=sqrt,constant,harmonic,target:normalize=true,false"
    methods = [f"subgradient:{grid}:output=mean", f"mirror-descent:{grid}:step=0.1"]
    summary = optbench.compare("nonsmooth-ridge", methods, tol=0, iterations=30, jobs=1).summary
    assert set(zip(summary.status, summary.guarantee, strict=True)) == {("budget", "held")}


def test_euclidean_mirror_descent_is_the_subgradient_method():
    methods = ["mirror-descent:output=mean", "subgradient:rule=constant:normalize=false:output=mean"]
    traces = optbench.compare("max-affine:n=3", methods, tol=0, iterations=40, jobs=1).traces
    np.testing.assert_allclose(*(traces[traces.method == name].value for name in set(traces.method)))


def test_the_entropy_gives_the_bound_with_the_logarithm_of_the_dimension():
    corner = np.eye(30)[0]
    oracles = {"value": lambda x: np.abs(x - corner).sum(), "subgradient": lambda x: np.sign(x - corner)}
    free = optbench.Problem(np.full(30, 1 / 30), oracles, properties="convex", minimizer=corner)
    problem = bregman_geometry(constrain(free, Simplex(30)), geometry="entropy")
    problem = replace(problem, geometry_constants={"M": 1})
    results = optbench.compare(problem, "mirror-descent:output=mean", tol=0, iterations=100, jobs=1)
    at_the_horizon = results.checks.tightness[2]
    assert results.summary.gap[0] / at_the_horizon == pytest.approx(math.sqrt(2 * math.log(30) / 100))
    assert at_the_horizon <= 1


def test_normalized_steps_minimize_a_quasi_convex_function():
    D, start, N = np.array([1.0, 5.0]), np.array([0.6, 0.8]), 400
    oracle = Oracle(
        value=lambda x: math.sqrt(np.linalg.norm(D * x)), subgradient=lambda x: D * D * x, project=lambda x: x
    )
    *_, last = islice(subgradient(oracle, Model(start=start, R=1.0, horizon=N), rule="constant"), N)
    assert oracle.value(last.point) <= math.sqrt(5 / math.sqrt(N))  # ω(t) = √(5t)


def test_a_zero_subgradient_ends_the_run_at_that_point():
    summary = optbench.compare("maxl:n=1", "subgradient:output=best,mean", tol=0, jobs=1).summary
    assert summary[["status", "gap", "iterations"]].to_numpy().tolist() == [["stopped", 0, 2]] * 2


def test_the_ridge_rises_along_the_first_subgradient():
    ridge = nonsmooth_ridge()
    g = ridge.oracles["subgradient"](ridge.start)
    np.testing.assert_allclose(g, [1.2, -0.8])
    assert min(ridge.oracles["value"](ridge.start - h * g) for h in np.geomspace(1e-6, 10, 50)) > 0.4


def test_answering_with_the_last_point_is_caught():
    def last_point(oracle, model, *, rule="constant", normalize=True, step=3.0, output="best"):
        points = []
        watched = Oracle(vars(oracle), value=lambda x: points.append(x) or oracle.value(x))
        for answer in subgradient(watched, model, rule=rule, step=step):
            yield optbench.Step(points[-1], **answer.numbers)

    broken = replace(subgradient, function=last_point, name="last-point")
    assert (
        optbench.compare("maxl:n=1", broken, tol=0, iterations=20, jobs=1).summary.guarantee[0] == "violated"
    )
