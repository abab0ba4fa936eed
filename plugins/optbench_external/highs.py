"""Wrappers of the linear programming solvers of HiGHS, which read the program and show no iterates."""

from typing import Any, Literal

import numpy as np

from optbench import Certificate, Model, Oracle, Skip, Step, method
from optbench.kit.conic import ConeProgram
from optbench_external.bounds import BoundedProgram
from optbench_external.reporting import Report, with_change

_USUAL, _FINEST = 1e-7, 1e-10  # its default tolerance of feasibility, and the least that it takes
_SMALL = 1e-12  # it drops entries up to 1e-9 by default, and up to this size in any case
_INFINITE = 1e20  # its default for limits, since it often breaks down if it has to keep larger ones
_STRATEGIES = {"dual": 1, "primal": 4}


@method(needs=("cone_program", "target"), handles="any", packages="highspy")
def highs_simplex(
    oracle: Oracle,
    model: Model,
    report: Report,
    *,
    variant: Literal["dual", "primal"] = "dual",
    presolve: bool = True,
) -> Certificate | str:
    """A wrapper of the simplex method of HiGHS.

    No guarantee: no polynomial bound is known for its pivots.

    Choose it as the rival on a linear program.

    Args:
        oracle: Unused.
        model: The program and the target.
        report: Takes the solution.
        variant: The dual or the primal simplex method.
        presolve: Simplify the program first.
    """
    return _solve(model, report, presolve, solver="simplex", simplex_strategy=_STRATEGIES[variant])


@method(needs=("cone_program", "target"), handles="any", packages="highspy")
def highs_interior_point(
    oracle: Oracle, model: Model, report: Report, *, crossover: bool = True, presolve: bool = True
) -> Certificate | str:
    """A wrapper of the interior-point method of HiGHS.

    It gives no certificate itself, so HiGHS runs its simplex method to find one, and that time is counted.

    No guarantee: its steps are longer than those of the theory.

    Choose it as the rival on a large linear program.

    Args:
        oracle: Unused.
        model: The program and the target.
        report: Takes the solution.
        crossover: Go on to a vertex, as HiGHS does by default. Without it a fine target may be missed.
        presolve: Simplify the program first.
    """
    return _solve(model, report, presolve, solver="ipm", run_crossover="on" if crossover else "off")


def _solve(model: Model, report: Report, presolve: bool, **options: object) -> Certificate | str:
    import highspy

    program: ConeProgram = model.cone_program
    if program.P.nnz or program.cones.second_order or program.cones.semidefinite:
        raise Skip("It takes only linear programs.")
    tolerance = min(max(model.target, _FINEST), _USUAL)
    options |= {
        "output_flag": False,
        "threads": 1,
        "presolve": "choose" if presolve else "off",
        "primal_feasibility_tolerance": tolerance,
        "dual_feasibility_tolerance": tolerance,
        "small_matrix_value": _SMALL,
        "large_matrix_value": np.inf,
        "infinite_cost": np.inf,
    }
    highs = highspy.Highs()
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS {highs.version()} refuses the option {name}={value}")
    bounded = BoundedProgram(program)
    A, b, n = program.A[bounded.rows], program.b[bounded.rows], program.q.size
    lower = np.where(bounded.rows < program.cones.zero, b, -np.inf)
    statuses = [
        highs.addVars(n, bounded.lower, bounded.upper),
        highs.changeColsCost(n, np.arange(n), program.q),
        highs.addRows(b.size, lower, b, A.nnz, A.indptr[:-1], A.indices, A.data),
    ]
    if highspy.HighsStatus.kError in statuses:
        raise Skip(f"HiGHS refuses the program, as it does one that needs a value of {_INFINITE:g} or more.")
    # All instances share one pool of threads, and refuse to run in one that was started with another size.
    highspy.Highs.resetGlobalScheduler(True)
    highs.run()
    answer = _answer(highs, program, bounded, report)
    limits = abs(np.concatenate([b, bounded.lower, bounded.upper]))
    if large := np.count_nonzero(np.isfinite(limits) & (limits >= _INFINITE)):
        change = f"HiGHS took {large:,} of the limits for infinite, as it does from {_INFINITE:g}."
        answer = with_change(answer, program, change)
    if dropped := np.count_nonzero(abs(A.data) <= _SMALL):
        change = f"HiGHS took {dropped:,} of the entries for 0, as it does up to {_SMALL:g}."
        answer = with_change(answer, program, change)
    return answer


def _answer(highs: Any, program: ConeProgram, bounded: BoundedProgram, report: Report) -> Certificate | str:
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    # HiGHS gives no ray where it needs no simplex method to reach its verdict.
    if status.name == "kInfeasible":
        highs.setOptionValue("simplex_strategy", _STRATEGIES["dual"])  # the primal method finds no dual ray
        _, has_ray, ray = highs.getDualRay()
        return Certificate(
            "infeasible", bounded.multipliers(-np.array(ray)) if has_ray else bounded.empty_rows()
        )
    if status.name == "kUnbounded":
        _, has_ray, ray = highs.getPrimalRay()
        return Certificate("unbounded", np.array(ray) if has_ray else bounded.empty_columns())
    if solution.value_valid:
        counts = info.simplex_iteration_count, info.ipm_iteration_count, info.crossover_iteration_count
        iterations = sum(max(count, 0) for count in counts)
        report(Step(program.point(np.array(solution.col_value)), solver_iterations=iterations))
    return f"HiGHS ended with the status {highs.modelStatusToString(status)}."
