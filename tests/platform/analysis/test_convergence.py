import numpy as np
import pytest

from optbench import Guarantee, LowerBound, Optimum, Step, method
from optbench.analysis.convergence import courses_of
from optbench.analysis.lower_envelopes import shades_of
from optbench.analysis.ranking import standings
from optbench.analysis.sensitivity import grids
from scripted import bowl, clairvoyant, gambler, runs_of
from toys import descend, descent


def ranking_of(problem, methods, **options):
    (ranking,) = standings(runs_of(problem, methods, **options)).values()
    return ranking


def course_of(problem, function, **options):
    (course,) = courses_of(ranking_of(problem, function, **options))
    return course


def test_a_bound_is_drawn_on_its_own_measure_and_scaled_for_the_error():
    bounds = [
        Guarantee(lambda k, c: 8 / k),
        Guarantee(lambda k, c: 9 / k),  # the first implies it
        Guarantee(lambda k, c: 3 / k, measure="distance"),
    ]
    gap, distance = course_of(bowl(8), descent(guarantee=bounds), iterations=2).promises
    assert {name: bound[1:].tolist() for name, bound in gap.bounds.items()} == {
        "gap": [8, 4],
        "error": [2, 1],
    }
    assert list(distance.bounds) == ["distance"]


def test_a_bound_on_the_gap_is_not_drawn_on_an_error_that_includes_a_violation():
    problem = bowl(violation=lambda x: abs(x[0]))
    (promise,) = course_of(problem, descent(guarantee=Guarantee(lambda k, c: 1 / k)), iterations=4).promises
    assert list(promise.bounds) == ["gap"]


def test_nothing_is_drawn_below_the_accuracy_of_the_optimum():
    function = descent(guarantee=Guarantee(lambda k, c: 4.0**-k))
    course = course_of(bowl(optimum=Optimum(0.0, "certified", 1e-3)), function, tol=0, iterations=20)
    assert course.measures["gap"].min() == pytest.approx(1e-3)
    assert course.measures["error"].min() == pytest.approx(2e-3)
    assert np.nanmin(course.promises[0].bounds["gap"]) == 4.0**-4


def test_the_rates_are_those_of_the_error_and_of_the_bound():
    course = course_of(bowl(), descent(guarantee=Guarantee(lambda k, c: 1 / k**2)), tol=0, iterations=16)
    observed, (_, promised) = course.observed_rate(), course.promised
    assert (observed.kind, observed.figure) == ("linear", pytest.approx(1 / 4))
    assert (promised.kind, promised.figure) == ("sublinear", pytest.approx(2))


@pytest.mark.parametrize("echo", [lambda k, c: c.measured("gap", 1), lambda k, c: c.height])
def test_a_bound_that_follows_the_run_promises_no_rate(echo):
    def reporting(oracle, model):
        for x in descend(oracle, model):
            yield Step(x, height=x @ x)

    def promised(*bounds):
        function = method(needs=("gradient", "L"), guarantee=[*map(Guarantee, bounds)])(reporting)
        return course_of(bowl(), function, tol=0, iterations=16).promised[1]

    assert promised(echo).kind == "undecided"
    assert promised(echo, lambda k, c: c.L / k).figure == pytest.approx(1)


def test_a_linear_bound_that_rises_at_first_promises_a_linear_rate():
    function = descent(guarantee=Guarantee(lambda k, c: k * 0.96**k))
    _, rate = course_of(bowl(constants={"L": 50.0}), function, tol=0, iterations=400).promised
    assert (rate.kind, rate.figure) == ("linear", pytest.approx(0.96 * 2 ** (1 / 200)))


def test_seeds_give_a_median_and_a_band_and_one_that_ended_stays_there():
    course = course_of(bowl(), gambler("mixed", "stall", "stall", 9), seeds=3)
    low, high = course.bands["error"]
    assert course.axes["cost"].tolist() == [0, 1, 1]
    assert course.measures["error"][-1] == high[-1] == pytest.approx(1 / 400)
    assert low[-1] < 1e-12


def test_a_method_that_calls_no_oracle_has_no_cost_axis():
    assert list(course_of(bowl(), clairvoyant).axes) == ["iterations", "time"]


def test_thinning_keeps_the_last_point_and_every_swing():
    @method(needs=())
    def swinging(oracle, model):
        for k in range(1, 3000):
            yield model.start * (0.9 if k == 2222 else 0.5 if k % 2 else 0.01)

    course = course_of(bowl(), swinging, exact=True).thinned(20)
    k, error = course.axes["iterations"], course.measures["error"]
    assert len(k) < 50
    assert k[-1] == 2999
    assert error[k == 2222] == pytest.approx(0.81)
    for start in (10, 100, 700):
        assert set(error[(start < k) & (k < 3 * start)].round(4)) == {0.25, 0.0001}


def test_a_floor_follows_the_calls_of_the_leanest_method_and_ends_with_its_range():
    @method(needs=("gradient", "value", "L"), traits="span")
    def wasteful(oracle, model):
        for x in descend(oracle, model):
            oracle.value(x)
            yield x

    problem = bowl(lower_bounds=[LowerBound(lambda j: 8.0**-j / 2, valid=range(1, 4))])
    methods = [descent(traits="span"), wasteful, descent(name="free")]
    (shade,) = shades_of(ranking_of(problem, methods, iterations=6))
    assert sorted(shade.methods) == ["descent", "wasteful"]
    assert [column.tolist() for column in shade.edges["cost", "error"]] == [
        [1, 2, 3],
        [1 / 8, 1 / 64, 1 / 512],
    ]
    assert shade.edges["calls.gradient", "gap"][1][0] == 1 / 16
    assert not [view for view in shade.edges if "time" in view or "distance" in view]


def test_a_grid_gives_its_best_setting_and_a_sweep_in_which_unsolved_is_infinite():
    # A step s multiplies the error by (1 − s/2)², so 1e-6 takes 10 steps for s = 1, and 5 for s = 1.5.
    (grid,) = grids(ranking_of(bowl(), ["gradient-descent:step=9,1.5", "gradient-descent", "fista"]))
    (sweep,) = grid.sweeps()
    assert grid.best.method == "gradient-descent:step=1.5"
    assert (sweep.parameter, sweep.values, sweep.lines) == ("step", [1, 1.5, 9], {"": [10, 5, np.inf]})
