import pytest

import optbench
from optbench import InputError
from optbench_problems import modifiers
from optbench_problems.collection.learning.logistic import logistic

UNITS = ":rescale=1e3:rescale-x=0.01:rescale-shift=7"


@pytest.mark.parametrize("problem", ["logistic:m=30:n=4", "worst-smooth-convex:n=21"])
def test_a_method_that_knows_the_constants_does_not_notice_the_units(problem):
    results = optbench.compare([problem, problem + UNITS], ["fista", "cubic-newton"], tol=0, iterations=5)
    plain, rescaled = (rows for _, rows in results.summary.groupby("problem", sort=False))
    for column in ("error", "tightness"):
        assert list(rescaled[column]) == pytest.approx(list(plain[column]), rel=1e-6, abs=1e-10, nan_ok=True)
    assert rescaled.optimum.iloc[0] == pytest.approx(1e3 * (plain.optimum.iloc[0] + 7))


def test_lower_bounds_are_rescaled_too():
    problems = ["worst-smooth-convex", "worst-smooth-convex" + UNITS]
    floors = optbench.compare(problems, "fista", tol=0, iterations=50).floors
    plain, rescaled = (list(rows.closest) for _, rows in floors.groupby("problem"))
    assert rescaled == pytest.approx(plain, rel=1e-6, nan_ok=True)


def test_a_composite_problem_is_refused():
    with pytest.raises(InputError, match="rescale= cannot be applied"):
        optbench.compare("lasso:rescale=2")


@pytest.mark.parametrize("problem", ["logistic:m=30:n=4", "least-squares:m=30:n=4"])
def test_methods_of_components_and_coordinates_do_not_notice_the_units(problem):
    methods = ["saga", "sgd:rule=decaying:batch-size=3", "coordinate-descent", "coordinate-linear-coupling"]
    results = optbench.compare([problem, problem + UNITS], methods, tol=0, iterations=5, seeds=1, jobs=1)
    plain, rescaled = (rows for _, rows in results.summary.groupby("problem", sort=False))
    assert set(rescaled.status) == {"budget"}
    assert list(rescaled.calls) == list(plain.calls)
    assert list(rescaled.error) == pytest.approx(list(plain.error), rel=1e-6)


def test_the_constants_of_components_have_their_units():
    plain = logistic(m=30, n=4)
    constants = modifiers.rescaled(plain, rescale=3.0, rescale_x=2.0).constants
    factors = {"components": 1, "L_max": 3 / 4, "mu_min": 3 / 4, "sigma": 3 / 2, "sigma_star": 3 / 2}
    assert {name: constants[name] / plain.constants[name] for name in factors} == pytest.approx(factors)
