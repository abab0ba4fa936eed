"""`optimum=`: an optimal value that the user knows."""

import math
from dataclasses import replace

from optbench import InputError, Optimum, Problem, Vector, modifier
from optbench.kit.implied import exact_oracle
from optbench.kit.parameters import NonNegative
from optbench_problems.geometry.convex_set import FEASIBLE

_AGREEMENT = 1e-9  # relative, between a typed optimum and a proven one


@modifier
def given_optimum(problem: Problem, *, optimum: float, optimum_accuracy: NonNegative = 0.0) -> Problem:
    """State the optimal value. Nothing proves it, so it is labelled as estimated.

    Args:
        problem: If it has a proven optimum, that is kept, and the given one must agree with it.
        optimum: The optimal value, with the sign that the results show.
        optimum_accuracy: A bound on its error, below which nothing is judged.
    """
    if not math.isfinite(optimum + optimum_accuracy):
        raise InputError("optimum= and optimum-accuracy= must be finite")
    if problem.reveal is not None:
        raise InputError("optimum= cannot be given: this oracle settles its optimum only after a run")
    sign = -1 if problem.maximize else 1
    value, own = sign * optimum, _own_optimum(problem)
    if own is not None and own.kind != "estimated":
        if isinstance(own.value, str):
            raise InputError(f"optimum= cannot be given: the problem is {own.value}")
        if abs(own.value - value) > own.accuracy + optimum_accuracy + _AGREEMENT * abs(value):
            raise InputError(
                f"optimum={optimum!r} contradicts the {own.kind} optimum {sign * own.value!r}: leave it out"
            )
        return replace(
            problem, notes=(*problem.notes, f"optimum= agrees with the {own.kind} one, which is used")
        )
    feasible = problem.violation is None or problem.violation(problem.start) <= FEASIBLE
    if feasible and (initial := _objective(problem, problem.start)) < value - optimum_accuracy:
        raise InputError(f"optimum={optimum!r} is worse than the value at the start, {sign * initial!r}")
    given = Optimum(value, "estimated", optimum_accuracy, "given with optimum=")
    return replace(problem, optimum=given, minimizer=None)


def _own_optimum(problem: Problem) -> Optimum | None:
    if problem.optimum is None:
        return None if problem.minimizer is None else Optimum(_objective(problem, problem.minimizer))
    return problem.optimum if isinstance(problem.optimum, Optimum) else Optimum(problem.optimum)


def _objective(problem: Problem, x: Vector) -> float:
    if problem.objective is not None:
        return float(problem.objective(x))
    value = exact_oracle(problem, "value")
    if value is None:
        raise InputError("the problem has no exact value to compare optimum= with")
    return float(value(x) + (problem.composite(x) if problem.composite else 0))
