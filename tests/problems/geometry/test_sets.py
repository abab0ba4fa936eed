import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog, minimize
from scipy.spatial import ConvexHull

from optbench import InputError
from optbench_problems import geometry as G

FACES = np.vstack([np.eye(3), -np.eye(3), np.random.default_rng(1).standard_normal((6, 3))])
DIAMOND = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 3)]
SETS = {
    "box": G.Box([-1, 0, 2], [1, 3, 2.5]),
    "linf": G.LinfBall(3, 2),
    "l1": G.L1Ball(4, 2),
    "l2": G.L2Ball(3, 2, [1, 0, -1]),
    "simplex": G.Simplex(5, 3),
    "even-simplex": G.Simplex(4),
    "polytope": G.Polytope(FACES, np.linspace(1, 2, 12)),
    "nuclear": G.NuclearBall((2, 3), 2),
    "spectrahedron": G.Spectrahedron(3, 2),
    "at-most": G.Spectrahedron(3, 2, at_most=True),
    "birkhoff": G.Birkhoff(4),
    "flow": G.FlowPolytope(DIAMOND, [(0, 3), (1, 3)], [2, 1]),
}


def sets_that(condition):
    return pytest.mark.parametrize("region", [pytest.param(s, id=k) for k, s in SETS.items() if condition(s)])


def directions(region, count=12):
    return np.random.default_rng(0).standard_normal((count, *region.centre.shape))


def vertices(region):
    return np.unique([region.lmo(g).ravel() for g in directions(region, 200)], axis=0)


@sets_that(lambda s: s.polytope())
def test_linear_oracle_agrees_with_a_linear_program(region):
    faces = region.polytope()
    for g in directions(region, 4):
        best = linprog(g.ravel(), faces.A, faces.b, bounds=(None, None))
        assert region.lmo(g).ravel() == pytest.approx(best.x, abs=1e-9)


@pytest.mark.parametrize("n", [4, 120])
def test_spectral_linear_oracles_attain_the_extreme_singular_value_and_eigenvalue(n):
    g = np.random.default_rng(0).standard_normal((n, n))
    assert np.vdot(g, G.NuclearBall((n, n), 2).lmo(g)) == pytest.approx(-2 * np.linalg.norm(g, 2), 1e-12)
    lowest = np.linalg.eigvalsh(g + g.T)[0]
    assert np.vdot(g, G.Spectrahedron(n, 2).lmo(g)) == pytest.approx(lowest, 1e-12)
    singular = np.diag(np.arange(n, dtype=float))
    assert np.vdot(singular, G.Spectrahedron(n).lmo(singular)) == pytest.approx(0, abs=1e-12)
    assert not G.Spectrahedron(n, at_most=True).lmo(np.eye(n)).any()


def test_flow_oracle_agrees_with_listing_the_paths():
    first, second = [(0, 3), (1, 4), (1, 5), (0, 2, 4), (0, 2, 5)], [(3,), (2, 4), (2, 5)]
    for g in directions(SETS["flow"]):
        cheapest = [min(g[list(path)].sum() for path in paths) for paths in (first, second)]
        assert g @ SETS["flow"].lmo(g) == pytest.approx(2 * cheapest[0] + cheapest[1])


def test_a_flow_passes_through_no_zone():
    flows = G.FlowPolytope([(0, 1), (1, 2), (0, 2)], [(0, 2)], [1], first_through_node=2)
    assert flows.lmo(np.array([1.0, 1, 9])).tolist() == [0, 0, 1]


@sets_that(lambda s: True)
def test_linear_oracle_answers_any_finite_direction_with_a_feasible_point(region):
    g = directions(region)[0]
    assert region.violation(region.lmo(0 * g)) <= 1e-13
    assert region.violation(region.centre) <= 1e-13
    for scale in (1e-200, 1e200):
        assert region.lmo(scale * g) == pytest.approx(region.lmo(g), abs=1e-12)
    with pytest.raises(ValueError, match="not finite"):
        region.lmo(g * math.nan)


@sets_that(lambda s: hasattr(s, "project"))
@pytest.mark.parametrize("scale", [0.1, 3, 1e6])
def test_projection_meets_its_variational_inequality(region, scale):
    for v in region.centre + scale * directions(region, 5):
        x = region.project(v)
        assert region.violation(x) <= 1e-13
        assert np.vdot(x - v, x - region.lmo(x - v)) <= 1e-12 * max(1, scale)


@sets_that(lambda s: hasattr(s, "separate"))
def test_separation_cuts_off_exactly_the_points_outside(region):
    for scale, direction in itertools.product((0.05, 3), directions(region)):
        x = region.centre + scale * direction
        g = region.separate(x)
        assert (g is None) == (region.violation(x) == 0)
        assert g is None or np.vdot(g, x - region.lmo(-g)) > 0


@sets_that(lambda s: True)
def test_diameter_ball_and_box_enclose_the_extreme_points(region):
    points = np.array([region.lmo(g).ravel() for g in directions(region, 30)])
    ball, box = region.ball(), region.box()
    assert np.linalg.norm(points[:, None] - points, axis=2).max() <= region.constants()["D"] + 1e-12
    assert np.linalg.norm(points - ball.centre.ravel(), axis=1).max() <= ball.radius + 1e-12
    assert (box.lower.ravel() - 1e-12 <= points).all()
    assert (points <= box.upper.ravel() + 1e-12).all()


@sets_that(lambda s: "inner_radius" in s.constants())
def test_inner_ball_is_inside(region):
    r = region.constants()["inner_radius"]
    for g in directions(region):
        assert region.violation(region.centre + r * g / np.linalg.norm(g)) <= 1e-13


@sets_that(lambda s: s.barrier())
def test_barrier_is_finite_exactly_inside(region):
    for g in directions(region, 4):
        outward = region.lmo(g) - region.centre
        assert region.barrier().contains(region.centre + 0.999 * outward)
        assert not region.barrier().contains(region.centre + 1.001 * outward)


def test_volumes_agree_with_the_convex_hull():
    for region in (SETS["box"], SETS["l1"]):
        assert region.constants()["log_volume"] == pytest.approx(
            math.log(ConvexHull(vertices(region)).volume)
        )
    assert SETS["l2"].constants()["log_volume"] == pytest.approx(math.log(4 / 3 * math.pi * 8))


def distance_between_hulls(P, Q):
    differences = (P[:, None] - Q).reshape(-1, P.shape[1])
    k = len(differences)
    found = minimize(
        lambda w: (np.sum((w @ differences) ** 2), 2 * differences @ (w @ differences)),
        np.full(k, 1 / k),
        jac=True,
        bounds=[(0, 1)] * k,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1, "jac": lambda w: np.ones(k)},
        tol=1e-14,
    )
    return math.sqrt(found.fun)


@pytest.mark.parametrize("region", [SETS["box"], G.L1Ball(3, 2), SETS["simplex"], SETS["even-simplex"]])
def test_width_is_the_least_distance_from_a_face_to_the_other_vertices(region):
    points, faces = vertices(region), region.polytope()
    on = np.isclose(points @ faces.A.T, faces.b).T
    chosen = {tuple(np.all(rows, axis=0)) for k in range(1, 5) for rows in itertools.combinations(on, k)}
    proper = [face for face in map(np.array, chosen) if 0 < face.sum() < len(points)]
    least = min(distance_between_hulls(points[face], points[~face]) for face in proper)
    assert region.constants()["width"] == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: G.Box([0, 1], [1, 1]), "lower < upper"),
        (lambda: G.L2Ball(2, math.inf), "positive and finite"),
        (lambda: G.Polytope(np.eye(2), [1, 1]), "bounded"),
        (lambda: G.Polytope([[1], [-1]], [0, -1]), "empty"),
        (lambda: G.FlowPolytope([(0, 1)], [(1, 0)], [1]), "no path"),
    ],
)
def test_a_bad_set_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_distant_side_does_not_hide_the_violation_of_a_near_one():
    box = G.Box([0, 0], [1e15, 1e15])
    triangle = G.Polytope([[-1, 0], [0, -1], [1, 1]], [0, 0, 1e9])
    assert [region.violation(np.array([-2.0, 1])) for region in (box, triangle)] == pytest.approx([2, 2])
