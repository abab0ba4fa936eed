"""What a file of a linear or quadratic program says, whether its format is MPS or CPLEX LP."""

from dataclasses import dataclass

from optbench import Vector
from optbench_problems.numerics.matrices import Matrix

INFINITY = 1e20  # a right side or a bound of this size is none


class Fault(Exception):
    """What is wrong with a line. The reader adds the file and the line's number."""


@dataclass(frozen=True, eq=False)
class ProgramFile:
    """Optimize ½xᵀQx + cᵀx + constant subject to lower ≤ (Ax, x) ≤ upper.

    Attributes:
        c: The linear cost.
        Q: Symmetric, with no entries for a linear program.
        constant: The constant of the objective.
        maximize: The sense of the objective.
        A: The rows that are constraints.
        lower: For each row and then each column; −∞ where there is no limit.
        upper: Likewise.
        discrete_line: The first line that makes a variable integer or semicontinuous, if any does. The
            limits are those of the relaxation.
        quadratic_line: The first line of Q, if it has any.
        notes: What a user should know about the reading.
        sense_comment: A comment that speaks of a maximum, in a file that states no sense.
        ambiguous_line: The first entry of Q that does not fit the triangles which its section should list.
    """

    c: Vector
    Q: Matrix
    constant: float
    maximize: bool
    A: Matrix
    lower: Vector
    upper: Vector
    discrete_line: int | None
    quadratic_line: int | None
    notes: tuple[str, ...]
    sense_comment: str | None = None
    ambiguous_line: int | None = None
