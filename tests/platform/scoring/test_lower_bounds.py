import pytest

import optbench
from optbench import LowerBound
from toys import descent, halving


def compare(floor, valid=range(1, 4), **declarations):
    problem = halving(lower_bounds=[LowerBound(floor, valid=valid, statement="f ≥ floor")])
    return optbench.compare(problem, descent(**({"traits": "span"} | declarations)), iterations=8, tol=0)


@pytest.mark.parametrize(("factor", "beaten"), [(1, False), (1.001, True)])
def test_an_attained_floor_stands_and_a_higher_one_is_beaten(factor, beaten):
    results = compare(lambda j: factor * 0.5 / 4**j)
    (floor,) = results.floors.itertuples()
    assert (floor.beaten, floor.closest) == (beaten, pytest.approx(1 / factor))
    assert ("The method beat the lower bound f ≥ floor" in str(results)) == beaten


@pytest.mark.parametrize(("valid", "beaten"), [(range(1, 4), False), (range(1, 5), True)])
def test_a_floor_is_tested_only_in_its_range(valid, beaten):
    assert list(compare(lambda j: 0.5 / 4**3, valid).floors.beaten) == [beaten]


def test_a_floor_binds_only_methods_with_its_trait():
    assert compare(lambda j: 1.0, traits=()).floors.empty
