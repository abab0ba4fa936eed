"""Follow the central path in units that change when the iterates outgrow them."""

from collections.abc import Iterator
from typing import NamedTuple

from optbench import Vector
from optbench.kit.conic import ConeProgram
from optbench_interior_point.primal_dual.equilibration import equilibrate
from optbench_interior_point.primal_dual.path import central_path
from optbench_interior_point.primal_dual.scaling import Layout

_MU_RANGE = 1e-100, 1e100  # beyond it, new units may overflow


class Iterate(NamedTuple):
    """A point in the program's own units, whether τ ≥ κ, and the length α and centring σ of its step."""

    x: Vector
    s: Vector
    z: Vector
    looks_solvable: bool
    alpha: float
    sigma: float


def rescaled_path(program: ConeProgram) -> Iterator[Iterate]:
    """Yield each step's point. A change of units keeps the point, so the path goes on where it was."""
    units, degree = equilibrate(program), Layout(program.cones).degree
    moves = central_path(units.program)
    while move := next(moves, None):
        v = units.unscaled(move.point).normalized()
        yield Iterate(v.x, v.s, v.z, move.point.tau >= move.point.kappa, move.alpha, move.sigma)
        mu = v.mu(degree)
        if not units.suit(v.x, mu):
            if not _MU_RANGE[0] < mu < _MU_RANGE[1]:
                return
            units = units.fitted(v.x, v.z, mu)
            moves = central_path(units.program, units.scaled(v))
