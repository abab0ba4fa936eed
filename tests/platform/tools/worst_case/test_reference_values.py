"""Closed forms and, where there are none, the values of PEPit 0.5.1. Norms are squared, as in the papers."""

import math
from decimal import Decimal
from itertools import count

import pytest

from optbench import method
from optbench.tools.worst_case.specification import FunctionClass
from worst_cases import LIPSCHITZ, SMOOTH, STRONGLY_CONVEX, estimate

F, G, X = {}, {"measure": "gradient_norm"}, {"measure": "distance"}
G_FROM_F = {**G, "start": 1.0}


@method(needs=("subgradient", "horizon"))
def last_subgradient_point(oracle, model):
    x = model.start
    while True:
        x = x - oracle.subgradient(x) / math.sqrt(model.horizon + 1)
        yield x


@method(needs="gradient")
def last_silver_point(oracle, model):
    x = model.start
    for t in count(1):
        x = x - (1 + (1 + math.sqrt(2)) ** ((t & -t).bit_length() - 2)) * oracle.gradient(x)
        yield x


TABLE = [
    ("gradient-descent", SMOOTH, F, "0.1666667 0.04545455 0.02380952"),
    ("gradient-descent", SMOOTH, G, "0.2500000 0.02777778 0.00826446"),
    ("gradient-descent", SMOOTH, G_FROM_F, "0.6666667 0.1818182 0.0952381"),
    ("gradient-descent:rule=strongly-convex", STRONGLY_CONVEX, X, "0.6694215 0.1344306 0.0180716"),
    ("fista", SMOOTH, F, "0.1666667 0.03489377 0.01233511"),
    ("fista", SMOOTH, G, "0.2500000 0.0170224 0.00436003"),
    ("nesterov-momentum-strongly-convex", STRONGLY_CONVEX, F, "0.1494465 0.02293258 0.00205069"),
    ("optimized-gradient", SMOOTH, F, "0.1250000 0.01858814 0.00628648"),
    ("ogm-g", SMOOTH, G_FROM_F, "0.5000000 0.07435255 0.02514591"),
    ("heavy-ball", STRONGLY_CONVEX, F, "0.8565593 0.210798 0.0398979"),
    ("heavy-ball", FunctionClass(mu=0.04), F, "1.580247 2.333991 4.562985"),
    ("triple-momentum", STRONGLY_CONVEX, F, "2.337722 0.1117081 0.00249574"),
    ("triple-momentum", STRONGLY_CONVEX, X, "4.675445 0.2234162 0.00499148"),
    ("information-theoretic-exact", STRONGLY_CONVEX, X, "0.6694215 0.04508476 0.00102573"),
    ("chebyshev-iteration", STRONGLY_CONVEX, X, "0.6694215 0.856241 0.162618"),
    (last_subgradient_point, LIPSCHITZ, F, "0.8838835 0.6326159 0.5142894"),
]


def assert_is(found, printed):
    half_a_digit = 10.0 ** Decimal(printed).as_tuple().exponent / 2
    assert found.status == "exact"
    assert found.refutations == []
    assert found.value**found.spec.power == pytest.approx(float(printed), rel=1e-6, abs=half_a_digit)


@pytest.mark.parametrize(
    ("name", "functions", "asked", "row"), TABLE, ids=[f"{getattr(r[0], 'name', r[0])}" for r in TABLE]
)
def test_the_worst_case_is_the_published_one(name, functions, asked, row):
    for steps, printed in zip((1, 5, 10), row.split(), strict=True):
        assert_is(estimate(name, steps, functions, **asked), printed)


@pytest.mark.parametrize(("moves", "printed"), [(1, "0.7071068"), (5, "0.4082483"), (10, "0.3015113")])
def test_the_mean_of_the_subgradient_points(moves, printed):
    # Its k-th answer is the mean of k points, between which it has made k − 1 moves.
    assert_is(
        estimate("subgradient:rule=constant:normalize=false:output=mean", moves + 1, LIPSCHITZ), printed
    )


@pytest.mark.parametrize(
    ("steps", "printed"),
    [
        (1, "0.1306019"),
        (3, "0.04691816"),
        (7, "0.01842154"),
        (15, "0.00746925"),
        pytest.param(31, "0.003067026", marks=pytest.mark.slow),
    ],
)
def test_silver_steps(steps, printed):
    assert_is(estimate("silver-steps", steps), printed)


@pytest.mark.parametrize("steps", [2, 4, 8, 16])
def test_a_long_silver_step_undoes_the_progress(steps):
    assert_is(estimate(last_silver_point, steps), "0.0857864")


@pytest.mark.parametrize("h", [0.3, 1.5, 1.9, 5])
def test_any_constant_step_meets_the_formula_of_drori_and_teboulle(h):
    found = estimate(f"gradient-descent:step={h}", 12)
    assert found.status == "exact"
    assert found.worst_case == pytest.approx(max(1 / (24 * h + 1), (1 - h) ** 24) / 2, rel=2e-6)


def test_a_value_far_below_the_tolerance_of_the_solver_keeps_its_digits():
    found = estimate("triple-momentum", 12, FunctionClass(mu=0.4))
    assert found.value == pytest.approx((1 - math.sqrt(0.4)) ** 24 / 0.8, rel=1e-5, abs=0)


def test_a_value_below_the_precision_of_the_coefficients_is_not_called_exact():
    assert estimate("gradient-descent", 10, FunctionClass(mu=0.999)).status == "unresolved"


def test_an_unstable_method_attains_its_worst_case():
    assert estimate("heavy-ball", 10, FunctionClass(mu=0.001)).status == "exact"


def test_a_solution_that_is_slightly_infeasible_is_solved_again_with_a_margin():
    assert estimate("ogm-g:two-phase=true", 10, STRONGLY_CONVEX, **G).status == "exact"


def test_the_best_point_of_an_ascent_is_its_start():
    found = estimate("gradient-descent:step=3", 4, best=True)
    assert (found.status, found.worst_case) == ("exact", pytest.approx(0.5, rel=1e-6))


def test_a_gradient_that_is_asked_for_twice_changes_nothing():
    @method(needs="gradient")
    def twice(oracle, model):
        x = model.start
        while True:
            x = x - (oracle.gradient(x) + oracle.gradient(x)) / 2
            yield x

    assert_is(estimate(twice, 5), "0.04545455")
