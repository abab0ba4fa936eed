"""Complete a splitting method's proof that a program is unbounded."""

from collections.abc import Callable, Generator
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from optbench import Certificate, Step
from optbench.kit.conic import ConeProgram

Steps: TypeAlias = Generator[Step, None, Certificate]

_SEARCH = 2000  # steps


def solve_or_prove(solve: Callable[[ConeProgram, Certificate | None], Steps], program: ConeProgram) -> Steps:
    """Run `solve`, and after a ray of descent run it again without the objective.

    A ray shows that the program is unbounded only if it has a feasible point. So `solve` returns its second
    argument, if there is one, as soon as it reaches such a point. If that search is slow, the ray is
    returned alone, as OSQP and PDLP always do. The host accepts a ray only for a feasible program.
    """
    proof = yield from solve(program, None)
    if proof.claim == "infeasible":
        return proof
    search = solve(replace(program, q=np.zeros_like(program.q), P=None), proof)
    try:
        for _ in range(_SEARCH):
            yield next(search)
    except StopIteration as ending:
        proof = ending.value
    return proof
