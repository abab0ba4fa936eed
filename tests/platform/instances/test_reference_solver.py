from dataclasses import replace

import numpy as np
import pytest

import optbench
from convex_family import FITS, KINDS, covers, initial_gap, planted
from optbench import Problem
from optbench.instances.reference_solver import estimate

CENTRE = np.array([3.0, -2.0, 0.5, 0.0])
WEIGHTS = np.array([1.0, 10.0, 100.0, 1000.0])


def squares(x):
    return WEIGHTS @ (x - CENTRE) ** 2 / 2 + 1


def slope(x):
    return WEIGHTS * (x - CENTRE)


def kinks(x):
    return np.max(WEIGHTS * np.abs(x - CENTRE)) + 1


def kink_slope(x):
    return WEIGHTS * np.sign(x - CENTRE) * (np.arange(4) == np.argmax(WEIGHTS * np.abs(x - CENTRE)))


def clip(x):
    return np.clip(x, -1, 1)


CASES = {
    "smooth": ({"value": squares, "gradient": slope}, {}, 1, 1e-13),
    "with a domain": (
        {"value": lambda x: np.sum(1000 * x - np.log(x)), "gradient": lambda x: 1000 - 1 / x},
        {"constants": {"L": 1e9}},
        4 * (1 + np.log(1000)),
        1e-13,
    ),
    "from a saddle": (
        {
            "value": lambda x: np.sum(((x - 0.1) ** 2 - 1) ** 2) + 1,
            "gradient": lambda x: 4 * (x - 0.1) * ((x - 0.1) ** 2 - 1),
        },
        {},
        1,
        1e-13,
    ),
    "values only": ({"value": squares}, {}, 1, 1e-13),
    "nonsmooth": ({"value": kinks, "subgradient": kink_slope}, {}, 1, 1e-11),
    "box": ({"value": squares, "gradient": slope, "project": clip}, {}, 8, 1e-13),
    "nonsmooth in a box": ({"value": kinks, "subgradient": kink_slope, "project": clip}, {}, 11, 1e-9),
    "linear oracle": ({"value": squares, "gradient": slope, "lmo": lambda g: -np.sign(g)}, {}, 8, 1e-5),
    # Each nonzero centre c of weight w gives |c| − 1/(2w).
    "composite": (
        {"value": squares, "gradient": slope, "prox": lambda v, t: v - np.clip(v, -t, t)},
        {"composite": lambda x: np.abs(x).sum()},
        1 + 5.5 - 0.555,
        1e-13,
    ),
}


@pytest.mark.parametrize(("oracles", "fields", "lowest", "tolerance"), CASES.values(), ids=CASES)
def test_the_estimate_finds_the_closed_form(oracles, fields, lowest, tolerance):
    problem = Problem(np.full(4, 0.1), oracles, **fields)
    optimum, _ = estimate(problem, problem.start)
    assert optimum.kind == "estimated"
    assert optimum.value == pytest.approx(lowest, rel=tolerance)


def test_there_is_no_estimate_under_functional_constraints():
    problem = Problem(np.zeros(4), {"value": squares}, shape="constraints", violation=lambda x: 0.0)
    assert estimate(problem, problem.start) is None


def test_a_start_that_the_search_cannot_leave_is_no_estimate():
    problem = Problem(
        np.ones(2), {"value": lambda x: 1.0 if (x == 1).all() else np.nan, "gradient": lambda x: x}
    )
    assert estimate(problem, problem.start) is None


def test_a_wrong_gradient_gives_no_estimate_rather_than_the_value_of_the_start():
    problem = Problem(np.zeros(400), {"value": lambda x: (x - 1) @ (x - 1), "gradient": lambda x: 1 - x})
    assert estimate(problem, problem.start) is None


def test_a_function_that_falls_for_ever_has_no_estimate():
    problem = Problem(np.zeros(1), {"value": lambda x: x[0], "gradient": np.ones_like}, constants={"L": 1})
    assert estimate(problem, problem.start) is None


def test_a_start_that_is_a_minimizer_is_its_own_estimate():
    problem = Problem(np.zeros(400), {"value": lambda x: x @ x, "gradient": lambda x: 2 * x})
    assert estimate(problem, problem.start)[0].value == 0


def test_a_saddle_is_left_in_any_dimension():
    oracles = {"value": lambda x: (x @ x - 1) ** 2, "gradient": lambda x: 4 * (x @ x - 1) * x}
    problem = Problem(np.zeros(400), oracles)
    assert estimate(problem, problem.start)[0].value < 1e-20


def test_a_start_on_a_kink_of_many_pieces_is_left():
    def slope(x):
        return np.sign(x - 1) * (np.arange(x.size) == np.abs(x - 1).argmax())

    problem = Problem(np.zeros(40), {"value": lambda x: np.abs(x - 1).max(), "subgradient": slope})
    optimum, _ = estimate(problem, problem.start)
    assert optimum.value <= optimum.accuracy + 1e-15 < 1e-4


def far_corner(**fields):
    oracles = {
        "value": lambda x: np.abs(x - 5000).sum(),
        "subgradient": lambda x: np.sign(x - 5000),
        "project": lambda v: np.maximum(v, 0),
    }
    return Problem(np.zeros(2), oracles, properties="convex", **fields)


@pytest.mark.slow
def test_a_stall_far_from_the_minimizer_is_not_taken_for_the_optimum():
    problem = far_corner(constants={"M": 2**0.5})
    row = optbench.compare(problem, "subgradient", tol=1e-5, iterations=500, out=None, jobs=1).summary.iloc[0]
    assert row.optimum == pytest.approx(0, abs=1e-6)
    assert row.status != "solved" or row.value <= 0.1


@pytest.mark.parametrize(
    ("constants", "basis"), [({"mu": 1}, "and mu"), ({"R": 9}, "and R"), ({}, "if a minimizer is within")]
)
def test_the_lower_bound_says_what_it_rests_on(constants, basis):
    problem = Problem(np.zeros(4), {"value": squares, "gradient": slope}, properties="convex")
    optimum, _ = estimate(replace(problem, constants=constants), problem.start)
    assert abs(optimum.value - 1) <= optimum.accuracy < 1e-9
    assert basis in optimum.basis


def test_a_tiny_slope_towards_a_far_minimizer_is_followed():
    oracles = {
        "value": lambda x: (x[0] - 1) ** 2 + 1e-18 * abs(x[1] - 1e15),
        "subgradient": lambda x: np.array([2 * (x[0] - 1), 1e-18 * np.sign(x[1] - 1e15)]),
    }
    problem = Problem(np.zeros(2), oracles, properties="convex")
    found = estimate(problem, problem.start)
    assert found is None or found[0].value <= found[0].accuracy


def line_fit(first, kind):
    """Fit a line to readings against time stamps. The minimum is 0, at (0.1, 20 − first/10)."""
    A, b = np.c_[first + np.arange(60), np.ones(60)], 20 + np.arange(60) / 10
    loss, derivative = (np.abs, np.sign) if kind == "subgradient" else (np.square, lambda r: 2 * r)
    oracles = {"value": lambda x: loss(A @ x - b).sum()}
    if kind != "value":
        oracles[kind] = lambda x: A.T @ derivative(A @ x - b)
    return Problem(np.zeros(2), oracles, properties="convex")


@pytest.mark.parametrize("kind", ["gradient", "subgradient", "value"])
@pytest.mark.parametrize("first", [1.7e9, 1.7e12])
def test_the_near_end_of_a_long_valley_is_not_taken_for_the_optimum(first, kind):
    problem = line_fit(first, kind)
    found = estimate(problem, problem.start)
    assert found is None or covers(found[0], problem, 0)


@pytest.mark.parametrize("kind", ["gradient", "subgradient", "value"])
def test_the_optimum_at_the_far_end_of_a_shorter_valley_is_known(kind):
    problem = line_fit(1.7e5, kind)
    optimum, point = estimate(problem, problem.start)
    assert covers(optimum, problem, 0)
    assert point == pytest.approx([0.1, 20 - 1.7e4])


def test_a_convex_start_on_its_optimal_kink_is_proved_optimal():
    oracles = {"value": lambda x: np.abs(x).sum(), "subgradient": lambda x: np.where(x < 0, -1.0, 1.0)}
    problem = Problem(np.zeros(3), oracles, properties="convex")
    optimum, _ = estimate(problem, problem.start)
    assert (optimum.value, optimum.accuracy < 1e-11) == (0, True)


def test_a_wrong_gradient_of_a_convex_problem_proves_nothing():
    oracles = {"value": lambda x: (x - 1) @ (x - 1), "gradient": lambda x: 1 - x}
    problem = Problem(np.zeros(5), oracles, properties="convex")
    assert estimate(problem, problem.start) is None


@pytest.mark.slow
def test_least_absolute_deviations_agree_with_a_linear_program():
    from scipy.optimize import linprog

    rng = np.random.default_rng(0)
    A, b = rng.standard_normal((200, 50)), rng.standard_normal(200)
    lowest = -linprog(b, A_eq=A.T, b_eq=np.zeros(50), bounds=(-1, 1)).fun
    oracles = {"value": lambda x: np.abs(A @ x - b).sum(), "subgradient": lambda x: A.T @ np.sign(A @ x - b)}
    problem = Problem(np.zeros(50), oracles, properties="convex")
    optimum, _ = estimate(problem, problem.start)
    assert covers(optimum, problem, lowest)
    assert optimum.accuracy < 1e-9


def assert_covered(name, setting, seed):
    """Return whether f* is known well enough for the default tolerance."""
    problem, lowest = planted(name, setting, seed)
    if (found := estimate(problem, problem.start)) is None:
        return False
    assert covers(found[0], problem, lowest), (name, setting, seed)
    return found[0].accuracy <= 1e-6 * initial_gap(problem, lowest)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "setting", "seed"),
    [
        ("ill-conditioned", "free", 0),
        ("ill-conditioned", "l1", 1),
        ("rank-deficient", "free", 0),
        ("rank-deficient", "free", 1),
        ("flat", "ball", 0),
        ("huber", "l1", 0),
        ("quadratic", "lmo", 0),
        ("absolute", "orthant", 1),
        ("absolute", "l1", 2),
        ("absolute", "values", 0),
        ("curved-kink", "ball", 0),
        ("unattained", "free", 1),
        ("units-squares", "free", 0),
    ],
)
def test_a_planted_optimum_is_found_and_covered(name, setting, seed):
    assert assert_covered(name, setting, seed)


@pytest.mark.slow
@pytest.mark.parametrize("setting", ["free", "values", "orthant"])
def test_a_convex_function_that_falls_slowly_for_ever_has_no_estimate(setting):
    problem, _ = planted("unbounded", setting, 1)
    assert estimate(problem, problem.start) is None


@pytest.mark.slow
@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", range(8))
def test_the_accuracy_covers_the_truth_on_the_whole_family(seed):
    accurate = {kind: assert_covered(*kind, seed) for kind in KINDS}
    # The badly scaled fits must be covered too, but their optimum is seldom known closely.
    assert np.mean([accurate[kind] for kind in KINDS if kind[0] not in FITS]) >= 0.75
