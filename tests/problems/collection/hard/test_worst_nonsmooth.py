import numpy as np
import pytest

from optbench import InputError
from optbench_problems.collection.hard.worst_nonsmooth import worst_nonsmooth


@pytest.mark.parametrize(("form", "optimum"), [("strongly-convex", -6 / 8), ("lipschitz", -6 / 3)])
def test_each_call_shows_one_coordinate_and_the_floor_ends_when_all_are_known(form, optimum):
    problem = worst_nonsmooth(n=12, p=9, form=form, M=3.0, R=2.0)
    value, subgradient = problem.oracles["value"], problem.oracles["subgradient"]
    assert value(problem.minimizer) == pytest.approx(optimum) == problem.optimum
    x, (floor,) = problem.start, problem.lower_bounds
    for calls in range(1, 10):
        x = x - 0.01 * subgradient(x)
        assert np.flatnonzero(x).tolist() == list(range(calls))
        assert (value(x) >= 0) == (calls in floor.valid)
    assert floor.bound(0) == pytest.approx(-optimum)


def test_the_strongly_convex_form_states_m_only_on_the_ball_where_it_is_attained():
    problem = worst_nonsmooth(n=4, M=3.0, R=2.0)
    assert np.linalg.norm(problem.oracles["subgradient"](np.array([2.0, 0, 0, 0]))) == pytest.approx(3)
    assert problem.constants["M"] == 3
    assert "M" not in worst_nonsmooth(ball=False).constants


def test_more_coordinates_than_variables_are_refused():
    with pytest.raises(InputError, match="p=5 is more than the 4"):
        worst_nonsmooth(n=4, p=5)
