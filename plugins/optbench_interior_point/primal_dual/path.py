"""Follow the central path of the embedding by the predictor and corrector of Mehrotra (1992)."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from optbench import Vector
from optbench.kit.conic import ConeProgram, Cones
from optbench_interior_point.primal_dual.kkt import Kkt, KktStructure
from optbench_interior_point.primal_dual.newton import NewtonSystem, Variables
from optbench_interior_point.primal_dual.refinement import refined
from optbench_interior_point.primal_dual.scaling import Scaling

_TO_THE_BOUNDARY = 0.99
_SHORTEST_STEP = 1e-6
_SMALLEST_TAU = 1e-100  # below it, squares of x/τ may overflow
_START_ERROR = 1e-10  # relative to the right side


class Move(NamedTuple):
    """A step's new point, its length α and centring σ, and whether its directions were accurate."""

    point: Variables
    alpha: float
    sigma: float
    is_accurate: bool


def central_path(program: ConeProgram, start: Variables | None = None) -> Iterator[Move]:
    """Yield each step, until rounding leaves none to take.

    A step multiplies r_x and r_z by 1 − α(1 − σ), and μ too if P = 0. One that goes wrong is taken again,
    like all later ones, with a slower and more stable factorization, as long as there is one.
    """
    structure, care = KktStructure(program), 0
    with np.errstate(all="ignore"):
        v = start or _starting_point(structure)
    while True:
        move = None
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            move = _step(structure, v, care)
        if care < structure.most_care and not (move and move.is_accurate and move.alpha >= _SHORTEST_STEP):
            care += 1
            continue
        if move is None or not move.point.tau >= _SMALLEST_TAU:
            return
        yield move
        if move.alpha < _SHORTEST_STEP:
            return
        v = move.point


def _starting_point(structure: KktStructure) -> Variables:
    """Return the least-squares estimates of the variables, moved into the cones."""
    program = structure.program
    q, b, cones, e = program.q, program.b, program.cones, structure.layout.e
    sides = [(-q, b)] if program.P.nnz else [(np.zeros_like(q), b), (-q, np.zeros_like(b))]
    try:
        # These systems may have no solution, so a residual cannot tell how much care they need.
        K = Kkt(structure, Scaling(structure.layout, e, e), care=structure.most_care - 1)
        estimates = [_estimate(K, np.concatenate(side)) for side in sides]
    except np.linalg.LinAlgError:
        estimates = [np.zeros(q.size + b.size)]
    x, s, z = estimates[0][: q.size], -estimates[0][q.size :], estimates[-1][q.size :]
    s[: cones.zero] = 0
    return Variables(x, _moved_inside(s, cones), _moved_inside(z, cones), 1.0, 1.0)


def _estimate(K: Kkt, r: Vector) -> Vector:
    """Return K⁻¹r, or 0 if rounding has made that clearly worse than 0: any point will do for a start."""
    size = float(np.linalg.norm(r))
    y, error = refined(K.solve, K.multiply, r, _START_ERROR * size)
    return y if error <= 2 * size else np.zeros_like(r)


def _moved_inside(u: Vector, cones: Cones) -> Vector:
    return u + (1 + float(cones.violations(u)[cones.zero :].max(initial=0))) * cones.identity()


def _step(structure: KktStructure, v: Variables, care: int) -> Move:
    W = Scaling(structure.layout, v.s, v.z)
    newton = NewtonSystem(structure, W, v, care)
    mu, e = newton.mu, structure.layout.e

    def approach(d: Variables, s_scaled: Vector, z_scaled: Vector) -> float:
        return max(W.approach(s_scaled), W.approach(z_scaled), -d.tau / v.tau, -d.kappa / v.kappa)

    squares = W.product(W.lam, W.lam)
    d = newton.direction(1, squares, v.tau * v.kappa)  # the predictor, which aims at μ = 0
    s_scaled, z_scaled = W.scale_s(d.s), W.scale_z(d.z)
    sigma = (1 - 1 / max(1, approach(d, s_scaled, z_scaled))) ** 3
    d = newton.direction(
        1 - sigma,
        squares + W.product(s_scaled, z_scaled) - sigma * mu * e,
        v.tau * v.kappa + d.tau * d.kappa - sigma * mu,
    )
    alpha = _TO_THE_BOUNDARY / max(_TO_THE_BOUNDARY, approach(d, W.scale_s(d.s), W.scale_z(d.z)))
    return Move(v.moved(alpha, d), alpha, sigma, newton.is_accurate)
