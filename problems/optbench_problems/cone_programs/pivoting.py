"""A solver of small LPs and QPs in rational arithmetic, for scales that defeat the others."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from optbench import Vector
from optbench.kit.conic import ConeProgram, Cones
from optbench.kit.conic_proofs import upper_bound
from optbench.kit.internal.feasibility.decimals import written
from optbench.kit.internal.feasibility.elimination import CONSTANT, Arithmetic, Form, TooExpensiveError
from optbench_problems.numerics.matrices import Matrix

_OPERATIONS = 3e5  # about a second


def exact_answers(program: ConeProgram) -> Iterator[tuple[Vector, Vector]]:
    """Yield whichever exist of a solution, a Farkas vector, a ray and a feasible point, as (x, z)."""
    from scipy.sparse import csr_array, eye_array, vstack

    A, b, q, zero, (m, n) = program.A, program.b, program.q, program.cones.zero, program.A.shape
    with suppress(TooExpensiveError, OverflowError):
        yield from _solution(program)
    signs = -eye_array(m, format="csr")[zero:]
    for z in _point(vstack([A.T, signs, csr_array(b[None])]), np.append(np.zeros(n + m - zero), -1), n):
        yield np.zeros(n), z
    for x in _point(vstack([program.P, A, csr_array(q[None])]), np.append(np.zeros(n + m), -1), n + zero):
        yield x, np.zeros(m)
    for x in _point(A, b, zero):
        yield x, np.zeros(m)


def _point(A: Matrix, b: Vector, equalities: int) -> Iterator[Vector]:
    """Yield a point that meets linear constraints, if the repair of the origin finds one."""
    origin = np.zeros(A.shape[1])
    if found := upper_bound(ConeProgram(origin, A, b, Cones(equalities, b.size - equalities)), origin):
        yield found.point


def _solution(program: ConeProgram) -> Iterator[tuple[Vector, Vector]]:
    """Solve the optimality conditions, with each free variable and multiplier split into two signs."""
    from scipy.sparse import block_array, eye_array, hstack

    A, n = program.A, program.q.size
    identity = eye_array(n + program.b.size, format="csr")
    split = hstack([identity, -identity[:, : n + program.cones.zero]], format="csr")
    M = split.T @ block_array([[program.P, A.T], [-A, None]]) @ split
    if (u := _lemke(M.tocsr(), split.T @ np.concatenate([program.q, program.b]))) is not None:
        yield (split @ u)[:n], (split @ u)[n:]


def _lemke(M: Matrix, c: Vector) -> Vector | None:
    """Find u ≥ 0 with w = Mu + c ≥ 0 and uᵀw = 0, by the method of Lemke (1965).

    The variables are numbered u, w, and a shift t that is added to every row and must return to 0.
    """
    k, arithmetic = c.size, Arithmetic(_OPERATIONS)
    if (c >= 0).all():
        return np.zeros(k)
    shift = 2 * k
    basic: dict[int, Form] = {k + i: {CONSTANT: written(c[i]), shift: Fraction(1)} for i in range(k)}
    for (i, j), entry in M.todok().items():
        basic[k + int(i)][int(j)] = written(entry)
    entering, leaving = shift, k + int(c.argmin())
    while True:
        row, expression = basic.pop(leaving), Form()
        arithmetic.add(expression, -1 / row.pop(entering), row | {leaving: Fraction(-1)})
        for row in basic.values():
            if entering in row:
                arithmetic.add(row, row.pop(entering), expression)
        basic[entering] = expression
        if leaving == shift:
            return np.array([float(basic.get(j, {}).get(CONSTANT, 0)) for j in range(k)])
        entering = (leaving + k) % shift
        falling = [i for i, row in basic.items() if row.get(entering, 0) < 0]
        if not falling:
            return None
        leaving = min(falling, key=lambda i: (basic[i].get(CONSTANT, 0) / -basic[i][entering], -i))
