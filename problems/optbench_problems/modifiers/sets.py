"""`set=`: any objective on a feasible set."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from optbench import InputError, Problem, modifier
from optbench.kit.parameters import Count, Positive
from optbench_problems import geometry
from optbench_problems.geometry import ConvexSet
from optbench_problems.numerics.notes import Note

SetName: TypeAlias = Literal[
    "box",
    "l1-ball",
    "l2-ball",
    "linf-ball",
    "simplex",
    "polytope",
    "nuclear-ball",
    "spectrahedron",
    "birkhoff",
]

_OF_ANY_SHAPE: dict[str, Callable[[tuple[int, ...], float], ConvexSet]] = {
    "l1-ball": geometry.L1Ball,
    "l2-ball": geometry.L2Ball,
    "linf-ball": geometry.LinfBall,
    "simplex": geometry.Simplex,
}
_POLYTOPE_DIMENSION = 200  # building one takes 2n + 1 dense linear programs


@modifier
def feasible_set(
    problem: Problem,
    *,
    set: SetName | None,
    set_size: Positive = 1.0,
    set_lower: float = 0.0,
    set_rows: Count | None = None,
) -> Problem:
    """Minimize over a feasible set.

    Args:
        problem: One with no set or constraints.
        set: The set. A polytope is the cube of half-side set-size, cut by 2n fixed random planes at that
            distance from 0.
        set_size: A ball's radius, the simplex's sum, the spectrahedron's trace or the box's upper bound.
        set_lower: The box's lower bound.
        set_rows: The rows of the matrix that the nuclear ball reads a vector as; by default it is square.
    """
    if set is None:
        return problem
    if set == "birkhoff" and set_size != 1:
        raise InputError("the Birkhoff polytope has no size: leave out set-size=")
    if set_lower and set != "box":
        raise InputError(f"set-lower= is for set=box, not for set={set}")
    if set_rows and set != "nuclear-ball":
        raise InputError(f"set-rows= is for set=nuclear-ball, not for set={set}")
    constrained = geometry.constrain(
        problem, _region(set, problem.start.shape, set_size, set_lower, set_rows)
    )
    size = f"[{set_lower:g}, {set_size:g}]" if set == "box" else f"of size {set_size:g}"
    notes = [f"the set is the {set} {size} (set-size=)"] if set != "birkhoff" else []
    if not np.array_equal(constrained.start, problem.start):
        notes.append(Note("the start was not feasible, and was moved into the set (start=)", "start"))
    return geometry.certify(replace(constrained, notes=(*constrained.notes, *notes)))


def matrix_shape(shape: tuple[int, ...], rows: int | None, remedy: str) -> tuple[int, int]:
    """Return the shape of the matrix that a point is read as: its own, one with these rows, or a square."""
    n = math.prod(shape)
    if len(shape) == 2 and rows in (None, shape[0]):
        return shape[0], shape[1]
    if len(shape) != 1 or (rows and n % rows):
        raise InputError(f"a point of shape {shape} cannot be read as a matrix of {rows or 'any'} rows")
    if rows is None and math.isqrt(n) ** 2 != n:
        raise InputError(f"{n} variables do not make a square matrix: {remedy}")
    rows = rows or math.isqrt(n)
    return rows, n // rows


def _region(name: SetName, shape: tuple[int, ...], size: float, lower: float, rows: int | None) -> ConvexSet:
    if name in _OF_ANY_SHAPE:
        return _OF_ANY_SHAPE[name](shape, size)
    if name == "box":
        return geometry.Box(np.full(shape, lower), size)
    if name == "polytope":
        return _cut_cube(shape, size)
    if name == "nuclear-ball":
        return geometry.NuclearBall(matrix_shape(shape, rows, "give set-rows="), size)
    order, columns = matrix_shape(shape, None, f"set={name} needs a square number of them")
    if order != columns:
        raise InputError(f"set={name} needs square matrices, not {order} × {columns}")
    return geometry.Birkhoff(order) if name == "birkhoff" else geometry.Spectrahedron(order, size)


def _cut_cube(shape: tuple[int, ...], size: float) -> ConvexSet:
    n = shape[0]
    if len(shape) > 1 or n > _POLYTOPE_DIMENSION:
        raise InputError(
            f"set=polytope takes vectors of up to {_POLYTOPE_DIMENSION} entries, not shape {shape}"
        )
    normals = np.random.default_rng(0).standard_normal((2 * n, n))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return geometry.Polytope(np.vstack([np.eye(n), -np.eye(n), normals]), np.full(4 * n, size))
