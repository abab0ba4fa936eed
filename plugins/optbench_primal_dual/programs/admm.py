"""ADMM for quadratic programs, as in OSQP (Stellato et al. 2020, Algorithm 1)."""

import math

import numpy as np

from optbench import Certificate, Step, Vector
from optbench.kit.conic import ConeProgram
from optbench_primal_dual.programs.endings import Steps
from optbench_primal_dual.programs.ranged import ranged
from optbench_primal_dual.programs.scaling import cost_scaled, ruiz_scaled

_SIGMA, _ALPHA = 1e-6, 1.6
_EQUALITY_WEIGHT = 1e3
_CHECK = 50  # steps
_IMBALANCE = 5.0
_RHO_RANGE = 1e-6, 1e6


def program_admm(original: ConeProgram, if_feasible: Certificate | None, *, rho: float, adapt: bool) -> Steps:
    """Yield x for min ½xᵀPx + qᵀx subject to Ax = z, l ≤ z ≤ u, where the bounds of x are rows of A too.

    If there is no solution, the change of y tends to a Farkas vector or that of x to a ray (§3.4).
    """
    from scipy.sparse import block_array, diags_array, eye_array, vstack
    from scipy.sparse.linalg import splu

    program = cost_scaled(ruiz_scaled(ranged(original, quadratic=True)))
    if proof := program.crossing_proof():
        return proof
    P, q, n = program.P, program.c, program.c.size
    limited = np.isfinite(program.lower) | np.isfinite(program.upper)
    A = vstack([eye_array(n), program.A], format="csr")[limited]
    lower, upper, bounds = program.lower[limited], program.upper[limited], int(limited[:n].sum())
    x, z, y, factors = np.zeros(n), np.zeros(lower.size), np.zeros(lower.size), None
    k = changed = 0
    while True:
        k += 1
        if factors is None:
            R = np.where(lower == upper, _EQUALITY_WEIGHT * rho, rho)
            K = block_array([[P + _SIGMA * eye_array(n), A.T], [A, diags_array(-1 / R)]], format="csc")
            # K is quasidefinite, so it can be factored on its diagonal in any order.
            factors = splu(K, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        solution = factors.solve(np.concatenate([_SIGMA * x - q, z - y / R]))
        w = z + _ALPHA * (solution[n:] - y) / R
        previous, x = x, _ALPHA * solution[:n] + (1 - _ALPHA) * x
        z = np.minimum(np.maximum(w + y / R, lower), upper)
        y = y + R * (w - z)
        yield Step(program.point(x), rho=rho)
        if k % _CHECK:
            continue
        if if_feasible and program.is_feasible(x):
            return if_feasible
        if (k // _CHECK).bit_count() == 1:
            dx, dy = x - previous, (R * (w - z))[bounds:]
            if proof := program.infeasibility_proof(dy) or program.unboundedness_proof(dx):
                return proof
        p, d = _relative_sum(A @ x, -z), _relative_sum(P @ x, q, A.T @ y)
        if adapt and k >= 2 * changed and p and d and not 1 / _IMBALANCE < math.sqrt(p / d) < _IMBALANCE:
            # On a linear program the residuals swing, and changes at a fixed pace would undo all progress.
            rho, factors, changed = float(np.clip(rho * math.sqrt(p / d), *_RHO_RANGE)), None, k


def _relative_sum(*terms: Vector) -> float:
    largest = max(float(abs(term).max(initial=0)) for term in terms)
    return float(abs(np.sum(terms, axis=0)).max(initial=0)) / (largest or 1)
