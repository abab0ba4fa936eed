"""The reference optimum of a cone program, which never rests on a solver's status."""

import inspect
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from optbench import Optimum, Vector
from optbench.kit.conic import ConeProgram
from optbench_problems.cone_programs.duality import Bracket, estimated_optimum, is_feasible, relative_accuracy
from optbench_problems.cone_programs.solvers import solvers_for
from optbench_problems.optima.cache import remembered

_SECONDS = 30.0
_ENOUGH = 1e-10  # accuracies, relative to 1 + |f*|
_ENOUGH_CURVED = 1e-7
_USELESS = 1e-2
_KEPT = 16  # the best iterates of a solver: the very best may be too near the boundary for a proof

_INFEASIBLE = Optimum("infeasible", "certified", basis="a Farkas vector")
_UNBOUNDED = Optimum("unbounded", "certified", basis="a feasible point and a ray")


def reference_optimum(program: ConeProgram) -> Optimum | None:
    """Solve the program and judge each solver's answer on the original data.

    Solvers and settings are tried until one is accurate, for about 30 s at most. A result that took long is
    kept in the user's cache, or in the folder that OPTBENCH_CACHE names.

    Returns:
        The minimum, certified or estimated, with its accuracy; "infeasible" or "unbounded" if a witness
        proves it; or None if no solver came near a solution.
    """
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1), np.errstate(all="ignore"):
        return remembered(_content(program), lambda: _search(program, time.monotonic() + _SECONDS))


def _content(program: ConeProgram) -> Iterator[bytes]:
    yield repr((program.cones, program.A.shape, program.constant)).encode()
    for matrix in (program.A, program.P):
        yield from (matrix.indptr.astype(np.int64).tobytes(), matrix.indices.astype(np.int64).tobytes())
    yield from (part.tobytes() for part in (program.A.data, program.P.data, program.q, program.b))
    kit = Path(inspect.getfile(ConeProgram)).parent
    sources = [
        *kit.glob("conic*.py"),
        *kit.glob("internal/feasibility/*.py"),
        *Path(__file__).parent.glob("*.py"),
    ]
    yield from (source.read_bytes() for source in sorted(sources))


def _search(program: ConeProgram, deadline: float) -> Optimum | None:
    cones, bracket, best = program.cones, Bracket(program), None
    enough = _ENOUGH_CURVED if cones.semidefinite or cones.second_order else _ENOUGH
    for solve in solvers_for(program):
        if (seconds := deadline - time.monotonic()) <= 0:
            break
        answers: list[tuple[Vector, Vector, Optimum | None]] = []
        for x, z in solve(program, seconds):
            if program.is_farkas_vector(z):
                return _INFEASIBLE
            if program.is_descent_ray(x):
                return _unbounded_if_feasible(program, deadline)
            estimate = estimated_optimum(program, x, z)
            answers = sorted([(x, z, estimate), *answers], key=lambda a: relative_accuracy(a[2]))[:_KEPT]
            if relative_accuracy(estimate) <= _ENOUGH:
                break
        bracket.add(answers)
        best = bracket.optimum()
        # If a solver was accurate and only its proof is coarser, another solver will do no better.
        estimates = [estimate for _, _, estimate in answers] if best and best.kind == "certified" else []
        is_settled = best and (best.kind == "certified" or not bracket.can_certify)
        if is_settled and min(map(relative_accuracy, [best, *estimates])) <= enough:
            break
    return best if relative_accuracy(best) <= _USELESS else None


def has_feasible_point(program: ConeProgram) -> bool:
    """Say whether a search of about 30 s at most proves that the constraints can be met."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1), np.errstate(all="ignore"):
        return _unbounded_if_feasible(program, time.monotonic() + _SECONDS) == _UNBOUNDED


def _unbounded_if_feasible(program: ConeProgram, deadline: float) -> Optimum | None:
    constraints = replace(program, q=np.zeros_like(program.q), P=None)
    for solve in solvers_for(constraints):
        for x, z in solve(constraints, max(deadline - time.monotonic(), 1.0)):
            if program.is_farkas_vector(z):
                return _INFEASIBLE
            if is_feasible(constraints, x):
                return _UNBOUNDED
        if time.monotonic() > deadline:
            break
    return None
