"""A function that was built to be the worst for one method."""

from dataclasses import replace
from pathlib import Path

from optbench import Problem, problem
from optbench_problems.formats.worst_function import read_worst_function
from optbench_problems.numerics.notes import Note


@problem
def worst_function(*, data: str) -> Problem:
    """The function that `bench worst-case --save` wrote, on which a method attains its worst case.

    It is worst for that method and that number of steps alone, and may be easy for any other.

    Args:
        data: The file.
    """
    worst = read_worst_function(Path(data).expanduser()).problem()
    return replace(worst, notes=[Note(about, "minimizer", "start") for about in worst.notes])
