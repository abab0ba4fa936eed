"""Small programs with awkward scales, and their solution by Lemke's method in rational arithmetic."""

from decimal import Decimal
from fractions import Fraction

import numpy as np

from optbench_problems.cone_programs import ranged_program

KINDS = ("loose bounds", "chain", "nearly parallel", "tiny entries", "scaled", "decimals", "dependent")


def awkward_program(seed):
    """Return an LP for an even seed and a QP for an odd one. P is exactly semidefinite."""
    rng, kind = np.random.default_rng(seed), KINDS[seed // 2 % len(KINDS)]
    n, m = rng.integers(2, 6), rng.integers(2, 6)
    A = rng.integers(-4, 5, (m, n)) * (rng.random((m, n)) < 0.7) * 1.0
    q = rng.integers(-4, 5, n) * 1.0
    b = A @ rng.integers(0, 4, n) + rng.integers(-1, 4, m)
    lower = np.where(rng.random(n) < 0.8, 0, -np.inf)
    upper = np.where(rng.random(n) < 0.5, rng.integers(1, 10, n), np.inf)
    equal = rng.random(m) < 0.2
    if kind == "chain":
        n = m = rng.integers(3, 9)
        factor = 10.0 ** rng.integers(1, 5)
        A = (
            np.eye(n) - factor * np.eye(n, k=-1)
            if rng.random() < 0.5
            else factor * np.eye(n) - np.eye(n, k=-1)
        )
        b, q, equal = np.eye(n)[0], -np.eye(n)[0] * rng.integers(-1, 2), rng.random(n) < 0.1
        q[-1] = -(10.0 ** -rng.integers(0, 14))
        lower, upper = np.zeros(n), np.full(n, np.inf)
        lower[-1] = rng.choice([0, 0, 1e-12, 1, 1e9])
    elif kind == "nearly parallel":
        A[1] = -A[0] * (1 + rng.integers(-1, 2, n) * 10.0 ** -rng.integers(6, 16))
        b[1] = -b[0] + rng.choice([0, 1, -1, 1e-9, -1e-9])
    elif kind == "tiny entries":
        A *= np.where(rng.random((m, n)) < 0.3, 10.0 ** -rng.integers(8, 16), 1)
        q *= np.where(rng.random(n) < 0.3, 10.0 ** -rng.integers(8, 16), 1)
    elif kind == "scaled":
        rows, columns = 10.0 ** rng.integers(-8, 9, m), 10.0 ** rng.integers(-5, 6, n)
        A, b, q, upper = rows[:, None] * A * columns, rows * b, q * columns, upper / columns
    elif kind == "decimals":
        A, b, q = A / 10, b / 10, q / 10
        A[-1], b[-1] = A[:-1].sum(axis=0), b[:-1].sum()
    elif kind == "dependent":  # as decimals, but not as floats
        factor = rng.choice([3, 7, -6])
        A[1], b[1], equal[:2] = factor * A[0], factor * b[0] + rng.choice([0, 0, 0, 1]), True
        A, b = A / 10, b / 10
    if kind == "loose bounds" or rng.random() < 0.2:
        limit = 10.0 ** rng.integers(8, 16)
        lower, upper = np.maximum(lower, -limit), np.minimum(upper, limit)
    B = rng.integers(-2, 3, (rng.integers(1, n + 2), n)) * 2.0 ** rng.choice([0, 0, 0, -15]) * (seed % 2)
    return ranged_program(q, A, np.append(np.where(equal, b, -np.inf), lower), np.append(b, upper), P=B.T @ B)


def as_written(number):
    """Read a short decimal as that decimal, and any other float as itself."""
    decimal = Decimal(repr(float(number)))
    return Fraction(decimal if len(decimal.normalize().as_tuple().digits) <= 12 else number)


def fractions(array):
    return np.vectorize(as_written, otypes=[object])(array)


def exact_minimum(program):
    """Return the minimum as a fraction, or "infeasible" or "unbounded"."""
    A, zero = program.A.toarray(), program.cones.zero
    A, b = np.vstack([A, -A[:zero]]), np.append(program.b, -program.b[:zero])
    P, q = program.P.toarray(), program.q
    if _stationary_point(0 * P, 0 * q, A, b) is None:
        return "infeasible"
    if (x := _stationary_point(P, q, A, b)) is None:
        return "unbounded"
    return x @ (fractions(P) @ x / 2 + fractions(q)) + Fraction(program.constant)


def _stationary_point(P, q, A, b):
    """Solve the optimality conditions for x = x⁺ − x⁻, as a monotone complementarity problem."""
    n, m = q.size, b.size
    M = np.block([[P, -P, A.T], [-P, P, -A.T], [-A, A, np.zeros((m, m))]])
    u = _lemke(M, np.concatenate([q, -q, b]))
    return None if u is None else u[:n] - u[n : 2 * n]


def _lemke(M, c):
    """Return u ≥ 0 with w = Mu + c ≥ 0 and uᵀw = 0. For a semidefinite M, None proves that there is none."""
    k = c.size
    table = fractions(np.column_stack([c, np.eye(k), -M, -np.ones(k)]))  # the right side, w, u, the shift
    basis, entering = list(range(1, k + 1)), 2 * k + 1
    if (c < 0).any():
        row = min(range(k), key=lambda i: tuple(table[i, : k + 1]))
        while True:
            table[row] /= table[row, entering]
            used = np.flatnonzero(table[row])
            for i in np.flatnonzero(table[:, entering]):
                if i != row:
                    table[i, used] -= table[i, entering] * table[row, used]
            leaving, basis[row] = basis[row], entering
            if leaving == 2 * k + 1:
                break
            entering = leaving + k if leaving <= k else leaving - k
            if not (rows := [i for i in range(k) if table[i, entering] > 0]):
                return None
            row = min(rows, key=lambda i: tuple(table[i, : k + 1] / table[i, entering]))
    values = dict(zip(basis, table[:, 0], strict=True))
    u = np.array([values.get(k + 1 + j, Fraction()) for j in range(k)])
    w = fractions(M) @ u + fractions(c)
    assert (min(u) >= 0, min(w) >= 0, u @ w) == (True, True, 0)
    return u
