"""Riemannian methods: steps along a manifold."""

from optbench import Method, VocabularyEntry, hookimpl
from optbench.kit.discovery import defined_in
from optbench_riemannian.vocabulary import VOCABULARY


@hookimpl
def optbench_methods() -> list[Method]:
    """Return the family's methods."""
    return defined_in(__name__, Method)


@hookimpl
def optbench_vocabulary() -> list[VocabularyEntry]:
    """Return the family's own names."""
    return list(VOCABULARY)
