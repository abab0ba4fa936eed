"""The reference optimum of a cone program, which never rests on a solver's status."""

import inspect
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from optbench import Optimum, Vector
from optbench.kit.conic import ConeProgram
from optbench.kit.conic_proofs import upper_bound
from optbench.kit.internal.feasibility.elimination import Arithmetic
from optbench.kit.internal.witnesses import WITNESS_OPERATIONS, Witness, near_descent_ray, near_farkas_vector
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
_NEARLY_INFEASIBLE = Optimum(
    "infeasible", "estimated", basis="a Farkas vector, up to the rounding of the data"
)
_NEARLY_UNBOUNDED = Optimum(
    "unbounded", "estimated", basis="a point and a ray, up to the rounding of the data"
)


def reference_optimum(program: ConeProgram) -> Optimum | None:
    """Solve the program and judge each solver's answer on the original data.

    Solvers and settings are tried until one is accurate, for about 30 s at most. A result that took long is
    kept in the user's cache, or in the folder that OPTBENCH_CACHE names.

    Returns:
        The minimum, certified or estimated, with its accuracy; "infeasible" or "unbounded", certified if a
        witness proves it and estimated if one holds to rounding; or None if no solver came near a solution.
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
        kit / "internal/curvature.py",
        kit / "internal/witnesses.py",
        *kit.glob("internal/feasibility/*.py"),
        *Path(__file__).parent.glob("*.py"),
    ]
    yield from (source.read_bytes() for source in sorted(sources))


class _Verdicts:
    """Judges the witnesses of one search, which share a deadline and a limit on rational arithmetic."""

    def __init__(self, program: ConeProgram, deadline: float) -> None:
        self._program, self._deadline = program, deadline
        self._arithmetic = Arithmetic(WITNESS_OPERATIONS)
        self.unproved: Optimum | None = None

    def final(self, x: Vector, z: Vector) -> Optimum | None:
        """Return a proved verdict, or an unproved one once no more proofs can be afforded."""
        if self._is_infeasible(z):
            return _INFEASIBLE
        if ray := near_descent_ray(self._program, x):
            if self._is_proved(ray):
                return self.if_feasible or self.unproved
            if not self.unproved and ray.holds_to_rounding() and (verdict := self.if_feasible):
                if verdict.value == "infeasible":
                    return verdict
                self.unproved = _NEARLY_UNBOUNDED
        return self.unproved if self._arithmetic.is_spent else None

    @cached_property
    def if_feasible(self) -> Optimum | None:
        """The verdict on the program if it has a ray."""
        constraints = replace(self._program, q=np.zeros_like(self._program.q), P=None)
        unproved = None
        for solve in solvers_for(constraints):
            for x, z in solve(constraints, max(self._deadline - time.monotonic(), 1.0)):
                if self._is_infeasible(z):
                    return _INFEASIBLE
                if self.unproved != _NEARLY_INFEASIBLE and is_feasible(constraints, x):
                    return _UNBOUNDED
                if constraints.violation(x) <= _ENOUGH and upper_bound(constraints, x, exact=False):
                    unproved = _NEARLY_UNBOUNDED
            if time.monotonic() > self._deadline or (self.unproved and self._arithmetic.is_spent):
                break
        return self.unproved or unproved

    def _is_infeasible(self, z: Vector) -> bool:
        if not (witness := near_farkas_vector(self._program, z)):
            return False
        if self._is_proved(witness):
            return True
        if witness.holds_to_rounding():
            self.unproved = _NEARLY_INFEASIBLE
        return False

    def _is_proved(self, witness: Witness) -> bool:
        return witness.is_proved(self._arithmetic if time.monotonic() < self._deadline else Arithmetic(0))


def _search(program: ConeProgram, deadline: float) -> Optimum | None:
    cones, bracket, verdicts, best = program.cones, Bracket(program), _Verdicts(program, deadline), None
    enough = _ENOUGH_CURVED if cones.semidefinite or cones.second_order else _ENOUGH
    for solve in solvers_for(program):
        if (seconds := deadline - time.monotonic()) <= 0:
            break
        answers: list[tuple[Vector, Vector, Optimum | None]] = []
        for x, z in solve(program, seconds):
            if verdict := verdicts.final(x, z):
                return verdict
            estimate = estimated_optimum(program, x, z)
            answers = sorted([(x, z, estimate), *answers], key=lambda a: relative_accuracy(a[2]))[:_KEPT]
            if relative_accuracy(estimate) <= _ENOUGH:
                break
        if verdicts.unproved:  # no optimum would be stable under rounding, so only a proof is still sought
            continue
        bracket.add(answers)
        best = bracket.optimum()
        # If a solver was accurate and only its proof is coarser, another solver will do no better.
        estimates = [estimate for _, _, estimate in answers] if best and best.kind == "certified" else []
        is_settled = best and (best.kind == "certified" or not bracket.can_certify)
        if is_settled and min(map(relative_accuracy, [best, *estimates])) <= enough:
            break
    return verdicts.unproved or (best if relative_accuracy(best) <= _USELESS else None)


def has_feasible_point(program: ConeProgram) -> bool:
    """Say whether a search of about 30 s at most proves that the constraints can be met."""
    from threadpoolctl import threadpool_limits

    def search() -> Optimum | None:
        return _Verdicts(program, time.monotonic() + _SECONDS).if_feasible

    with threadpool_limits(1), np.errstate(all="ignore"):
        return remembered([b"feasibility", *_content(program)], search) == _UNBOUNDED
