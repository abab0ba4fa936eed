"""A wrapper of Clarabel, which reads the cone program and shows no iterates."""

import math
from collections.abc import Generator
from typing import Any

import numpy as np

from optbench import Certificate, Model, Oracle, Skip, Step, method
from optbench.kit.conic import ConeProgram
from optbench_external.reporting import Report, with_change

_FINEST = 1e-13  # its own tolerances, which leave the decision to the callback
_MARGIN = 0.01  # residuals are relative to the size of the iterates, and so smaller than the host's violation
_ROW_MARGIN = 0.1  # the same for the primal residual, once that is multiplied by 1 + ‖b‖∞
_INFINITE = 1e20  # it drops an inequality with such a right side, and lowers the right side of another row
_DENSE_LIMIT = 6000  # it factors a dense matrix with a row for each entry of a block's triangle


@method(needs=("cone_program", "target"), handles="any", featured=True, packages="clarabel")
def clarabel(oracle: Oracle, model: Model, report: Report) -> Certificate | str:
    """A wrapper of Clarabel, an interior-point solver for linear, quadratic and cone programs.

    It makes one solve, which ends once its duality gap and residuals are well within the target.

    No guarantee: its steps are longer than those of the theory.

    Choose it as the rival on any cone program without large semidefinite blocks.
    """
    program: ConeProgram = model.cone_program
    order = math.hypot(*(d * (d + 1) / 2 for d in program.cones.semidefinite))
    if order > _DENSE_LIMIT:
        raise Skip(
            f"Its semidefinite blocks take a dense matrix of order {order:,.0f}, above {_DENSE_LIMIT:,}."
        )

    T = program.cones.triangles()
    interruptions: list[BaseException] = []
    solver, verdicts = _solver(program, T), _verdicts(program, model.target, interruptions)
    next(verdicts)
    solver.set_termination_callback(verdicts.send)
    try:
        solution = solver.solve()
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # a failure inside Rust, which has no class to import
            raise
        return f"Clarabel broke down: {error}"
    if interruptions:
        raise interruptions[0]
    answer = _answer(solution, program, T, report)
    if large := np.count_nonzero(T @ program.b >= _INFINITE):
        change = f"Clarabel took {large:,} of the right sides for infinite, as it does from {_INFINITE:g}."
        return with_change(answer, program, change)
    return answer


def _answer(solution: Any, program: ConeProgram, T: Any, report: Report) -> Certificate | str:
    status, x = str(solution.status), np.array(solution.x)
    if status.endswith("PrimalInfeasible"):
        return Certificate("infeasible", T.T @ np.array(solution.z))
    if status.endswith("DualInfeasible"):
        return Certificate("unbounded", x)
    report(Step(program.point(x), solver_iterations=solution.iterations))
    if status == "CallbackTerminated":
        return "Clarabel's own gap and residuals are within the target."
    return f"Clarabel ended with the status {status}."


def _verdicts(
    program: ConeProgram, target: float, interruptions: list[BaseException]
) -> Generator[bool, Any, None]:
    """Answer Clarabel's account of each iteration with whether to end.

    The host's time-out is raised as soon as Python runs again, and Clarabel would print it and go on. A
    generator resumes inside its `try`, where a function could not yet catch it.
    """
    # Its primal residual is relative to the largest right side, and the host judges each row by its own.
    weight = max(1, _MARGIN / _ROW_MARGIN * (1 + abs(program.b).max(initial=0)))
    is_enough = False
    try:
        while True:
            info = yield is_enough
            residual = max(weight * info.res_primal, info.res_dual) * (
                1 + abs(info.cost_primal + program.constant)
            )
            is_enough = bool(info.ktratio < 1 and max(info.gap_abs, residual) <= _MARGIN * target)
    except GeneratorExit:
        raise
    except BaseException as interruption:
        interruptions.append(interruption)
        yield True


def _solver(program: ConeProgram, T: Any) -> Any:
    import clarabel as library
    from scipy.sparse import csc_matrix, triu

    settings, cones = library.DefaultSettings(), program.cones
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = settings.tol_infeas_rel = _FINEST
    settings.chordal_decomposition_enable = False  # with it, SDPLIB's control1 is "Solved" and 1.5% wrong
    kinds = [
        library.ZeroConeT(cones.zero),
        library.NonnegativeConeT(cones.nonnegative),
        *map(library.SecondOrderConeT, cones.second_order),
        *map(library.PSDTriangleConeT, cones.semidefinite),
    ]
    P, A = csc_matrix(triu(program.P)), csc_matrix(T @ program.A)
    return library.DefaultSolver(P, program.q, A, T @ program.b, kinds, settings)
