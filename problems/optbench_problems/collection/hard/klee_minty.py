"""The cube of Klee and Minty 1972, and the cycling program of Beale 1955."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le

from optbench import InputError, Problem, Vector, problem
from optbench_problems.cone_programs import cone_problem, ranged_program
from optbench_problems.duality.programs import with_split_program


@problem
def klee_minty(
    *, p: Annotated[int, Ge(1), Le(22)] | None = None, instance: Literal["cube", "beale"] = "cube"
) -> Problem:
    """A squashed cube, all of whose 2ᵖ vertices the simplex method visits under Dantzig's rule.

    It minimizes −Σ 2ᵖ⁻ʲxⱼ subject to Σ_{j<i} 2ⁱ⁻ʲ⁺¹xⱼ + xᵢ ≤ 5ⁱ and x ≥ 0, from 0. The optimum is −5ᵖ.

    Args:
        p: The dimension of the cube; 6 by default.
        instance: On `beale`, with four variables, the textbook form of that rule cycles.
    """
    if instance == "beale":
        if p is not None:
            raise InputError("p= applies only with instance=cube")
        A = np.array([[0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]])
        return _program(np.array([-0.75, 20, -0.5, 6]), A, np.array([0, 0, 1.0]), np.array([1.0, 0, 1, 0]))
    i = np.arange(1.0, (p or 6) + 1)
    A = np.tril(2 ** (i[:, None] - i + 1), -1) + np.eye(i.size)
    return _program(-(2 ** (i[-1] - i)), A, 5**i, 5**i * (i == i[-1]))


def _program(c: Vector, A: Vector, b: Vector, minimizer: Vector) -> Problem:
    lower, upper = np.r_[np.full(b.size, -np.inf), np.zeros(c.size)], np.r_[b, np.full(c.size, np.inf)]
    program = ranged_program(c, A, lower, upper)
    return with_split_program(cone_problem(program, optimum=float(c @ minimizer), minimizer=minimizer))
