"""Notes that hold only until a modifier changes a certain part of the problem."""

from dataclasses import replace
from typing import Self

from optbench import Problem


class Note(str):
    """A note with the parts that it depends on: "minimizer", "start", or the name of an oracle."""

    depends_on: frozenset[str]

    def __new__(cls, text: str, *depends_on: str) -> Self:
        """Return the text, marked with the parts."""
        note = super().__new__(cls, text)
        note.depends_on = frozenset(depends_on)
        return note


def without_outdated_notes(before: Problem, after: Problem, *changed: str) -> Problem:
    """Return `after` without the notes that depend on a changed part, or on an oracle that it has lost."""
    outdated = {*changed, *(before.oracles.keys() - after.oracles.keys())}
    kept = [note for note in after.notes if not (isinstance(note, Note) and note.depends_on & outdated)]
    return replace(after, notes=kept)
