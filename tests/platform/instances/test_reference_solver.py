import numpy as np
import pytest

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
