"""A convex quadratic over the simplex, by an active-set method in the manner of Wolfe (1976)."""

import numpy as np

from optbench.contract.arrays import Vector
from optbench.kit.rounding import ROUNDING

# Added to a system whose columns have length 1. Where they are dependent, the step is then so long that a
# weight reaches 0 first, which is the step that the exact method takes.
_RIDGE = 1e-12
_PIVOTS = 10  # for each cut; a warm start needs a few in all


def best_weights(G: Vector, e: Vector, weights: Vector) -> Vector:
    """Minimize ‖Gᵀλ‖²/2 + ⟨e, λ⟩ over the simplex, starting from the given weights."""
    lengths = np.linalg.norm(G, axis=1)
    lam = _minimize_on_face(G, e, weights.copy(), weights > 0, lengths)
    for _ in range(_PIVOTS * len(e)):
        s = lam @ G
        slopes = G @ s + e
        slopes += ROUNDING * (lengths * np.linalg.norm(s) + e) - lam @ slopes
        j = np.where(lam > 0, np.inf, slopes).argmin()
        if lam[j] > 0 or slopes[j] >= 0:
            break
        lam = _minimize_on_face(G, e, lam, (lam > 0) | (np.arange(len(e)) == j), lengths)
        if lam[j] == 0:  # the negative slope of weight j was a rounding error
            break
    return lam


def _minimize_on_face(
    G: Vector, e: Vector, lam: Vector, face: np.typing.NDArray[np.bool_], lengths: Vector
) -> Vector:
    """Move towards the minimum over the weights in the face, and drop each weight that reaches 0."""
    from scipy.linalg import cho_solve

    while face.sum() > 1:
        # Differences from the shortest row of G stay accurate when other rows are far longer.
        pivot, *others = np.flatnonzero(face)[lengths[face].argsort()]
        D = G[others] - G[pivot]
        scale = np.where(lengths[others] > 0, lengths[others], 1)
        R = np.linalg.qr(np.vstack([D.T / scale, _RIDGE * np.eye(len(others))]), mode="r")
        step = np.zeros_like(lam)
        step[others] = (
            -cho_solve((R, False), (D @ (lam @ G) + e[others] - e[pivot]) / scale, check_finite=False) / scale
        )
        step[pivot] = -step.sum()
        falling = np.flatnonzero(lam + step < 0)
        if not falling.size:
            return np.asarray((lam + step) / (lam + step).sum())
        reach = lam[falling] / -step[falling]
        lam = np.maximum(lam + reach.min() * step, 0)
        lam[falling[reach.argmin()]] = 0
        face = face & ((lam > 0) | (step > 0))
    return np.asarray(lam / lam.sum())
