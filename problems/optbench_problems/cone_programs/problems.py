"""A cone program as a `Problem`."""

from functools import cache
from typing import Any

import numpy as np

from optbench import Optimum, Problem, Vector
from optbench.kit.conic import ConeProgram, Cones
from optbench_problems.cone_programs.duality import is_feasible
from optbench_problems.cone_programs.reference import has_feasible_point, reference_optimum
from optbench_problems.numerics.matrices import Matrix


def cone_problem(program: ConeProgram, *, optimum: float | Optimum | None = None, **fields: Any) -> Problem:
    """Return the problem of solving the program.

    It starts at 0, has no oracles, the shape "constraints" and the structure `cone_program`, and checks
    points and certificates on the program's own data. Its certificates are "infeasible", "unbounded" and,
    without `recover`, "feasible", which proves that a feasible point is about as good as a given one.

    Args:
        program: Always a minimization. For a maximum, negate the objective and pass `maximize=True`.
        optimum: The program's minimum, if it is known; otherwise `reference_optimum` computes it.
        **fields: Any other fields of `Problem`, such as `start`, `minimizer`, `oracles` and `notes`. They
            replace the defaults, except that `structure` is added to. A program with `recover` needs
            `start`, `objective` and `violation` for the problem's own points.
    """
    if program.recover is not None and not {"start", "objective", "violation"} <= fields.keys():
        raise ValueError("a program with recover= needs start=, objective= and violation=")
    is_unbounded = False
    if optimum is None:
        optimum = reference_optimum(program)
        is_unbounded = optimum is not None and (optimum.value, optimum.kind) == ("unbounded", "certified")
    can_be_met = cache(lambda: is_unbounded or has_feasible_point(program))

    def proves_unbounded(x: Vector) -> bool:
        # A ray proves nothing about a program that has no feasible point.
        return program.is_descent_ray(_floats(x)) and can_be_met()

    certificates = {
        "infeasible": lambda z: program.is_farkas_vector(_floats(z)),
        "unbounded": proves_unbounded,
    }
    if program.recover is None:
        certificates["feasible"] = lambda x: is_feasible(program, _floats(x))
    defaults: dict[str, Any] = {
        "start": np.zeros(program.q.size),
        "oracles": {},
        "properties": "convex",
        "shape": "constraints",
        "objective": program.objective,
        "violation": program.violation,
        "certificates": certificates,
    }
    structure = {"cone_program": program, **fields.pop("structure", {})}
    return Problem(**(defaults | fields), optimum=optimum, structure=structure)


def _floats(v: Vector) -> Vector:
    return np.asarray(v, dtype=np.float64)


def ranged_program(
    q: Vector, A: Matrix, lower: Vector, upper: Vector, *, P: Matrix = None, constant: float = 0.0
) -> ConeProgram:
    """Return the program that minimizes ½xᵀPx + qᵀx + constant subject to lower ≤ (Ax, x) ≤ upper.

    The limits are those of the rows and then of the variables. Equal limits give an equality, and otherwise
    each finite one gives an inequality.
    """
    from scipy.sparse import csr_array, eye_array, vstack

    rows = vstack([csr_array(A), eye_array(q.size)], format="csr")
    equal = lower == upper
    above, below = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    return ConeProgram(
        q,
        vstack([rows[equal], rows[above], -rows[below]]),
        np.concatenate([upper[equal], upper[above], -lower[below]]),
        Cones(zero=int(equal.sum()), nonnegative=int(above.sum() + below.sum())),
        P=P,
        constant=constant,
    )
