"""Limits on the size of a problem, as a user is told of them."""

from optbench import InputError
from optbench_problems.numerics.matrices import DENSE_ENTRIES, HESSIAN_LIMIT
from optbench_problems.numerics.notes import Note


def check_generated_size(m: int, n: int) -> None:
    """Refuse a generated vector or matrix that would take too much memory."""
    if m * n > DENSE_ENTRIES:
        kind, size = ("vector", f"{n:,}") if m == 1 else ("matrix", f"{m:,} × {n:,}")
        raise InputError(f"a generated {kind} may have {DENSE_ENTRIES:,} entries, not {size}")


def hessian_notes(n: int) -> tuple[str, ...]:
    """Return a note if there are too many variables for a dense Hessian."""
    note = Note(f"no hessian oracle above {HESSIAN_LIMIT:,} variables, only hvp", "hvp")
    return (note,) if n > HESSIAN_LIMIT else ()
