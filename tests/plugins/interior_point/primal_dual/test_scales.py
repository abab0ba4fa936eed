"""Limits that mean "no limit", whether they are active or not, and solutions far from the origin."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import block_diag, csr_array, eye_array, vstack

import optbench
from optbench import Model
from optbench.kit.conic import ConeProgram, Cones
from optbench_interior_point.primal_dual.equilibration import equilibrate
from optbench_interior_point.primal_dual.method import primal_dual_interior_point
from optbench_interior_point.primal_dual.newton import Variables
from optbench_problems.cone_programs import cone_problem, ranged_program
from optbench_problems.formats.mps import read_mps
from planted_cones import KINDS, planted
from public_data import FOLDER, data_file, needs_data

INF = np.inf


def status(program, optimum, tol=1e-8, iterations=40):
    problem = cone_problem(program, optimum=optimum)
    results = optbench.compare(problem, "primal-dual-interior-point", tol=tol, iterations=iterations, jobs=1)
    return results.summary.status[0]


def ranged(q, A, lower, upper, P=None):
    return ranged_program(*(np.array(data, dtype=float) for data in (q, A, lower, upper)), P=P)


def read(path):
    file = read_mps(path)
    return ranged_program(file.c, file.A, file.lower, file.upper, P=file.Q, constant=file.constant)


def with_inequalities(p, A, b):
    k, cones = p.cones.zero, replace(p.cones, nonnegative=p.cones.nonnegative + len(b))
    return replace(p, A=vstack([p.A[:k], csr_array(A), p.A[k:]]), b=np.r_[p.b[:k], b, p.b[k:]], cones=cones)


def in_a_box(p, limit):
    identity = eye_array(p.q.size)
    return with_inequalities(p, vstack([identity, -identity]), np.full(2 * p.q.size, limit))


def with_an_active_limit(p, limit, cost):
    """Add variables 0 ≤ t ≤ u + 1 and u ≤ limit, and the term −cost·t."""
    zeros, n = csr_array((2, 2)), p.q.size
    p = replace(p, q=np.r_[p.q, -cost, 0], A=block_diag([p.A, zeros[:0]]), P=block_diag([p.P, zeros]))
    return with_inequalities(p, np.c_[np.zeros((3, n)), [[-1, 0], [1, -1], [0, 1]]], [0, 1, limit])


@pytest.mark.parametrize("M", [1e9, 1e12, 1e15])
def test_small_programs_with_bounds_that_mean_none(M):
    diet = ranged([3, 2], [[2, 1], [1, 3]], [40, 45, 0, 0], [INF, INF, M, M])
    triangle = ranged([0, 0], [[2, 1], [1, 3], [3, 2]], [40, 45, -INF, 0, 0], [INF, INF, 90, M, M])
    nearest = ranged([0, 0], [[1, 1]], [4, -M, -M], [INF, M, M], P=2 * np.eye(2))
    tilted = ranged([-1, -2], [[1, 1]], [-INF, -M, -M], [1, M, M], P=np.eye(2))
    for program, optimum in (diet, 65), (triangle, 0), (nearest, 8), (tilted, -1.5):
        assert status(program, optimum, iterations=10) == "solved"


@pytest.mark.parametrize("kind", KINDS)
def test_loose_limits_are_solved_whether_inactive_or_active(kind):
    program, value = planted(KINDS[kind], quadratic=True)
    assert status(in_a_box(program, 1e15), value, iterations=15) == "solved"
    assert status(with_an_active_limit(program, 1e15, 1), value - 1e15 - 1) == "solved"
    assert status(with_an_active_limit(program, 1e9, 1e-9), value - 1 - 1e-9) == "solved"


def test_a_ball_whose_radius_means_no_limit():
    A = [[-2, -1], [-1, -3], [0, 0], [-1, 0], [0, -1]]
    assert status(ConeProgram([3, 2], A, [-40, -45, 1e12, 0, 0], Cones(0, 2, (3,))), 65) == "solved"


def test_a_loose_bound_does_not_hide_infeasibility_behind_a_ray():
    program = ranged([0, 0, -1], [[1, 1, 0]] * 2, [2, -INF, 0, 0, 0], [INF, 1, 1e15, 1e15, INF])
    assert status(program, optbench.Optimum("infeasible")) == "infeasible"


@pytest.mark.parametrize(("n", "ratio", "gain"), [(8, 10, 1e-3), (12, 10, 1e-3), (30, 2, 1e-3), (16, 10, 1)])
def test_a_tiny_cost_is_followed_to_the_end_of_a_chain(n, ratio, gain):
    """With x₀ ≤ 1 and xₖ ≤ ratio·xₖ₋₁, the last variable reaches ratioⁿ⁻¹."""
    q = np.r_[-1, np.zeros(n - 2), -gain / ratio ** (n - 1)]
    lower, upper = np.repeat([-INF, 0], n), np.r_[1, np.zeros(n - 1), np.full(n, INF)]
    assert status(ranged(q, np.eye(n) - ratio * np.eye(n, k=-1), lower, upper), -1 - gain) == "solved"


def test_new_units_keep_the_residuals_of_a_point():
    p, _ = planted(KINDS["mixed"], quadratic=True)
    e = p.cones.identity()
    v = Variables(10.0 ** np.arange(p.q.size), e, 1e4 * e, 1.0, 2.0)
    first = equilibrate(p)
    units = first.fitted(v.x, v.z, 1.0)
    assert (first.suit(v.x, 1.0), units.suit(v.x, 1.0)) == (False, True)
    new, w = units.program, units.scaled(v)
    assert max(abs(w.x).max(), abs(w.z).max()) == pytest.approx(1)
    assert (new.A @ w.x + w.s - new.b) / units.E == pytest.approx(p.A @ v.x + v.s - p.b)
    dual = new.P @ w.x + new.A.T @ w.z + new.q
    assert dual / (units.c * units.D) == pytest.approx(p.P @ v.x + p.A.T @ v.z + p.q)
    assert w.mu(3) == pytest.approx(units.c * v.mu(3))


@pytest.mark.parametrize("M", [1e9, 1e15])
def test_without_a_target_it_ends_at_the_active_limit(M):
    program = with_an_active_limit(planted(KINDS["linear"])[0], M, 1)
    steps = list(primal_dual_interior_point(None, Model(cone_program=program)))
    assert len(steps) < 100
    assert steps[-1].point[-1] == pytest.approx(M, rel=1e-9)


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize(
    ("name", "value"),
    [("mps/share2b.mps", -415.73224074), ("mps/e226.mps", -11.638929066), ("qps/LOTSCHD.QPS", 2398.4158914)],
)
def test_public_programs_with_loose_limits(name, value):
    program = read(data_file(name))
    assert status(in_a_box(program, 1e15), value) == "solved"
    assert status(with_an_active_limit(program, 1e15, 1), value - 1e15 - 1) == "solved"
    assert status(with_an_active_limit(program, 1e9, 1e-8), value - 10 - 1e-8, iterations=60) == "solved"


@pytest.mark.slow
@needs_data
def test_greenbea_leaves_the_nearby_point_that_looks_optimal():
    places = data_file("mps/greenbea.mps.gz"), FOLDER.parent / "cases/public/greenbea.mps.gz"
    if not (path := next((place for place in places if place.exists()), None)):
        pytest.skip("Netlib's greenbea is not among the public instances")
    assert status(read(path), -72555248.1298, iterations=80) == "solved"
