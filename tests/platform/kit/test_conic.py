import numpy as np
import pytest

from optbench.kit.conic import ConeProgram, Cones

MIXED = Cones(1, 2, (3,), (2,))


def test_violations_are_distances_along_the_identity():
    s = np.array([-0.5, 1, -2, 1, 3, 4, 1, 3, 3, 1])
    assert MIXED.identity().tolist() == [0, 1, 1, 1, 0, 0, 1, 0, 0, 1]
    assert MIXED.violations(s) == pytest.approx([0.5, 0, 2, 4, 4, 4, 2, 2, 2, 2])


def test_violation_is_relative_to_the_right_side_and_infinite_at_nan():
    program = ConeProgram([1], [[1], [-1]], [3, 0], Cones(nonnegative=2))
    assert [program.violation(np.array([x])) for x in (1, 5, np.nan)] == pytest.approx([0, 0.5, np.inf])


@pytest.mark.parametrize("limit", [1e8, 1e15])
def test_a_loose_limit_does_not_hide_the_violation_of_another_row(limit):
    rows = ConeProgram([1], [[1], [-1]], [limit, -4], Cones(nonnegative=2))
    block = ConeProgram([1], [[1], [0], [0], [-1]], [limit, 0, 0, -4], Cones(semidefinite=(2,)))
    assert [program.violation(np.zeros(1)) for program in (rows, block)] == pytest.approx([0.8, 0.8])


def test_a_row_of_tiny_entries_is_judged_at_its_own_scale():
    program = ConeProgram([1], [[-1e-12]], [-4e-12], Cones(nonnegative=1))
    assert program.violation(np.zeros(1)) == pytest.approx(0.8)


def test_a_large_point_excuses_only_a_little_rounding():
    program = ConeProgram([0, 0], [[1, -1]], [0.1], Cones(zero=1))
    assert program.violation(np.array([1e10 + 0.1, 1e10])) == 0
    assert program.violation(np.array([1e10 + 0.101, 1e10])) > 8e-4
    assert program.violation(np.array([1e20, 1e20])) > 0.09


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"b": [0, 0, 0]}, "shapes"),
        ({"q": [np.inf, 0]}, "finite"),
        ({"P": [[1, 1], [0, 1]]}, "P must be symmetric"),
        ({"b": [0, 1, 0, 0]}, "symmetric matrices"),
    ],
)
def test_bad_data_are_refused(changes, message):
    data = {"q": [1, 1], "A": np.ones((4, 2)), "b": np.zeros(4), "cones": Cones(semidefinite=(2,))}
    with pytest.raises(ValueError, match=message):
        ConeProgram(**data | changes)


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_farkas_vector_is_judged_at_any_scale(scale):
    program = ConeProgram([0], [[scale], [-1]], [scale, -2], Cones(nonnegative=2))  # x ≤ 1 and x ≥ 2
    assert program.is_farkas_vector(np.array([1 / scale, 1]))
    assert program.is_farkas_vector(np.array([1.000001 / scale, 1]))
    for z in ([1.1 / scale, 1], [-1 / scale, -1], [0, 0], [0, 1], [np.nan, 1], [1]):
        assert not program.is_farkas_vector(np.array(z, dtype=float))


def test_a_distant_feasible_set_is_not_taken_for_an_empty_one():
    program = ConeProgram([1], [[-1e-12]], [-1], Cones(nonnegative=1))  # x ≥ 1e12
    assert not program.is_farkas_vector(np.ones(1))


def test_a_farkas_vector_must_lie_in_the_dual_cone():
    program = ConeProgram([0], [[0], [1], [1], [0]], [-1, 0, 0, 2], Cones(semidefinite=(2,)))
    assert program.is_farkas_vector(np.array([1.0, 0, 0, 0]))
    assert not program.is_farkas_vector(np.array([0.0, 0, 0, -1]))


def test_a_ray_must_descend_stay_feasible_and_meet_no_curvature():
    program = ConeProgram([-1, -1, -1], [[0, 1, 0]], [1], Cones(nonnegative=1), P=np.diag([0, 0, 1e-12]))
    assert program.is_descent_ray(np.array([1, 1e-15, 1e-15]))
    for x in ([-1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]):
        assert not program.is_descent_ray(np.array(x, dtype=float))
