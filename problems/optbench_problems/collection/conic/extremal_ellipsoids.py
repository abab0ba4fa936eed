"""Ellipsoids of least and of greatest volume: Nesterov 2010, §4.3.4, (4.64)–(4.66)."""

import math
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le

from optbench import Optimum, Problem, Vector, problem
from optbench.kit import barriers
from optbench.kit.conic import ConeProgram
from optbench.kit.parameters import Seed
from optbench_problems.barrier_models import BarrierForm, with_barrier_models
from optbench_problems.barrier_models.program_writer import Affine, ProgramWriter, affine
from optbench_problems.barrier_models.symmetric import symmetric_basis


@problem
def extremal_ellipsoids(
    *,
    kind: Literal["enclosing", "inscribed-fixed-centre", "inscribed"] = "enclosing",
    n: Annotated[int, Ge(1), Le(20)] = 3,
    seed: Seed = 0,
) -> Problem:
    """Find the smallest ellipsoid around points, or the largest in a polytope, by minimizing −ln det H.

    The answer is the image of the unit ball under a random matrix T. The points are ±Teⱼ and 2n more inside
    it; the polytope is ‖T⁻¹x‖∞ ≤ 1. A point of the problem lists the lower triangle of H by rows, times √2
    off the diagonal, and then the centre v if that is free. With m points or faces, the barrier model has
    ν = m + n + 2, or 2m + n + 2 for the last kind.

    Args:
        kind: enclosing is {x : ‖Hx − v‖ ≤ 1}, inscribed-fixed-centre is {x : ⟨H⁻¹x, x⟩ ≤ 1}, and inscribed
            is {v + Hu : ‖u‖ ≤ 1}.
        n: The dimension of the ellipsoid.
        seed: Picks T.
    """
    rng = np.random.default_rng(seed)
    U, V = (np.linalg.qr(rng.standard_normal((n, n))).Q for _ in range(2))
    axes, signs = rng.uniform(0.5, 2, n), np.vstack([np.eye(n), -np.eye(n)])
    T = U * axes @ V.T
    if kind == "enclosing":
        inner = rng.standard_normal((2 * n, n))
        inner *= rng.uniform(0, 0.9, (2 * n, 1)) / np.linalg.norm(inner, axis=1, keepdims=True)
        a = np.vstack([signs, inner]) @ T.T
    else:
        a = signs @ np.linalg.inv(T)
    power = {"enclosing": -1, "inscribed-fixed-centre": 2, "inscribed": 1}[kind]  # of (TTᵀ)^½ in the answer

    # H(x) = Σ xⱼ·basis[j] and v(x) = centre @ x.
    free = 0 if kind == "inscribed-fixed-centre" else n
    basis = np.concatenate([symmetric_basis(n), np.zeros((free, n, n))])
    centre = np.eye(n, len(basis), k=len(basis) - free)
    start = np.tensordot(basis, (0.5 / np.linalg.norm(a, axis=1).max()) ** abs(power) * np.eye(n))
    # Constraint i is ‖B[i] @ x‖ ≤ 1 − s[i] @ x.
    B, s = np.einsum("jkl,il->ikj", basis, a), a @ centre
    if kind == "enclosing":
        B, s = B - centre, np.zeros_like(s)
    elif kind == "inscribed-fixed-centre":
        B, s = B[:, :0], np.einsum("ik,ikj->ij", a, B)
    volume = barriers.matrix_inequality(np.zeros((n, n)), basis).value

    def violation(x: Vector) -> float:
        beyond = np.linalg.norm(B @ x, axis=1) + s @ x - 1
        if not np.isfinite(x).all():
            return math.inf
        return float(max(0, beyond.max(), -np.linalg.eigvalsh(np.tensordot(x, basis, 1))[0])) / 2

    built = Problem(
        start=start,
        oracles={},
        objective=volume,
        properties="convex",
        minimizer=np.tensordot(basis, U * axes**power @ U.T),
        optimum=Optimum(-power * np.log(axes).sum(), basis="planted"),
        shape="constraints",
        violation=violation,
        structure={"cone_program": _cone_program(basis, B, s)},
    )
    tau = np.eye(start.size + 1)[-1]
    F = barriers.log_det_epigraph(np.zeros((n, n)), basis)
    F += barriers.halfspaces(tau[None], np.array([volume(start) + 2]))
    for Bi, si in zip(np.pad(B, [(0, 0), (0, 0), (0, 1)]), np.pad(s, [(0, 0), (0, 1)]), strict=True):
        F += _constraint_barrier(Bi, si)
    return with_barrier_models(
        built, BarrierForm(tau, F, lambda x: np.r_[x, volume(x) + 1], lambda z: z[:-1])
    )


def _constraint_barrier(B: Vector, s: Vector) -> barriers.Barrier:
    """Return the barrier of ‖Bz‖ ≤ 1 − ⟨s, z⟩, which has ν = 1 if either side is constant."""
    if not B.size:
        return barriers.halfspaces(s[None], np.ones(1))
    if not s.any():
        return barriers.ball(np.zeros(len(B)), 1).compose(B)
    return barriers.second_order_cone().compose(np.vstack([-s, B]), np.eye(len(B) + 1)[0])


def _cone_program(basis: Vector, B: Vector, s: Vector) -> ConeProgram:
    """Maximize (det H)^(1/n): the geometric mean of the diagonal D of a triangular Z with H ⪰ ZD⁻¹Zᵀ."""
    size, n = basis.shape[:2]
    writer = ProgramWriter(size)
    for Bi, si in zip(B, s, strict=True):
        writer.norm_at_most([affine(row) for row in Bi], affine(-si, 1))
    Z: list[list[Affine]] = [[writer.variable() if j <= i else {} for j in range(n)] for i in range(n)]
    upper = [[*(affine(basis[:, i, j]) for j in range(n)), *Z[i]] for i in range(n)]
    lower = [[*(row[i] for row in Z), *(Z[i][i] if i == j else {} for j in range(n))] for i in range(n)]
    writer.semidefinite(upper + lower)
    mean = writer.variable()
    writer.at_most_geometric_mean(mean, [Z[i][i] for i in range(n)])
    return writer.program([dict.fromkeys(mean, -1.0)], lambda z: z[:size])
