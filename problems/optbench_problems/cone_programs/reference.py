"""The reference optimum of a cone program, which never rests on a solver's status."""

import inspect
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from optbench import Optimum
from optbench.kit.conic import ConeProgram
from optbench_problems.cone_programs.duality import bracketed_optimum, is_feasible
from optbench_problems.cone_programs.solvers import solvers_for
from optbench_problems.optima.cache import remembered

_SECONDS = 30.0
_ENOUGH = 1e-10  # accuracies, relative to 1 + |f*|
_ENOUGH_SEMIDEFINITE = 1e-7
_USELESS = 1e-2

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
    for source in [Path(inspect.getfile(ConeProgram)), *sorted(Path(__file__).parent.glob("*.py"))]:
        yield source.read_bytes()


def _search(program: ConeProgram, deadline: float) -> Optimum | None:
    enough = _ENOUGH_SEMIDEFINITE if program.cones.semidefinite else _ENOUGH
    best = None
    for solve in solvers_for(program):
        if (seconds := deadline - time.monotonic()) <= 0 or _relative_accuracy(best) <= enough:
            break
        for x, z in solve(program, seconds):
            if program.is_farkas_vector(z):
                return _INFEASIBLE
            if program.is_descent_ray(x):
                return _unbounded_if_feasible(program, deadline)
            best = min(best, bracketed_optimum(program, x, z), key=_relative_accuracy)
            if _relative_accuracy(best) <= _ENOUGH:
                break
    return best if _relative_accuracy(best) <= _USELESS else None


def _relative_accuracy(optimum: Optimum | None) -> float:
    return math.inf if optimum is None else optimum.accuracy / (1 + abs(float(optimum.value)))


def _unbounded_if_feasible(program: ConeProgram, deadline: float) -> Optimum | None:
    constraints = replace(program, q=np.zeros_like(program.q), P=None)
    for solve in solvers_for(constraints):
        for x, z in solve(constraints, max(deadline - time.monotonic(), 1.0)):
            if program.is_farkas_vector(z):
                return _INFEASIBLE
            if is_feasible(program, x):
                return _UNBOUNDED
    return None
