"""The solvers behind reference optima, asked for vectors only: what they prove is decided elsewhere."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optbench import Vector
from optbench.kit.conic import ConeProgram, Cones
from optbench_problems.cone_programs.pivoting import exact_answers
from optbench_problems.cone_programs.semidefinite import semidefinite_iterates

_HIGHS_TOLERANCE = 1e-10  # the finest that it takes
_CLARABEL_TOLERANCE = 1e-13
# Clarabel factors a dense matrix with a row for each entry of a block's triangle, and looks at the clock
# only between factorizations. Up to the first size it is a quick second opinion; past the second, no use.
_QUICK_TRIANGLE = 1000
_DENSE_LIMIT = 8000
_ITERATIONS = 100
_SCHUR_ROWS = 2 * 10**6  # with more, too few iterations fit into the time
_EXACT_ENTRIES = 2000  # with more, exact pivots from the origin reach their limit
_LOOSE = 1e6  # a right side over the entries of its row
_MARGINS = (1e-11, 1e-9)

Answers: TypeAlias = Iterator[tuple[Vector, Vector]]
"""Pairs (x, z): a solution and its multipliers, or a ray in x, or a Farkas vector in z, or nothing of use."""

Solver: TypeAlias = Callable[[ConeProgram, float], Answers]
"""Takes a program and the seconds that it may use."""


def solvers_for(program: ConeProgram) -> list[Solver]:
    """Return the solvers to try, the most promising first."""
    cones = program.cones
    careful: dict[str, object] = {
        "static_regularization_constant": 1e-12,
        "iterative_refinement_reltol": 1e-15,
    }
    variants: list[dict[str, object]] = [{}, careful, {"equilibrate_enable": False}]
    clarabel: list[Solver] = [partial(_clarabel, options=variant) for variant in variants]
    clarabel += [partial(_rescaled, solve, power) for power in (1, 0.5) for solve in clarabel[:2]]
    if cones.semidefinite or cones.second_order:
        clarabel[1:1] = [partial(_inside, clarabel[0], margin) for margin in _MARGINS]
    if _loose_rows(program).any():
        clarabel.insert(0, partial(_without_loose_rows, clarabel[0]))
    if cones.semidefinite:
        triangle = math.hypot(*(d * (d + 1) / 2 for d in cones.semidefinite))
        if cones.zero or cones.second_order or program.P.nnz or program.q.size > _DENSE_LIMIT:
            return clarabel if triangle <= _DENSE_LIMIT else []
        if cones.rows > _SCHUR_ROWS:
            return []
        return [_schur, *clarabel] if triangle <= _QUICK_TRIANGLE else [_schur]
    if cones.second_order:
        return clarabel
    settings: list[dict[str, object]] = [{}, {"presolve": "off"}, {"solver": "ipm"}]
    highs: list[Solver] = [partial(_highs, options=options) for options in settings]
    witnesses: list[Solver] = [partial(search, highs[0]) for search in (_least_violation, _descent_ray)]
    exact: list[Solver] = [_pivoting] if program.A.nnz + program.P.nnz <= _EXACT_ENTRIES else []
    if program.P.nnz:
        return [*clarabel, *witnesses, *exact, highs[0]]
    return [*highs, *witnesses, *exact, *clarabel]


def _schur(program: ConeProgram, seconds: float) -> Answers:
    deadline = time.monotonic() + seconds
    for answer in islice(semidefinite_iterates(program), _ITERATIONS):
        yield answer
        if time.monotonic() > deadline:
            return


def _rescaled(solve: Solver, power: float, program: ConeProgram, seconds: float) -> Answers:
    """Solve for x/β, where β is a power of ‖b‖∞: Clarabel scales the matrices but not the right side."""
    beta = abs(program.b).max(initial=1) ** power
    for x, z in solve(replace(program, b=program.b / beta, P=program.P * beta), seconds):
        yield beta * x, z


def _loose_rows(program: ConeProgram) -> NDArray[np.bool_]:
    """Mark the inequalities that lie so far from the origin that they may stand for no limit."""
    rows, loose = program.cones.nonnegative_rows, np.zeros(program.b.size, dtype=bool)
    loose[rows] = (program.b > _LOOSE * abs(program.A).sum(axis=1))[rows]
    return loose


def _without_loose_rows(solve: Solver, program: ConeProgram, seconds: float) -> Answers:
    """Leave out distant limits, which spoil an interior-point solver's accuracy, until they are violated."""
    left_out, deadline = _loose_rows(program), time.monotonic() + seconds
    while left_out.any() and (seconds := deadline - time.monotonic()) > 0:
        cones = replace(program.cones, nonnegative=program.cones.nonnegative - int(left_out.sum()))
        relaxed = replace(program, A=program.A[~left_out], b=program.b[~left_out], cones=cones)
        violated = np.zeros_like(left_out)
        for x, kept in solve(relaxed, seconds):
            z = np.zeros(program.b.size)
            z[~left_out] = kept
            yield x, z
            violated = left_out & (program.A @ x > program.b)
        if not violated.any():
            return
        left_out &= ~violated


def _inside(solve: Solver, margin: float, program: ConeProgram, seconds: float) -> Answers:
    """Keep s and z away from the boundary of the curved cones, where no error bound can prove feasibility."""
    shift = margin * program.cones.identity()
    shift[program.cones.nonnegative_rows] = 0
    for x, z in solve(replace(program, q=program.q + program.A.T @ shift, b=program.b - shift), seconds):
        yield x, z + shift


def _pivoting(program: ConeProgram, seconds: float) -> Answers:
    return exact_answers(program)


def _least_violation(solve: Solver, program: ConeProgram, seconds: float) -> Answers:
    """Minimize the t ≥ 0 by which linear constraints are missed. If t > 0, its multipliers are a proof."""
    from scipy.sparse import block_array, eye_array, vstack

    m, n = program.A.shape
    sides = vstack([eye_array(m), -eye_array(program.cones.zero, m)], format="csr")
    A = block_array([[sides @ program.A, -np.ones((sides.shape[0], 1))], [None, -np.ones((1, 1))]])
    relaxed = ConeProgram(np.eye(1, n + 1, n)[0], A, np.append(sides @ program.b, 0), Cones(0, A.shape[0]))
    for x, z in solve(relaxed, seconds):
        yield x[:n], sides.T @ z[:-1]


def _descent_ray(solve: Solver, program: ConeProgram, seconds: float) -> Answers:
    """Minimize qᵀx, down to −1, over the directions that linear constraints and Px = 0 allow."""
    from scipy.sparse import csr_array, vstack

    q, cones = program.q, program.cones
    A = vstack([program.P, program.A, csr_array(-q[None])])
    b = np.append(np.zeros(A.shape[0] - 1), 1)
    for x, _ in solve(ConeProgram(q, A, b, Cones(q.size + cones.zero, cones.nonnegative + 1)), seconds):
        yield x, np.zeros(cones.rows)


def _highs(program: ConeProgram, seconds: float, options: dict[str, object]) -> Answers:
    import highspy
    from scipy.sparse import tril

    A, b, n = program.A, program.b, program.q.size
    highs = highspy.Highs()
    tolerances = dict.fromkeys(
        ["primal_feasibility_tolerance", "dual_feasibility_tolerance"], _HIGHS_TOLERANCE
    )
    common = {"output_flag": False, "threads": 1, "time_limit": seconds, "small_matrix_value": 1e-12}
    for name, value in (common | tolerances | options).items():
        highs.setOptionValue(name, value)
    highs.addVars(n, np.full(n, -np.inf), np.full(n, np.inf))
    highs.changeColsCost(n, np.arange(n), program.q)
    lower = np.where(np.arange(b.size) < program.cones.zero, b, -np.inf)
    highs.addRows(b.size, lower, b, A.nnz, A.indptr[:-1], A.indices, A.data)
    if program.P.nnz:
        P = tril(program.P, format="csc")
        highs.passHessian(n, P.nnz, highspy.HessianFormat.kTriangular, P.indptr, P.indices, P.data)
    # All instances share one pool of threads, and refuse to run in one that was started with another size.
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.run()
        status, solution = highs.getModelStatus(), highs.getSolution()
        x, z = np.array(solution.col_value), -np.array(solution.row_dual)
        if status == highspy.HighsModelStatus.kInfeasible:
            x, z = np.zeros(n), -np.array(highs.getDualRay()[2])
        elif status == highspy.HighsModelStatus.kUnbounded:
            x, z = np.array(highs.getPrimalRay()[2]), np.zeros(b.size)
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    ended = status.name in ("kOptimal", "kInfeasible", "kUnbounded")
    if ended and (x.shape, z.shape) == ((n,), b.shape):
        yield x, z


def _clarabel(program: ConeProgram, seconds: float, options: dict[str, object]) -> Answers:
    import clarabel
    from scipy.sparse import csc_matrix, triu

    cones = program.cones
    settings = clarabel.DefaultSettings()
    names = ["tol_gap_abs", "tol_gap_rel", "tol_feas", "tol_infeas_rel"]
    common = {"verbose": False, "max_threads": 1, "time_limit": seconds}
    common["chordal_decomposition_enable"] = False  # with it, SDPLIB's control1 is "Solved" and 1.5% wrong
    for name, value in (common | dict.fromkeys(names, _CLARABEL_TOLERANCE) | options).items():
        setattr(settings, name, value)
    kinds: list[Any] = [
        clarabel.ZeroConeT(cones.zero),
        clarabel.NonnegativeConeT(cones.nonnegative),
        *map(clarabel.SecondOrderConeT, cones.second_order),
        *map(clarabel.PSDTriangleConeT, cones.semidefinite),
    ]
    T = cones.triangles()
    data = csc_matrix(triu(program.P)), program.q, csc_matrix(T @ program.A), T @ program.b
    try:
        solution = clarabel.DefaultSolver(*data, kinds, settings).solve()
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # a failure inside Rust, which has no class to import
            raise
        return
    yield np.array(solution.x), T.T @ np.array(solution.z)
