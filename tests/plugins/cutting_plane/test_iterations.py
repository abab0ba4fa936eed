import math
from itertools import islice

import numpy as np
import pytest

from optbench import Model, Oracle, Skip
from optbench.kit.regions import Ball, Box, Polytope
from optbench_cutting_plane.barrier_centers import (
    analytic_center_cutting_plane,
    volumetric_center_cutting_plane,
)
from optbench_cutting_plane.center_of_gravity import center_of_gravity
from optbench_cutting_plane.constrained_level import constrained_level_method
from optbench_cutting_plane.ellipsoid import dual_ellipsoid, ellipsoid
from optbench_cutting_plane.inscribed_ellipsoid import inscribed_ellipsoid_cutting_plane
from optbench_cutting_plane.kelley import kelley
from optbench_cutting_plane.level import level_method
from optbench_cutting_plane.proximal_bundle import proximal_bundle
from optbench_cutting_plane.space_dilation import shor_space_dilation
from optbench_cutting_plane.square_halving import square_halving
from optbench_problems.collection.constrained.planted_qcqp import planted_qcqp
from optbench_problems.collection.nonsmooth.max_affine import max_affine

CENTRES = [
    ellipsoid,
    center_of_gravity,
    analytic_center_cutting_plane,
    volumetric_center_cutting_plane,
    inscribed_ellipsoid_cutting_plane,
]


def run(method, value, subgradient, start, steps, *, oracles=None, **parameters):
    """Return the steps and the queries of a method that searches the unit ball or cube of a free function."""
    queries, ones = [], np.ones_like(start)
    oracle = Oracle(
        oracles,
        value=value,
        subgradient=lambda x: queries.append(x.copy()) or subgradient(x),
        separate=lambda x: None,
    )
    model = Model(
        start=start,
        dimension=start.size,
        ball=Ball(0 * ones, 1),
        box=Box(-ones, ones),
        polytope=Polytope(np.empty((0, start.size)), np.empty(0)),
    )
    return list(islice(method(oracle, model, **parameters), steps)), np.array(queries)


def on(problem, method, steps, **parameters):
    model = Model(
        {**problem.constants, **problem.structure}, start=problem.start, dimension=problem.start.size
    )
    oracle = Oracle({"subgradient": problem.oracles.get("gradient"), **problem.oracles})
    return list(islice(method(oracle, model, **parameters), steps))


def distance_to(a):
    return lambda x: float(np.abs(x - a).sum()), lambda x: np.sign(x - a)


def test_the_factored_ellipsoid_follows_the_books_recursion():
    n, (value, subgradient) = 4, distance_to(np.array([0.1, -0.2, 0.3, 0.05]))
    _, queries = run(ellipsoid, value, subgradient, np.zeros(n), 25)
    y, H = np.zeros(n), np.eye(n)
    assert len(queries) == 25
    for query in queries:
        assert query == pytest.approx(y, abs=1e-12)
        d = H @ subgradient(y) / math.sqrt(subgradient(y) @ H @ subgradient(y))
        y, H = y - d / (n + 1), n**2 / (n**2 - 1) * (H - 2 / (n + 1) * np.outer(d, d))


@pytest.mark.parametrize("method", [ellipsoid, center_of_gravity])
def test_in_one_dimension_it_is_bisection(method):
    _, queries = run(method, *distance_to(0.3), np.zeros(1), 5)
    assert queries.ravel() == pytest.approx([0, 0.5, 0.25, 0.375, 0.3125])


def test_the_ellipsoid_survives_a_function_of_one_direction():
    c = np.random.default_rng(0).standard_normal(10)
    steps, _ = run(
        ellipsoid, lambda x: abs(c @ x - 0.3), lambda x: np.sign(c @ x - 0.3) * c, np.zeros(10), 5000
    )
    assert len(steps) < 5000
    assert abs(c @ steps[-1].point - 0.3) < 1e-13
    assert all(abs(c @ step.point - 0.3) <= step.numbers["certificate"] + 1e-15 for step in steps)


@pytest.mark.parametrize("method", CENTRES)
def test_the_function_is_never_evaluated_outside_the_set(method):
    problem = max_affine(n=2, constraints=4, seed=1)
    value, evaluated = problem.oracles["value"], []
    problem.oracles["value"] = lambda x: evaluated.append(problem.violation(x)) or value(x)
    assert len(on(problem, method, 15)) == 15 > len(evaluated)
    assert max(evaluated) == 0


@pytest.mark.parametrize("method", [*CENTRES, kelley, level_method, proximal_bundle, shor_space_dilation])
def test_matrix_points_give_the_same_run_as_flat_ones(method):
    a = np.array([[0.1, -0.2], [0.3, 0.7]])
    steps, as_matrices = run(method, *distance_to(a), np.zeros((2, 2)), 4)
    _, flat = run(method, *distance_to(a.ravel()), np.zeros(4), 4)
    assert getattr(steps[-1], "point", steps[-1]).shape == (2, 2)
    assert np.array_equal(as_matrices.reshape(flat.shape), flat)


@pytest.mark.parametrize("method", [*CENTRES, kelley, level_method, proximal_bundle, shor_space_dilation])
def test_a_zero_subgradient_ends_the_run(method):
    steps, queries = run(method, *distance_to(0.0), np.zeros(2), 10)
    assert len(steps) <= len(queries) == 1


@pytest.mark.parametrize("method", [*CENTRES, kelley, level_method, proximal_bundle, shor_space_dilation])
def test_an_infinite_value_ends_the_run(method):
    steps, queries = run(method, lambda x: math.inf if x.any() else 1.0, np.ones_like, np.zeros(2), 10)
    assert len(queries) == 2
    assert not any(getattr(step, "point", step).any() for step in steps)


def test_a_cut_through_a_triangles_centroid_leaves_five_ninths():
    slopes = iter(np.array([[1.0, 1], [-1, -1]]))
    steps, queries = run(center_of_gravity, lambda x: 0.0, lambda x: next(slopes), np.zeros(2), 2)
    assert queries[1] == pytest.approx([-1 / 3, -1 / 3])
    assert [step.numbers["share"] for step in steps] == pytest.approx([1 / 2, 5 / 9])


def test_the_exact_centroid_is_skipped_above_dimension_five():
    with pytest.raises(Skip, match="centroid=sampled"):
        run(center_of_gravity, *distance_to(0.1), np.zeros(6), 1)


def test_kelley_solves_the_absolute_value_with_three_queries():
    steps, queries = run(kelley, *distance_to(0.25), np.ones(1), 10)
    assert queries.ravel() == pytest.approx([1, -1, 0.25])
    assert steps[1].numbers["certificate"] == pytest.approx(0.75)


def test_alpha_weights_the_best_value_and_the_last_query_is_projected():
    # From 0.2 the model's minimum is −1, so the level is −0.88. From there, it is 0.1 times the best 0.2.
    _, queries = run(level_method, *distance_to(0.0), np.array([0.2]), 3, alpha=0.1)
    assert queries.ravel() == pytest.approx([0.2, -0.88, -0.02])


@pytest.mark.parametrize("cuts", ["largest", "each"])
def test_the_constrained_level_method_approaches_the_optimum_from_below(cuts):
    problem = planted_qcqp()
    optimum = problem.oracles["value"](problem.minimizer)
    t = np.array([step.numbers["t"] for step in on(problem, constrained_level_method, 50, cuts=cuts)])
    assert (np.diff(t) >= 0).all()
    assert optimum - 1e-6 < t[-1] <= optimum + 1e-13


def test_inconsistent_constraints_end_the_constrained_level_method():
    oracles = {"constraints": lambda x: (np.array([x[0] + 0.5, 0.5 - x[0]]), np.array([[1.0], [-1.0]]))}
    steps, _ = run(constrained_level_method, *distance_to(0.3), np.zeros(1), 100, oracles=oracles)
    assert len(steps) < 100


@pytest.mark.parametrize("m", [1, 3])
def test_the_dual_ellipsoid_keeps_the_volume_bound_on_the_dual_gap(m):
    problem = planted_qcqp(m=m)
    values = np.array([step.numbers["dual_value"] for step in on(problem, dual_ellipsoid, 1000)])
    gaps, k = problem.oracles["value"](problem.minimizer) - values, np.arange(1, len(values) + 1)
    assert (gaps <= 2 * problem.constants["dual_range"] * np.exp(-k / (2 * m * (m + 1)))).all()
    assert abs(gaps[-1]) < 1e-13


def test_square_halving_halves_both_sides_with_two_bisections():
    a = np.array([0.3, -0.6])
    steps, queries = run(square_halving, None, lambda x: x - a, np.zeros(2), 3, accuracy=2**-6)
    assert np.array([step.point for step in steps]).tolist() == [[0.5, -0.5], [0.25, -0.75], [0.375, -0.625]]
    assert len(queries) == (6 + 5) + (5 + 4) + (4 + 3)


def test_on_the_absolute_value_the_bundle_method_is_the_proximal_point_method():
    steps, _ = run(proximal_bundle, *distance_to(0.0), np.array([1.25]), 10, rho=2)
    centres = [step.point[0] for step in steps]
    assert centres[:4] == pytest.approx([0.75, 0.25, 0.25, 0])  # with one null step, to find the kink


def test_the_r_algorithm_steps_until_the_slope_turns():
    _, queries = run(shor_space_dilation, *distance_to(0.0), np.array([4.5]), 2)
    # The step grows by a tenth after the third, and the dilation then divides it by 3.
    assert queries.ravel()[:7] == pytest.approx([4.5, 3.5, 2.5, 1.5, 0.4, -0.7, -0.7 + 1.1 / 3])
