"""Solvers of other libraries, wrapped so that the host counts and judges them like any method."""

from optbench import Method, VocabularyEntry, hookimpl
from optbench.kit.discovery import defined_in
from optbench_external.vocabulary import VOCABULARY


@hookimpl
def optbench_methods() -> list[Method]:
    """Return the family's methods."""
    return defined_in(__name__, Method)


@hookimpl
def optbench_vocabulary() -> list[VocabularyEntry]:
    """Return the family's own names."""
    return list(VOCABULARY)
