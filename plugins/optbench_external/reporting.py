"""How a solver that owns its loop reports its points and its ending."""

from collections.abc import Callable
from typing import TypeAlias

from optbench import Certificate, Step, Vector
from optbench.kit.conic import ConeProgram

Report: TypeAlias = Callable[[Vector | Step], None]


def with_change(answer: Certificate | str, program: ConeProgram, change: str) -> Certificate | str:
    """Add to a solver's answer how the solver changed the data, unless the answer is a proof even so."""
    if isinstance(answer, str):
        return f"{answer} {change}"
    is_proof = program.is_farkas_vector if answer.claim == "infeasible" else program.is_descent_ray
    if is_proof(answer.witness, exact=False):
        return answer
    return f"The solver calls the program {answer.claim}, but its proof fails on the true data. {change}"
