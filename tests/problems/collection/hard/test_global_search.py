import numpy as np
import pytest

import optbench
from optbench_problems.collection.hard.hidden_well import hidden_well
from optbench_problems.collection.hard.lipschitz_resisting_oracle import lipschitz_resisting_oracle


@pytest.mark.parametrize(("queries", "p"), [(200, 6), (214, 6), (215, 7)])
def test_the_revealed_function_agrees_with_every_answer_and_with_the_returned_point(queries, p):
    game = lipschitz_resisting_oracle(n=3, L=2.0)
    *asked, returned = np.random.default_rng(0).random((queries + 1, 3))
    assert {game.oracles["value"](x) for x in asked} == {0}
    revealed = game.reveal([returned])
    assert {revealed.oracles["value"](x) for x in [*asked, returned]} == {0}
    assert revealed.optimum == revealed.oracles["value"](revealed.minimizer) == -1 / p


def test_the_floor_binds_a_grid_search_and_meets_its_bound_within_two_cells():
    results = optbench.compare("lipschitz-resisting-oracle:n=2", "grid-search:p=9", tol=0, jobs=1)
    assert results.summary.gap[0] == 1 / 22  # 100 points leave one of 11² cells empty
    assert results.summary.tightness[0] == pytest.approx(9 / 11)
    assert results.floors[["beaten", "closest"]].to_numpy().tolist() == [[False, 1]]


def test_the_well_is_smooth_where_its_pieces_meet():
    well, rho = hidden_well(n=1, epsilon=0.01, L=2.0), 0.2
    t = np.linspace(-1.5 * rho, 1.5 * rho, 3001)
    values, slopes = (
        np.ravel([well.oracles[kind](well.minimizer + s) for s in t])
        for kind in well.oracles
        if kind in ("value", "gradient")
    )
    np.testing.assert_allclose(np.gradient(values, t), slopes, atol=1e-3)
    assert np.abs(np.diff(slopes) / np.diff(t)).max() == pytest.approx(2)
    assert np.abs(slopes).max() == pytest.approx(well.constants["M"])
    assert (values.min(), values[0]) == (pytest.approx(-0.02), 0)


def test_a_well_too_wide_for_the_cube_is_refused():
    assert hidden_well(epsilon=1 / 32).minimizer.tolist() == [0.5, 0.5]
    with pytest.raises(optbench.InputError, match="L/32"):
        hidden_well(epsilon=0.04)
