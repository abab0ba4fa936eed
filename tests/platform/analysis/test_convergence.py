import numpy as np
import pytest

from optbench import Guarantee, LowerBound, Optimum, Step, method
from optbench.analysis.convergence import convergence_curves
from optbench.analysis.lower_envelopes import lower_envelopes
from optbench.analysis.ranking import rank_methods
from optbench.analysis.sensitivity import grids
from scripted import bowl, clairvoyant, gambler, runs_of
from toys import descend, descent


def ranking_of(problem, methods, **options):
    (ranking,) = rank_methods(runs_of(problem, methods, **options)).values()
    return ranking


def curve_of(problem, function, **options):
    (curve,) = convergence_curves(ranking_of(problem, function, **options))
    return curve


def test_a_bound_is_drawn_on_its_own_measure_and_scaled_for_the_error():
    bounds = [
        Guarantee(lambda k, c: 8 / k),
        Guarantee(lambda k, c: 9 / k),  # the first implies it
        Guarantee(lambda k, c: 3 / k, measure="distance"),
    ]
    gap, distance = curve_of(bowl(8), descent(guarantee=bounds), iterations=2).bound_curves
    assert {name: bound[1:].tolist() for name, bound in gap.bounds.items()} == {
        "gap": [8, 4],
        "error": [2, 1],
    }
    assert list(distance.bounds) == ["distance"]


def test_a_bound_on_the_gap_is_not_drawn_on_an_error_that_includes_a_violation():
    problem = bowl(violation=lambda x: abs(x[0]))
    (bound_curve,) = curve_of(
        problem, descent(guarantee=Guarantee(lambda k, c: 1 / k)), iterations=4
    ).bound_curves
    assert list(bound_curve.bounds) == ["gap"]


def test_nothing_is_drawn_below_the_accuracy_of_the_optimum():
    function = descent(guarantee=Guarantee(lambda k, c: 4.0**-k))
    curve = curve_of(bowl(optimum=Optimum(0.0, "certified", 1e-3)), function, tol=0, iterations=20)
    assert curve.measures["gap"].min() == pytest.approx(1e-3)
    assert curve.measures["error"].min() == pytest.approx(2e-3)
    assert np.nanmin(curve.bound_curves[0].bounds["gap"]) == 4.0**-4


def test_the_rates_are_those_of_the_error_and_of_the_bound():
    curve = curve_of(bowl(), descent(guarantee=Guarantee(lambda k, c: 1 / k**2)), tol=0, iterations=16)
    observed, (_, bound_rate) = curve.observed_rate(), curve.strongest
    assert (observed.kind, observed.figure) == ("linear", pytest.approx(1 / 4))
    assert (bound_rate.kind, bound_rate.figure) == ("sublinear", pytest.approx(2))


@pytest.mark.parametrize("a_posteriori", [lambda k, c: c.measured("gap", 1), lambda k, c: c.height])
def test_an_a_posteriori_bound_has_no_rate(a_posteriori):
    def reporting(oracle, model):
        for x in descend(oracle, model):
            yield Step(x, height=x @ x)

    def bound_rate(*bounds):
        function = method(needs=("gradient", "L"), guarantee=[*map(Guarantee, bounds)])(reporting)
        return curve_of(bowl(), function, tol=0, iterations=16).strongest[1]

    assert bound_rate(a_posteriori).kind == "undecided"
    assert bound_rate(a_posteriori, lambda k, c: c.L / k).figure == pytest.approx(1)


def test_a_linear_bound_that_rises_at_first_has_a_linear_rate():
    function = descent(guarantee=Guarantee(lambda k, c: k * 0.96**k))
    _, rate = curve_of(bowl(constants={"L": 50.0}), function, tol=0, iterations=400).strongest
    assert (rate.kind, rate.figure) == ("linear", pytest.approx(0.96 * 2 ** (1 / 200)))


def test_seeds_give_a_median_and_a_band_and_a_terminated_seed_keeps_its_last_value():
    curve = curve_of(bowl(), gambler("mixed", "stall", "stall", 9), seeds=3)
    low, high = curve.bands["error"]
    assert curve.axes["cost"].tolist() == [0, 1, 1]
    assert curve.measures["error"][-1] == high[-1] == pytest.approx(1 / 400)
    assert low[-1] < 1e-12


def test_a_method_that_calls_no_oracle_has_no_cost_axis():
    assert list(curve_of(bowl(), clairvoyant).axes) == ["iterations", "time"]


def test_thinning_keeps_the_last_point_and_every_oscillation():
    @method(needs=())
    def swinging(oracle, model):
        for k in range(1, 3000):
            yield model.start * (0.9 if k == 2222 else 0.5 if k % 2 else 0.01)

    curve = curve_of(bowl(), swinging, exact=True).thinned(20)
    k, error = curve.axes["iterations"], curve.measures["error"]
    assert len(k) < 50
    assert k[-1] == 2999
    assert error[k == 2222] == pytest.approx(0.81)
    for start in (10, 100, 700):
        assert set(error[(start < k) & (k < 3 * start)].round(4)) == {0.25, 0.0001}


def test_a_lower_envelope_follows_the_cheapest_method_and_ends_with_the_valid_range():
    @method(needs=("gradient", "value", "L"), traits="span")
    def wasteful(oracle, model):
        for x in descend(oracle, model):
            oracle.value(x)
            yield x

    problem = bowl(lower_bounds=[LowerBound(lambda j: 8.0**-j / 2, valid=range(1, 4))])
    methods = [descent(traits="span"), wasteful, descent(name="free")]
    (envelope,) = lower_envelopes(ranking_of(problem, methods, iterations=6))
    assert sorted(envelope.methods) == ["descent", "wasteful"]
    assert [column.tolist() for column in envelope.edges["cost", "error"]] == [
        [1, 2, 3],
        [1 / 8, 1 / 64, 1 / 512],
    ]
    assert envelope.edges["calls.gradient", "gap"][1][0] == 1 / 16
    assert not [view for view in envelope.edges if "time" in view or "distance" in view]


def test_a_grid_gives_its_best_setting_and_a_sweep_in_which_unsolved_is_infinite():
    # A step s multiplies the error by (1 − s/2)², so 1e-6 takes 10 steps for s = 1, and 5 for s = 1.5.
    (grid,) = grids(ranking_of(bowl(), ["gradient-descent:step=9,1.5", "gradient-descent", "fista"]))
    (sweep,) = grid.sweeps()
    assert grid.best.method == "gradient-descent:step=1.5"
    assert (sweep.parameter, sweep.values, sweep.lines) == ("step", [1, 1.5, 9], {"": [10, 5, np.inf]})
