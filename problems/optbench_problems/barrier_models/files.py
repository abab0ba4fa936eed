"""The barrier models of a linear or semidefinite program from a file, built when a method first asks.

A file states neither a bounded set nor an interior point, which the theory takes as known. Both come from a
reference solver: a ball several times as large as its solution, and a point deep inside both.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optbench import Optimum, Problem, Skip, Vector
from optbench.kit.conic import ConeProgram
from optbench_problems.barrier_models.forms import BarrierForm, with_barrier_models
from optbench_problems.barrier_models.slices import Slice
from optbench_problems.cone_programs.duality import estimated_optimum
from optbench_problems.cone_programs.solvers import solvers_for
from optbench_problems.numerics.matrices import DENSE_ENTRIES

_WORK = 1e9  # rows × variables², the work of one Newton step; thousands of them are needed
_ROOM = 4  # the radius of the ball, over the distance to the solution
_SECONDS = 10.0
_ACCURATE = 1e-9  # relative to 1 + |f*|
_DEPENDENT = 1e-11  # what is left of a row of length 1 that the equalities determine


def with_file_models(problem: Problem) -> Problem:
    """Return a file's problem with `barrier_model` and `relaxed_model`, at no cost until they are used."""
    models = _Models(problem.structure["cone_program"], problem.optimum)
    return with_barrier_models(problem, models.form, models.relaxed_form)


@dataclass(frozen=True, eq=False)
class _Models:
    program: ConeProgram
    optimum: float | Optimum | None

    def form(self) -> BarrierForm:
        reduced, radius, interior = self._parts
        form = reduced.form(radius)

        def lift(x: Vector) -> Vector:
            u = reduced.variables(x)
            return u if u @ u < radius**2 and _is_interior(reduced, u) else interior

        return replace(form, lift=lift)

    def relaxed_form(self) -> BarrierForm:
        reduced, radius, _ = self._parts
        return reduced.relaxed_form(radius)

    @cached_property
    def _parts(self) -> tuple[Slice, float, Vector]:
        program, optimum = self.program, self.optimum
        if not isinstance(optimum, Optimum) or isinstance(optimum.value, str):
            raise Skip("It needs a program that is known to have a solution.")
        m, n = program.b.size + program.q.size, program.q.size
        if m * n * n > _WORK or m * n > DENSE_ENTRIES:
            raise Skip(f"Its Newton steps are dense, and too slow for {n:,} variables and {m - n:,} rows.")
        reduced = _without_equalities(program)
        solution = reduced.variables(_solution(program, optimum))
        radius = _ROOM * (1 + float(np.linalg.norm(solution)))
        return reduced, radius, _deepest_point(reduced, solution, radius / 2)


def _without_equalities(program: ConeProgram) -> Slice:
    """Solve the equalities, drop the inequalities that they decide, and scale the others to length 1."""
    from scipy.linalg import null_space

    cones, A = program.cones, program.A.toarray()
    lengths = np.linalg.norm(A, axis=1)
    lengths[cones.nonnegative_rows.stop :] = 1
    lengths[lengths == 0] = 1
    A, b = A / lengths[:, None], program.b / lengths
    (E, A), (f, b) = np.split(A, [cones.zero]), np.split(b, [cones.zero])
    origin, basis, c = np.zeros(program.q.size), None, program.q
    if cones.zero:
        origin, basis = np.linalg.lstsq(E, f, rcond=_DEPENDENT)[0], null_space(E, rcond=_DEPENDENT)
        c, A, b = basis.T @ c, A @ basis, b - A @ origin
    decided = (np.arange(b.size) < cones.nonnegative) & (np.linalg.norm(A, axis=1) <= _DEPENDENT)
    if c.size == 0:
        raise Skip("It needs a feasible set with an interior, but the equalities leave a single point.")
    if decided.all():
        raise Skip("It needs inequalities, but the program has none that matter.")
    cones = replace(cones, zero=0, nonnegative=cones.nonnegative - int(decided.sum()))
    return Slice(c, A[~decided], b[~decided], cones, origin, basis)


def _solution(program: ConeProgram, optimum: Optimum) -> Vector:
    """Return a point as good as the reference optimum, so that a ball around it leaves the minimum alone."""
    enough = max(optimum.accuracy, _ACCURATE * (1 + abs(float(optimum.value))))
    for solve in solvers_for(program):
        for x, z in solve(program, _SECONDS):
            if (found := estimated_optimum(program, x, z)) and found.accuracy <= enough:
                return x
    raise Skip("It needs a ball that holds a solution, and none is known.")


def _deepest_point(reduced: Slice, centre: Vector, radius: float) -> Vector:
    """Maximize δ subject to b − Au − δe lying in the cones, for u in a cube inside the given ball."""
    cones, n = reduced.cones, reduced.c.size
    sides, half = np.eye(n, n + 1), radius / math.sqrt(n)
    A = np.vstack([sides, -sides, np.c_[reduced.A, cones.identity()]])
    b = np.concatenate([half + centre, half - centre, reduced.b])
    search = ConeProgram(-np.eye(n + 1)[n], A, b, replace(cones, nonnegative=cones.nonnegative + 2 * n))
    for x, _ in solvers_for(search)[0](search, _SECONDS):
        if _is_interior(reduced, x[:n]):
            return x[:n]
    raise Skip("It needs a feasible set with an interior, and no strictly feasible point was found.")


def _is_interior(reduced: Slice, u: Vector) -> bool:
    """Say whether every cone holds u by a margin that rounding cannot explain."""
    cones = reduced.cones
    size = math.hypot(1, np.linalg.norm(u), np.linalg.norm(reduced.origin))
    s = reduced.b - reduced.A @ u - _DEPENDENT * size * cones.identity()
    return not cones.violations(s).any()
