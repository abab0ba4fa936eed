from fractions import Fraction

import numpy as np
import pytest

from optbench.kit.conic import ConeProgram, Cones
from optbench.kit.conic_proofs import convexity, lower_bound, upper_bound
from optbench.kit.internal.feasibility.elimination import Arithmetic
from optbench.kit.internal.feasibility.system import Enclosure, is_definite


@pytest.mark.parametrize("error", [0, 1e-12, -1e-7])
def test_bounds_hold_a_minimum_that_no_float_equals(error):
    program = ConeProgram([1], [[-3]], [-1], Cones(nonnegative=1))  # 3x ≥ 1
    v = np.array([1 / 3 + error])
    lower, upper = lower_bound(program, v, v), upper_bound(program, v)
    assert lower.value < Fraction(1, 3) < upper.value < lower.value + 1e-11
    assert (lower.proved, upper.proved) == (True, True)


@pytest.mark.parametrize(("slope", "is_exact"), [(1, True), (1 - 1e-10, False), (1 - 2**-53, False)])
def test_a_witness_of_nearby_data_is_no_witness(slope, is_exact):
    wedge = ConeProgram([-1, 0], [[1, -1], [-slope, 1]], [1, 0], Cones(nonnegative=2))
    strip = ConeProgram([0, 0], [[1, -1], [-slope, 1]], [1, -2], Cones(nonnegative=2))
    v = np.array([1, 1 + 1e-7])
    assert (wedge.is_descent_ray(v), strip.is_farkas_vector(v)) == (is_exact, is_exact)


def test_a_large_entry_of_a_block_does_not_hide_a_negative_eigenvalue():
    # [[0, x₂], [x₂, x₁]] ⪰ 0 forces x₂ = 0.
    program = ConeProgram([0, 1], [[0, 0], [0, -1], [0, -1], [-1, 0]], np.zeros(4), Cones(semidefinite=(2,)))
    x = np.array([1e16, -1])
    assert not program.is_descent_ray(x)
    assert program.violation(x) > 0.99


@pytest.mark.parametrize(
    ("A", "cones"),
    [
        ([[-1, 0], [0, -1], [0, -1], [-1, 0]], Cones(semidefinite=(2,))),
        ([[-1, 0], [0, -1]], Cones(second_order=(2,))),
    ],
)
def test_a_ray_on_the_boundary_of_a_curved_cone_is_repaired(A, cones):
    program = ConeProgram([0, -1], A, np.zeros(cones.rows), cones)
    assert program.is_descent_ray(np.array([1, 1 + 1e-8]))


def test_no_matrix_is_called_definite_that_fractions_refute():
    rng, verdicts = np.random.default_rng(0), set()
    for shift in np.repeat([0, 1e-16, 1e-15, 1e-12], 25):
        B, scales = rng.standard_normal((4, 5)), 10.0 ** rng.integers(-8, 9, 5)
        S = (B.T @ B + shift * np.eye(5)) * np.outer(scales, scales)
        rows = {i: dict(enumerate(map(Fraction, row))) for i, row in enumerate(S)}
        verdicts.add((is_definite(Enclosure.of(S.ravel())), Arithmetic(np.inf).is_semidefinite(rows)))
    assert verdicts == {(True, True), (False, True), (False, False)}


@pytest.mark.parametrize(("corner", "convex"), [(2, True), (1, True), (1 - 2**-53, False), (0, False)])
def test_convexity_is_decided_exactly(corner, convex):
    assert convexity(ConeProgram([0, 0], np.zeros((0, 2)), [], Cones(), P=[[1, 1], [1, corner]])) is convex


def test_a_method_can_test_a_witness_without_rational_arithmetic(monkeypatch):
    monkeypatch.delattr(Arithmetic, "spend")
    for slope, holds in [(1, True), (1 - 1e-10, False)]:
        wedge = ConeProgram([-1, 0], [[1, -1], [-slope, 1]], [1, 0], Cones(nonnegative=2))
        strip = ConeProgram([0, 0], wedge.A, [1, -2], wedge.cones)
        v = np.array([1, 1 + 1e-7])
        assert (wedge.is_descent_ray(v, exact=False), strip.is_farkas_vector(v, exact=False)) == (
            holds,
            holds,
        )


def test_a_large_entry_elsewhere_does_not_excuse_asymmetry():
    with pytest.raises(ValueError, match="symmetric matrices"):
        ConeProgram([1], [[1], [-1], [0], [0], [-1]], [1e15, 0, 1, 0, 0], Cones(0, 1, (), (2,)))
    with pytest.raises(ValueError, match="P must be symmetric"):
        ConeProgram(np.ones(3), np.zeros((0, 3)), [], Cones(), P=[[1e15, 0, 0], [0, 1, 1], [0, 0, 1]])
