import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import optbench
from optbench import Model, Oracle, Problem
from optbench.kit.regions import Box
from optbench_problems import geometry
from optbench_problems.collection.constrained.scalar_test_set import scalar_test_set
from optbench_scalar.bisection import bisection
from optbench_scalar.golden_section import golden_section
from optbench_scalar.grid import grid_search
from optbench_scalar.parabolas import brent, successive_parabolic_interpolation

FUNCTIONS = {"smooth": math.log(2), "flat": 0.7, "kink": 0.7, "pole": 1.0}


def on_interval(search, f, a, b, **parameters):
    oracle = Oracle(value=lambda x: f(x[0]), project=lambda x: x)
    steps = search(oracle, Model(start=np.zeros(1), box=Box([a], [b])), **parameters)
    return [getattr(step, "point", step)[0] for step in islice(steps, 500)]


def on_test_set(search, function, **parameters):
    problem = scalar_test_set(function=function)
    box, value = problem.structure["box"], problem.oracles["value"]
    return on_interval(search, lambda t: value(np.array([t])), box.lower[0], box.upper[0], **parameters)


@pytest.mark.parametrize(("function", "values"), list(zip(FUNCTIONS, [10, 12, 27, 12], strict=True)))
def test_brent_ends_within_twice_its_tolerance_and_before_golden_section_would(function, values):
    points = on_test_set(brent, function, epsilon=1e-6)
    assert abs(points[-1] - FUNCTIONS[function]) <= 2e-6 * (abs(points[-1]) + 0.1)
    assert len(points) == values  # golden section takes at least 31


def test_parabolas_are_exact_on_a_parabola_and_crawl_beside_a_pole():
    search = successive_parabolic_interpolation
    assert on_interval(search, lambda t: (t - 0.6) ** 2, 0, 2)[1] == pytest.approx(0.6, abs=1e-15)
    assert abs(on_test_set(search, "pole")[-1] - 1) > 0.01


@pytest.mark.parametrize("minimizer", [0, 0.05, 1.2, 1.99, 2])
@pytest.mark.parametrize("search", [golden_section, brent, successive_parabolic_interpolation])
def test_a_minimizer_is_found_on_either_side_and_at_an_end(search, minimizer):
    points = on_interval(search, lambda t: math.cosh(t - minimizer), 0, 2)
    assert points[-1] == pytest.approx(minimizer, abs=1e-6)


def test_the_bounds_on_the_distance_are_attained_at_an_end():
    summary = optbench.compare(
        "maxl:n=1", ["bisection", "golden-section"], tol=0, iterations=20, jobs=1
    ).summary
    np.testing.assert_allclose(summary.tightness, 1)
    assert summary.cost.tolist() == [20, 21]


@pytest.mark.slow
def test_every_search_ends_by_itself_at_rounding_level():
    problems = "scalar-test-set:function=smooth,flat,kink"
    summary = optbench.compare(problems, ["bisection", "golden-section", "brent"], tol=0, jobs=1).summary
    assert set(zip(summary.status, summary.guarantee, strict=True)) == {("stopped", "held")}
    assert summary.error.max() < 1e-7


def test_bisection_keeps_only_its_bound_on_the_value_under_noise():
    problem = "scalar-test-set:noise=bounded-gradient:noise-level=0.1:noise-mode=adversarial"
    results = optbench.compare(problem, "bisection", tol=0, jobs=1)
    assert results.checks.verdict.tolist() == ["not-applicable", "held"]


def test_a_value_that_is_not_finite_skips_the_search():
    with pytest.raises(optbench.Skip, match=r"f\(-0.236068\) is inf"):
        on_interval(brent, lambda t: t - math.log(t) if t > 0 else math.inf, -1, 1)


def test_the_grid_attains_its_bound_when_the_minimizer_is_the_centre_of_a_cell():
    centre = np.array([3, 5]) / 8
    free = Problem(np.zeros(2), {"value": lambda x: np.abs(x - centre).max()}, minimizer=centre)
    cone = replace(geometry.constrain(free, geometry.Box([0, 0], 1)), constants={"M_inf": 1})
    summary = optbench.compare(cone, "grid-search:p=4", tol=0, jobs=1).summary
    assert summary[["cost", "gap", "tightness"]].to_numpy().tolist() == [[25, 1 / 8, 1]]


def test_refining_the_grid_asks_for_no_point_twice():
    asked = []
    oracle = Oracle(value=lambda x: asked.append(tuple(x)) or 0.0)
    steps = list(islice(grid_search(oracle, Model(start=np.zeros(2), box=Box([0, 0], [4, 8]))), 25))
    assert sorted(asked) == [(i, 2 * j) for i in range(5) for j in range(5)]
    assert [step.numbers["finished"] for step in steps] == [0] * 3 + [1] * 5 + [2] * 16 + [4]


def test_a_bisection_that_answers_with_the_point_it_asked_about_is_caught():
    def late(oracle, model):
        yield model.start
        yield from bisection(oracle, model)

    broken = replace(bisection, function=late, name="late")
    assert optbench.compare("maxl:n=1", broken, tol=0, jobs=1).summary.guarantee[0] == "violated"


@pytest.mark.parametrize("function", FUNCTIONS)
def test_without_its_interval_a_function_is_free_and_keeps_only_global_constants(function):
    free, boxed = scalar_test_set(function=function, interval=False), scalar_test_set(function=function)
    assert not free.shape
    assert free.minimizer == FUNCTIONS[function]
    assert free.oracles["value"](free.start) == boxed.oracles["value"](boxed.start)
    assert ("M" in free.constants) == (function == "kink")
