"""The gradient step for a maximum of smooth pieces (Nesterov 2010, §2.3.2).

The step's quadratic program is solved in the dual, by the active-set method of Goldfarb and Idnani 1983.
"""

import math

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.regions import Polytope
from optbench.kit.rounding import ROUNDING

_DEPENDENT = 1e-12  # a row is in the span of others if no more than this share of its terms is left over


def minimax_step(
    y: Vector, values: Vector, gradients: Vector, gamma: float, domain: Polytope | None = None
) -> tuple[Vector, float]:
    """Return the minimizer and the minimum of maxᵢ [fᵢ(y) + ⟨∇fᵢ(y), x − y⟩] + (γ/2)‖x − y‖² over the domain.

    `values` and `gradients` are the answer of the oracle `pieces` at y, which may lie outside the domain.
    """
    J = gradients.reshape(values.size, y.size)
    rows, offsets = J, values - values.max()
    if domain is not None:  # scaled like the pieces, so that one linear system suits both
        lengths = np.linalg.norm(domain.A, axis=1)
        scale = (np.abs(J).max() or 1.0) / np.where(lengths > 0, lengths, 1.0)
        rows = np.vstack([J, scale[:, None] * domain.A])
        offsets = np.r_[offsets, scale * (domain.A @ y.ravel() - domain.b)]
    size = np.abs(rows).max() or 1.0
    weights = _dual_solution(rows / size, offsets * (gamma / size / size), values.size)
    d = -(weights @ rows) / gamma
    return y + d.reshape(y.shape), float((values + J @ d).max() + gamma / 2 * (d @ d))


def _dual_solution(G: Vector, c: Vector, m: int) -> Vector:
    """Maximize ⟨c, w⟩ − ‖Gᵀw‖²/2 over the w ≥ 0 whose first m entries add up to 1."""
    e = (np.arange(c.size) < m).astype(float)
    active = [int(c[:m].argmax())]
    w = np.zeros(c.size)
    w[active] = 1.0
    for _ in range(10 * c.size):  # about one pass for each active row; only rounding could make it cycle
        heights = c - G @ (w @ G)
        excess = heights - e * float((e * w) @ heights)
        noise = ROUNDING * (abs(c) + abs(G) @ (w @ abs(G)))
        margin = excess - noise - e * float((e * w) @ noise)
        margin[active] = 0.0
        j = int(margin.argmax())
        if margin[j] <= 0 or not _admit(G, e, w, active, j, float(excess[j])):
            break
    return w


def _admit(G: Vector, e: Vector, w: Vector, active: list[int], j: int, excess: float) -> bool:
    """Raise wⱼ until row j is tight, dropping rows whose weights reach 0. Tell whether that was possible."""
    while e[active].any():
        p = _direction(G, e, active, j)
        move = G[j] + p @ G[active]
        independent = np.abs(move).max() > _DEPENDENT * (abs(G[j]) + abs(p) @ abs(G[active])).max()
        curvature = float(move @ move) if independent else 0.0
        full = excess / curvature if curvature else math.inf
        room = np.divide(w[active], -p, out=np.full(p.size, math.inf), where=p < -_DEPENDENT * abs(p).max())
        t = min(full, float(room.min()))
        if t == math.inf:
            return False  # the opposite row of an equality, violated by rounding
        w[active] = np.maximum(w[active] + t * p, 0.0)
        w[j] += t
        if t == full:
            break
        excess -= t * curvature
        w[active.pop(int(room.argmin()))] = 0.0
    active.append(j)
    return True


def _direction(G: Vector, e: Vector, active: list[int], j: int) -> Vector:
    """Return the change of the active weights, per unit of wⱼ, that keeps their rows tight and Σeᵢwᵢ = 1."""
    first = int(e[active].argmax())  # this piece's weight is eliminated by the sum
    pivot = G[active[first]]
    p = np.linalg.lstsq((G[active] - np.outer(e[active], pivot)).T, e[j] * pivot - G[j], rcond=None)[0]
    p[first] = 0.0
    p[first] = -e[j] - e[active] @ p
    return np.asarray(p)
