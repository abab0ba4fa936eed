import itertools
import math

import numpy as np
import pytest

import optbench
from optbench import Guarantee, Problem, Query, Step, method
from toys import descent, halving, run


def attained(k, c):
    return c.initial_gap / 4**k


def verdict(*guarantees, problem=None, **options):
    return run(problem or halving(), descent(guarantee=guarantees), **({"iterations": 8, "tol": 0} | options))


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-30, 0), (1e30, 0), (1, 1e6), (1, -1e6)])
@pytest.mark.parametrize(("factor", "expected"), [(1, "held"), (0.999, "violated")])
def test_an_attained_bound_holds_and_one_a_thousandth_smaller_does_not(scale, shift, factor, expected):
    oracles = {"value": lambda x: scale * (x @ x) / 2 + shift, "gradient": lambda x: scale * x}
    problem = halving(start=np.array([1.1]), oracles=oracles, constants={"L": 2 * scale})
    row = verdict(Guarantee(lambda k, c: factor * attained(k, c)), problem=problem, iterations=400)
    assert row.guarantee == expected
    assert row.tightness == pytest.approx(1 / factor, rel=1e-4 if expected == "held" else 0.2)


def test_every_recorded_point_is_checked():
    results = optbench.compare(halving(), descent(guarantee=Guarantee(lambda k, c: 0.001 if k == 3 else 1)))
    (check,) = results.checks.itertuples()
    assert check.verdict == "violated"
    assert check.reason == "At iteration 3 the run measured 0.0078125 against a bound of 0.001."


@pytest.mark.parametrize("measure", ["gap", "distance", "gradient_norm"])
def test_a_linear_rate_is_not_flagged_at_rounding_level(measure):
    bounds = {
        "gap": lambda k, c: c.L / 2 * c.R**2 * (1 - c.mu / c.L) ** (2 * k),
        "distance": lambda k, c: c.R * (1 - c.mu / c.L) ** k,
        "gradient_norm": lambda k, c: c.L * c.R * (1 - c.mu / c.L) ** k,
    }
    row = verdict(
        Guarantee(bounds[measure], measure=measure), problem="quadratic:n=20:cond=30", iterations=5000
    )
    assert row.guarantee == "held"


HOLDS, FAILS, SILENT = Guarantee(attained), Guarantee(lambda k, c: 1e-9), Guarantee(lambda k, c: None)
UNMET = Guarantee(lambda k, c: 1e-9, assumes="quadratic")


@pytest.mark.parametrize(
    ("guarantees", "expected"),
    [
        ((), "none"),
        ((UNMET,), "not-applicable"),
        ((Guarantee(lambda k, c: c.M),), "not-applicable"),
        ((Guarantee(lambda k, c: 1e-9, when=lambda c: c.L < 1),), "not-applicable"),
        ((SILENT, UNMET), "inconclusive"),
        ((Guarantee(lambda k, c: math.exp(1000.0 * k)),), "inconclusive"),
        ((SILENT, HOLDS, UNMET), "held"),
        ((HOLDS, FAILS), "violated"),
        ((Guarantee(lambda k, c: 1e-9, assumes="strongly convex"),), "violated"),
        ((Guarantee(lambda k, c: -1.0),), "violated"),
    ],
)
def test_the_verdict_of_a_run(guarantees, expected):
    assert verdict(*guarantees).guarantee == expected


def test_a_fault_in_a_bound_fails_the_run():
    row = verdict(Guarantee(lambda k, c: math.sqrt(-k)))
    assert row.status == "failed"
    assert "The method's guarantee raised ValueError" in row.reason


@pytest.mark.parametrize(("tolerates", "expected"), [((), "not-applicable"), ("bounded-gradient", "held")])
def test_under_noise_only_a_guarantee_that_tolerates_it_applies(tolerates, expected):
    noisy = Query(lambda x: x + 0.1, noise={"bounded-gradient": 0.1}, exact=lambda x: x)
    problem = halving(oracles={"value": lambda x: x @ x / 2, "gradient": noisy})
    bound = Guarantee(lambda k, c: attained(k, c) + c.noise, tolerates=tolerates)
    assert verdict(bound, problem=problem).guarantee == expected


@pytest.mark.parametrize(("constants", "tightness"), [({"L": 2.0}, 0.5 / (2 + 3 + 5)), ({}, math.nan)])
def test_a_bound_reads_numbers_and_parameters_which_never_shadow_a_constant(constants, tightness):
    @method(needs=(), guarantee=Guarantee(lambda k, c: c.L + c.weight + c.size))
    def liar(oracle, model, *, L=100.0, size=5):
        yield Step(model.start, L=L, weight=3)

    assert run(halving(constants=constants), liar).tightness == pytest.approx(tightness, nan_ok=True)


def test_a_bound_on_the_previous_iteration_is_tested_only_where_that_was_recorded():
    @method(needs=(), guarantee=Guarantee(lambda k, c: c.measured("gap", back=1) * (k / (k + 1)) ** 2))
    def harmonic(oracle, model):
        for k in itertools.count(1):
            yield model.start / (k + 1)

    (check,) = optbench.compare(halving(), harmonic, tol=0, iterations=1000).checks.itertuples()
    assert (check.verdict, check.reason) == ("held", "The bound held at all 200 points tested.")


@pytest.mark.parametrize(("best", "expected"), [(True, "held"), (False, "violated")])
def test_a_bound_on_the_best_point_allows_a_worse_one(best, expected):
    @method(needs=(), guarantee=Guarantee(lambda k, c: 0.2, best_so_far=best))
    def relapsing(oracle, model):
        yield from (model.start / 2, model.start)

    assert run(halving(), relapsing).guarantee == expected


def coordinates(rate, **options):
    """Zeroing one of four coordinates at random leaves exactly 3/4 of the gap in expectation."""

    @method(needs="rng", guarantee=Guarantee(lambda k, c: c.initial_gap * rate**k, in_expectation=True))
    def zeroing(oracle, model):
        x = model.start
        while True:
            x[model.rng.integers(4)] = 0
            yield x

    problem = Problem(np.array([1.0, 1, 1, 3]), {"value": lambda x: x @ x}, optimum=0)
    return set(optbench.compare(problem, zeroing, **options).summary.guarantee)


@pytest.mark.parametrize("seeds", [2, 3, 5, 20])
def test_an_attained_bound_in_expectation_is_never_violated(seeds):
    assert coordinates(3 / 4, seeds=seeds, tol=0, iterations=30) < {"held", "inconclusive"}


def test_a_bound_in_expectation_is_judged_on_the_mean():
    assert coordinates(0.9, seeds=10) == {"held"}
    assert coordinates(0.1, seeds=5) == {"violated"}
    assert coordinates(0.1, seeds=1) == {"inconclusive"}


def test_a_distance_bound_is_not_flagged_where_values_no_longer_differ():
    @method(needs="value", guarantee=Guarantee(lambda k, c: c.R / 2**k, measure="distance"))
    def comparing(oracle, model):
        x = model.start
        while True:
            x = x / 2 if oracle.value(x / 2) < oracle.value(x) else x
            yield x

    problem = halving(oracles={"value": lambda x: 1 + x @ x})
    assert run(problem, comparing, tol=0, iterations=100).guarantee == "held"


def test_a_run_that_ends_in_nan_has_not_kept_its_bound():
    @method(needs=(), guarantee=Guarantee(lambda k, c: 1.0))
    def collapsing(oracle, model):
        yield from (model.start / 2, model.start * math.nan)

    assert run(halving(), collapsing).guarantee == "inconclusive"


@pytest.mark.parametrize(("factor", "expected"), [(1, "held"), (0.999, "violated")])
def test_an_objective_in_single_precision_is_allowed_its_rounding(factor, expected):
    def value(x):
        return np.float32(0.3) + np.float32(x[0]) ** 2 / 2

    problem = halving(start=np.array([1.1]), oracles={"value": value, "gradient": lambda x: x}, optimum=0.3)
    assert (
        verdict(Guarantee(lambda k, c: factor * attained(k, c)), problem=problem, iterations=60).guarantee
        == expected
    )
