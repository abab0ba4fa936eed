"""The primal-dual interior-point method, and when it ends."""

import math
from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np

from optbench import Certificate, Model, Oracle, Skip, Step, Vector, method
from optbench.kit.conic import ConeProgram
from optbench_interior_point.primal_dual.rescaled_path import rescaled_path

_MOST_STEPS = 200
_NEAR = 1e-4  # the error below which a lack of progress is put down to rounding
_FEASIBLE = 1e-10
_PATIENCE = 10  # steps
_GROWTH = 10  # the factor by which x must grow to count as progress towards a distant solution
_DENSE_LIMIT = 10_000  # the order of the dense system of a semidefinite program: 800 MB
_BLOCK_LIMIT = 3000  # some fifty matrices of this order take 4 GB


@method(needs="cone_program", handles="any", featured=True, packages="qdldl")
def primal_dual_interior_point(oracle: Oracle, model: Model) -> Generator[Step, None, Certificate | str]:
    """Solve a linear, quadratic, second-order or semidefinite program by predictor and corrector steps.

    It follows the central path of the homogeneous embedding with Nesterov–Todd scaling, so it needs no
    feasible start, interior or full rank, and it proves a program infeasible or unbounded. Its points are
    feasible only in the limit. If rounding ends it, it yields its best point once more.

    Choose it for any linear, quadratic or semidefinite program that you want to many digits.

    No guarantee: the bound O(√ν·ln(1/ε)) belongs to short steps, and Mehrotra's rule is a heuristic.
    """
    program: ConeProgram = model.cone_program
    cones = program.cones
    order = program.q.size + cones.zero + cones.nonnegative + sum(cones.second_order)
    if cones.semidefinite and order > _DENSE_LIMIT:
        raise Skip(f"It would factor a dense matrix of order {order:,}, and its limit is {_DENSE_LIMIT:,}.")
    if max(cones.semidefinite, default=0) > _BLOCK_LIMIT:
        raise Skip(f"It holds semidefinite blocks as dense matrices, of order {_BLOCK_LIMIT:,} at most.")
    ending = yield from _solve(program)
    if isinstance(ending, str) or ending.claim == "infeasible":
        return ending
    # A ray shows that the program is unbounded only if it has a feasible point, so look for one.
    ending = yield from _solve(replace(program, q=np.zeros_like(program.q), P=None), if_feasible=ending)
    return (
        f"it found a ray of descent, but no feasible point: {ending}" if isinstance(ending, str) else ending
    )


def _solve(
    program: ConeProgram, if_feasible: Certificate | None = None
) -> Generator[Step, None, Certificate | str]:
    A_transposed, best, least = program.A.T, None, math.inf
    last_error, last_size, age = math.inf, 0.0, 0  # at the last progress, and the steps since then
    reason = "rounding errors ended its progress"
    for k, (x, s, z, looks_solvable, alpha, sigma) in enumerate(rescaled_path(program), 1):
        errors = _errors(program, A_transposed, x, s, z)
        error, size = max(errors.values()), _largest(x)
        current = Step(program.point(x), **errors, step_length=alpha, centring=sigma)
        yield current
        if if_feasible and looks_solvable and program.violation(x) <= _FEASIBLE:
            return if_feasible
        if not looks_solvable and (certificate := _certificate(program, x, z)):
            return certificate
        if error < least:
            best, least = current, error
        age += 1
        if error < last_error or size > _GROWTH * last_size:
            last_error, last_size, age = error, size, 0
        if last_error < _NEAR and age > _PATIENCE:
            break
        if k == _MOST_STEPS:
            reason = f"it took its limit of {k} steps"
            break
    if best is None:
        return "its first Newton system has no finite solution"
    if best is not current:
        yield best
    if not looks_solvable:
        reason += " while the program looked infeasible or unbounded, without a proof"
    return f"{reason}; its least relative residuals and duality gap were {least:.0e}"


def _certificate(program: ConeProgram, x: Vector, z: Vector) -> Certificate | None:
    if program.is_farkas_vector(z, exact=False):
        return Certificate("infeasible", z / abs(z).max())
    return Certificate("unbounded", x / abs(x).max()) if program.is_descent_ray(x, exact=False) else None


def _errors(program: ConeProgram, A_transposed: Any, x: Vector, s: Vector, z: Vector) -> dict[str, float]:
    """Return the residuals and the duality gap on the original data, each relative to its terms."""
    q, b = program.q, program.b
    Px, Ax, Az = program.P @ x, program.A @ x, A_transposed @ z
    curvature = float(x @ Px) / 2
    primal, dual = curvature + float(q @ x), -curvature - float(b @ z)
    rows = program.cones.largest(abs(np.array([b, Ax, s])).max(axis=0, initial=1))
    return {
        "primal_residual": _largest((Ax + s - b) / rows),
        "dual_residual": _largest(Px + Az + q) / max(1, _largest(q, Px, Az)),
        "duality_gap": max(abs(primal - dual), float(s @ z)) / max(1, min(abs(primal), abs(dual))),
    }


def _largest(*vectors: Vector) -> float:
    return float(abs(np.concatenate(vectors)).max(initial=0))
